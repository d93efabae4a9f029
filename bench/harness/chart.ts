export interface Bar {
  readonly group: string;
  readonly label: string;
  readonly value: number;
  /** Whether the bar is longstep's. */
  readonly own: boolean;
}

const WIDTH = 760;
const LEFT = 190;
const LONGEST = 470;
const LINE = 22;

function text(x: number, y: number, content: string, attributes: string = ''): string {
  return `<text x="${x}" y="${y}" ${attributes}>${content.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</text>`;
}

/** Horizontal bars in groups. Each group has its own scale, which starts at zero. */
export function barChart(title: string, unit: string, bars: readonly Bar[]): string {
  const parts = [text(12, 26, title, 'font-size="16" font-weight="bold"')];
  let y = 34;
  for (const group of new Set(bars.map((bar) => bar.group))) {
    const members = bars.filter((bar) => bar.group === group);
    const largest = Math.max(...members.map((bar) => bar.value));
    y += LINE + 6;
    parts.push(text(12, y, group, 'font-weight="bold"'));
    for (const { label, value, own } of members) {
      const length = Math.max(1, Math.round((LONGEST * value) / largest));
      y += LINE;
      parts.push(
        text(LEFT - 8, y, label, 'text-anchor="end"'),
        `<rect x="${LEFT}" y="${y - 13}" width="${length}" height="16" fill="${own ? '#1f6feb' : '#9aa4b2'}"/>`,
        text(LEFT + length + 6, y, `${Number(value.toPrecision(3))} ${unit}`),
      );
    }
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y + 16}" font-family="sans-serif" font-size="13">
<rect width="100%" height="100%" fill="#fff"/>
${parts.join('\n')}
</svg>
`;
}

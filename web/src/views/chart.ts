import uPlot from 'uplot';
import { byId, onThemeChange, themeColor } from '../dom.js';
import { formatError } from '../format.js';

export interface ChartOptions {
  xLabel: string;
  /** Whether x counts something, and so has only whole ticks. */
  counting: boolean;
  /** Powers of ten, shares from 0 to about 1, or numbers of either sign. */
  scale: 'logarithmic' | 'share' | 'signed';
  series: uPlot.Series[];
  height?: number;
  /** Room above the plot, and what to draw there. */
  overlay?: { height: number; draw(plot: uPlot): void };
}

const WHOLE_STEPS = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7].flatMap((power) => [power, 2 * power, 5 * power]);
const SMALLEST = 1e-17;

/** The y value of a positive quantity on a logarithmic chart. */
export function exponentOf(value: number): number | null {
  return Number.isFinite(value) ? Math.log10(Math.max(SMALLEST, Math.abs(value))) : null;
}

export function line(label: string, color: string, extra: uPlot.Series = {}): uPlot.Series {
  const stroke = (): string => themeColor(color);
  return { label, stroke, width: 2, points: { size: 5, fill: stroke }, ...extra };
}

/** Points with no line through them. */
export function dots(label: string, color: string): uPlot.Series {
  const fill = (): string => themeColor(color);
  return line(label, color, { paths: () => null, fill, points: { show: true, size: 5, fill } });
}

function signedRange(low: number, high: number): uPlot.Range.MinMax {
  const [bottom, top] = [Math.min(0, low), Math.max(0, high)];
  const margin = 0.06 * (top - bottom) || 1;
  return [bottom - margin, top + margin];
}

const Y_RANGES: Record<ChartOptions['scale'], uPlot.Range.Function> = {
  logarithmic: (_, low, high) => [Math.floor((low ?? -8) - 0.2), Math.ceil((high ?? 0) + 0.2)],
  share: (_, __, high) => [0, Math.max(1, high) * 1.05],
  signed: (_, low, high) => signedRange(low, high),
};

/** Short at any size, as an axis has little room. */
function shortNumber(value: number): string {
  const rounded = Number(value.toPrecision(3));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 0.01 && Math.abs(rounded) < 1e4);
  return isPlain ? String(rounded) : rounded.toExponential().replace('+', '');
}

const Y_AXES: Record<ChartOptions['scale'], uPlot.Axis> = {
  logarithmic: { size: 46, incrs: WHOLE_STEPS, values: (_, ticks) => ticks.map((tick) => `1e${tick}`) },
  share: { size: 46 },
  signed: { size: 58, values: (_, ticks) => ticks.map(shortNumber) },
};

function axis(extra: uPlot.Axis): uPlot.Axis {
  const font = `12px ${getComputedStyle(document.body).fontFamily}`;
  const grid = { stroke: () => themeColor('line'), width: 1 };
  return { stroke: () => themeColor('muted'), font, labelFont: font, grid, ticks: { show: false }, ...extra };
}

function plotOptions({ xLabel, counting, scale, series, overlay }: ChartOptions): Partial<uPlot.Options> {
  const xRange: uPlot.Range.Function = (_, low, high) =>
    counting ? [Math.min(low ?? 1, 1) - 0.5, Math.max(high, 5) + 0.5] : [0, high || 1];
  return {
    // On the right, half of the last label may lie past the plot.
    padding: [8 + (overlay?.height ?? 0), 26, 0, 0],
    scales: { x: { time: false, range: xRange }, y: { range: Y_RANGES[scale] } },
    axes: [
      axis({ label: xLabel, size: 24, labelSize: 18, ...(counting && { incrs: WHOLE_STEPS, space: 60 }) }),
      axis(Y_AXES[scale]),
    ],
    series: [{}, ...series],
    legend: { live: false, show: series.length > 1 },
    cursor: { drag: { x: false, y: false }, y: false },
    hooks: { draw: overlay ? [overlay.draw] : [], setCursor: [(plot) => showValues(plot, scale === 'logarithmic')] },
  };
}

/** Puts the values under the pointer in the plot's tooltip. */
function showValues(plot: uPlot, logarithmic: boolean): void {
  const index = plot.cursor.idx ?? -1;
  const lines = plot.series.slice(1).flatMap(({ label }, k) => {
    const value = plot.data[k + 1]?.[index];
    return typeof value === 'number'
      ? [`${label}: ${logarithmic ? formatError(10 ** value) : shortNumber(value)}`]
      : [];
  });
  plot.over.title = lines.join('\n');
}

/** Makes a chart that follows its container's width and the colour scheme, and returns the way to set its data. */
export function createChart(id: string, options: ChartOptions): (data: uPlot.AlignedData) => void {
  const container = byId(id);
  const height = options.height ?? 230;
  const empty: uPlot.AlignedData = [[], ...options.series.map(() => [])];
  const plot = new uPlot({ series: [], ...plotOptions(options), width: 300, height }, empty, container);
  new ResizeObserver(() => {
    if (container.clientWidth > 0) plot.setSize({ width: container.clientWidth, height });
  }).observe(container);
  onThemeChange(() => plot.redraw(true, true));

  // Iterations can come faster than frames.
  let frame = 0;
  return (data) => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => plot.setData(data));
  };
}

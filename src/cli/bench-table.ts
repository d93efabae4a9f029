import { availableParallelism, cpus } from 'node:os';
import { VERSION } from '../generated/version.js';

/** A table's row, by column heading. */
export type TableRow = Record<string, string | number | undefined>;

/** Three significant digits, or all those before the point. */
export function figure(value: number): string {
  if (Number.isInteger(value) || Math.abs(value) >= 100) return value.toFixed(0);
  return Math.abs(value) < 1e-3 ? value.toExponential(1) : value.toPrecision(3);
}

function cell(value: TableRow[string]): string {
  if (typeof value === 'string') return value.replaceAll('|', '\\|');
  return value === undefined || !Number.isFinite(value) ? '' : figure(value);
}

/** A Markdown table that also reads well as plain text. Columns of numbers are aligned right, and empty ones left out. */
export function markdownTable(rows: readonly TableRow[]): string {
  const headings = [...new Set(rows.flatMap(Object.keys))].filter((heading) => rows.some((row) => cell(row[heading])));
  const columns = headings.map((heading) => {
    const cells = rows.map((row) => cell(row[heading]));
    const width = Math.max(3, heading.length, ...cells.map(({ length }) => length));
    const numeric = rows.some((row) => typeof row[heading] === 'number');
    const rule = '-'.repeat(width - 1) + (numeric ? ':' : '-');
    return [heading, rule, ...cells].map((text) => (numeric ? text.padStart(width) : text.padEnd(width)));
  });
  return columns[0].map((_, line) => `| ${columns.map((column) => column[line]).join(' | ')} |`).join('\n');
}

export function describeMachine(): string {
  const processor = `${cpus()[0]?.model.trim() ?? 'unknown processor'}, ${availableParallelism()} threads`;
  return `${processor}, ${process.platform} ${process.arch}, Node ${process.versions.node}, longstep ${VERSION}`;
}

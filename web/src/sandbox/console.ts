// The code's console, which turns values into text before they leave the sandbox.
import { report } from './page.js';
import { OUTPUT_LIMIT, PRINT_WEIGHT } from './protocol.js';

const MAX_DEPTH = 4;
const MAX_ITEMS = 1000;
const LINE_WIDTH = 80;

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);

const isMatrix = (value: ArrayLike<unknown>): value is ArrayLike<number>[] =>
  Array.isArray(value) &&
  value.length > 0 &&
  value.length <= MAX_ITEMS &&
  value.every((row) => isList(row) && row.length === value[0].length && typeof row[0] === 'number');

function cellsOf(list: ArrayLike<unknown>, depth: number): string[] {
  const cells = Array.from({ length: Math.min(list.length, MAX_ITEMS) }, (_, k) => inspect(list[k], depth + 1));
  return list.length > MAX_ITEMS ? [...cells, `… ${list.length - MAX_ITEMS} more`] : cells;
}

function enclose(open: string, items: readonly string[], close: string): string {
  const line = `${open}${items.join(', ')}${close}`;
  if (line.length <= LINE_WIDTH && !line.includes('\n')) return line;
  return `${open.trim()}\n${items.join(',\n').replace(/^/gm, '  ')}\n${close.trim()}`;
}

/** A row to a line, with the columns aligned. */
function inspectMatrix(matrix: ArrayLike<number>[]): string {
  const rows = matrix.map((row) => cellsOf(row, 0));
  const widths = rows[0].map((_, j) => Math.max(...rows.map((row) => row[j].length)));
  return `[${rows.map((row) => `[${row.map((cell, j) => cell.padStart(widths[j])).join(', ')}]`).join(',\n ')}]`;
}

export function inspect(value: unknown, depth = 0): string {
  if (typeof value === 'string') return depth === 0 ? value : JSON.stringify(value);
  if (typeof value === 'function') return `[function ${value.name}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (depth > MAX_DEPTH) return '…';
  if (value instanceof Promise) return '[a promise: use await for its value]';
  if (value instanceof Map || value instanceof Set) return inspect([...value], depth);
  if (isList(value)) {
    if (isMatrix(value)) return inspectMatrix(value);
    const cells = cellsOf(value, depth);
    return typeof value[0] === 'number' ? `[${cells.join(', ')}]` : enclose('[', cells, ']');
  }
  if (typeof value.toString === 'function' && value.toString !== Object.prototype.toString) return String(value);
  const fields = Object.entries(value).slice(0, MAX_ITEMS);
  return enclose(
    '{ ',
    fields.map(([key, item]) => `${key}: ${inspect(item, depth + 1)}`),
    ' }',
  );
}

let printed = 0;

function printer(isError: boolean): (...values: unknown[]) => void {
  return (...values) => {
    if (printed > OUTPUT_LIMIT) return;
    const whole = values.map((value) => inspect(value)).join(' ');
    const text = whole.slice(0, OUTPUT_LIMIT);
    printed += text.length + PRINT_WEIGHT;
    report({ kind: 'print', text, isError });
  };
}

export function redirectConsole(): void {
  const [log, error] = [printer(false), printer(true)];
  Object.assign(console, { log, info: log, debug: log, dir: log, table: log, warn: error, error });
}

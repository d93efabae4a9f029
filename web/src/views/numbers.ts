// A block's entries as numbers.
import { isMatrix } from '../../../src/problem/packed.js';
import { byId, headerRow, reveal, tableRow } from '../dom.js';
import { formatValue } from '../format.js';
import type { BlockView } from '../session/types.js';
import { connectCopy } from './copy.js';

/** A table has at most this many rows and columns. */
const LARGEST_TABLE = 32;
const DIGITS = 6;

let shown: BlockView | undefined;

/** A vector is one row. */
function rowsOf({ block, entries = new Float64Array() }: BlockView, format: (value: number) => string): string[][] {
  const n = block.size;
  const cell = (at: number): string => {
    if (block.type !== 'hermitian') return format(entries[at]);
    const im = entries[n * n + at];
    return `${format(entries[at])}${im < 0 ? format(im) : `+${format(im)}`}i`;
  };
  return Array.from({ length: isMatrix(block) ? n : 1 }, (_, i) =>
    Array.from({ length: n }, (_, j) => cell(i * n + j)),
  );
}

/** `first` is the number of the first row and column. */
export function showNumbers(view: BlockView | undefined, first = 1): void {
  shown = view;
  const isSmall = view !== undefined && view.block.size <= LARGEST_TABLE;
  reveal('copy-matrix', view?.entries !== undefined);
  reveal('numbers', isSmall);
  if (!isSmall) return;
  const rows = rowsOf(view, (value) => (value === 0 ? '0' : formatValue(value, DIGITS)));
  byId('matrix-table').replaceChildren(
    headerRow(['', ...rows[0].map((_, j) => String(first + j))]),
    ...rows.map((cells, i) => tableRow(isMatrix(view.block) ? String(first + i) : '', ...cells)),
  );
}

// Tabs and all the digits, as spreadsheets and NumPy read them.
connectCopy('copy-matrix', () => (shown ? rowsOf(shown, String) : []).map((row) => row.join('\t')).join('\n'));

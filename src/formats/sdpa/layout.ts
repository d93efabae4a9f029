// Tells a dense SDPA file from a sparse one by the first lines of its body.
import { denseLength } from './dense.js';
import type { Header } from './header.js';
import { ENTRY_LENGTH, type NumberLine } from './lines.js';
import { entryFault } from './sparse.js';

function areDistinctEntries(header: Header, rows: readonly NumberLine[]): boolean {
  const seen = new Set<string>();
  for (const { numbers } of rows) {
    if (numbers.length % ENTRY_LENGTH !== 0) return false;
    for (let at = 0; at < numbers.length; at += ENTRY_LENGTH) {
      const key = numbers.subarray(at, at + 4).join();
      if (entryFault(header, numbers, at) || seen.has(key)) return false;
      seen.add(key);
    }
  }
  return true;
}

/** Allows for the faults of a sparse file: an index out of range, a lost value, a decimal comma. */
function resemblesEntry({ numbers }: NumberLine): boolean {
  const indices = numbers.subarray(0, 4);
  if (Math.abs(numbers.length - ENTRY_LENGTH) > 2 || (numbers[1] === 0 && numbers.at(-1) === 0)) return false;
  return indices.every((x) => Number.isInteger(x) && x >= 0);
}

/** Whether each line is one row of a dense block, or one whole block or matrix. */
function fitsDenseRows({ blocks }: Header, rows: readonly NumberLine[]): boolean {
  let block = 0;
  let rowsDone = 0;
  for (const { numbers } of rows) {
    let left = numbers.length;
    while (left > 0) {
      const { type, size } = blocks[block];
      left -= size;
      if (type === 'psd' && ++rowsDone < size) continue;
      rowsDone = 0;
      block = (block + 1) % blocks.length;
    }
    if (left < 0) return false;
  }
  return true;
}

/** `rows` are the first lines of the body, or all of them if `whole`. */
export function isDense(header: Header, rows: readonly NumberLine[], whole: boolean): boolean {
  if (areDistinctEntries(header, rows)) return false;
  if (2 * rows.filter(resemblesEntry).length < rows.length) return true;
  // A faulty sparse file, unless it is a dense one of small whole numbers in every detail.
  const count = rows.reduce((sum, row) => sum + row.numbers.length, 0);
  const lengthFits = whole ? count === denseLength(header) : count <= denseLength(header);
  const faulty = rows.filter(({ numbers }) => numbers.length !== ENTRY_LENGTH || entryFault(header, numbers, 0));
  return lengthFits && (fitsDenseRows(header, rows) || (rows.length > 2 && 2 * faulty.length > rows.length && whole));
}

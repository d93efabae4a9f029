// Algebra on one n × n block of order at most 32, and the table by which tasks find their blocks.
import { productBlock, productSmall } from '../../linalg/product';
import { PASSING_OFFSET, SCRATCH_BYTES } from '../../linalg/shared/panels';
import { get, put } from '../../linalg/shared/rows';
import { factorWhole } from '../../linalg/triangular';

const MATRIX_BYTES: usize = 8 * 32 * 32;
/** With no order above this, packing costs more than it saves. */
const UNPACKED_ORDER = 10;

/** The table has three numbers for each task and for the end: where its orders, entries and eigenvalues start. */
export function firstOrder(table: usize, task: i32): usize {
  return table + 4 * load<i32>(table + 12 * task);
}

export function firstEntry(table: usize, task: i32): usize {
  return <usize>load<i32>(table + 12 * task, 4) * 8;
}

export function firstValue(table: usize, task: i32): usize {
  return <usize>load<i32>(table + 12 * task, 8) * 8;
}

export function ownScratch(scratch: usize, thread: i32): usize {
  return scratch + thread * SCRATCH_BYTES;
}

/** One of a few matrices in a thread's scratch memory, where no product or decomposition of this size reaches. */
export function spare(scratch: usize, index: i32): usize {
  return scratch + PASSING_OFFSET - (index + 1) * MATRIX_BYTES;
}

/** c = a b, with either transposed if its flag says so. */
export function product(scratch: usize, n: i32, c: usize, a: usize, flipA: bool, b: usize, flipB: bool): void {
  const row: usize = 8 * n;
  const aRow: usize = flipA ? 8 : row;
  const bRow: usize = flipB ? 8 : row;
  const aCol = row + 8 - aRow;
  const bCol = row + 8 - bRow;
  if (n <= UNPACKED_ORDER) productSmall(n, n, n, c, row, a, aRow, aCol, b, bRow, bCol, 1, 0);
  else productBlock(0, 0, 0, scratch, 1, 32, n, n, n, c, row, a, aRow, aCol, b, bRow, bCol, 1, 0, 0);
}

export function mirror(n: i32, a: usize): void {
  for (let i = 1; i < n; i++) for (let j = 0; j < i; j++) put(a, j * n + i, get(a, i * n + j));
}

/** out = f s fᵀ, or fᵀ s f if `flip`. `out` may be s. Takes the spare matrix 0. */
export function congruence(scratch: usize, n: i32, out: usize, f: usize, flip: bool, s: usize): void {
  product(scratch, n, spare(scratch, 0), f, flip, s, false);
  product(scratch, n, out, spare(scratch, 0), false, f, !flip);
  mirror(n, out);
}

export function hasOnlyDiagonal(n: i32, a: usize): bool {
  for (let i = 1; i < n; i++) for (let j = 0; j < i; j++) if (get(a, i * n + j) !== 0) return false;
  return true;
}

/** Whether all eigenvalues of a are above `bound`, which is far cheaper to tell than the least. Takes spare matrix 0. */
export function isAbove(scratch: usize, n: i32, a: usize, bound: f64): bool {
  const copy = spare(scratch, 0);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) put(copy, i * n + j, get(a, i * n + j));
    put(copy, i * n + i, get(a, i * n + i) - bound);
  }
  return factorWhole(scratch, n, copy, 0) > 0;
}

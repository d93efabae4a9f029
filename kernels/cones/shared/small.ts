// Algebra on one n × n block of order at most 32, and the table by which tasks find their blocks.
import { productBlock, productSmall } from '../../linalg/product';
import { addProduct } from '../../linalg/shared/engine';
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

/** Two entries of a row of b, from column j on. Those past the block's edge repeat the last. */
function pairOf(n: i32, row: usize, col: usize, j: i32): v128 {
  return v128.load64_lane(row + col * min(j + 1, n - 1), v128.load64_zero(row + col * min(j, n - 1)), 1);
}

/** c = a b for n ≤ 4, with all of b in registers. */
function productOfFour(n: i32, c: usize, a: usize, aRow: usize, aCol: usize, b: usize, bRow: usize, bCol: usize): void {
  const zero = f64x2.splat(0);
  const low0 = inline.always(pairOf(n, b, bCol, 0));
  const low1 = n > 1 ? inline.always(pairOf(n, b + bRow, bCol, 0)) : zero;
  const low2 = n > 2 ? inline.always(pairOf(n, b + 2 * bRow, bCol, 0)) : zero;
  const low3 = n > 3 ? inline.always(pairOf(n, b + 3 * bRow, bCol, 0)) : zero;
  const high0 = n > 2 ? inline.always(pairOf(n, b, bCol, 2)) : zero;
  const high1 = n > 2 ? inline.always(pairOf(n, b + bRow, bCol, 2)) : zero;
  const high2 = n > 2 ? inline.always(pairOf(n, b + 2 * bRow, bCol, 2)) : zero;
  const high3 = n > 3 ? inline.always(pairOf(n, b + 3 * bRow, bCol, 2)) : zero;
  for (let i = 0; i < n; i++, a += aRow, c += 8 * n) {
    const x0 = v128.load64_splat(a);
    const x1 = n > 1 ? v128.load64_splat(a + aCol) : zero;
    const x2 = n > 2 ? v128.load64_splat(a + 2 * aCol) : zero;
    const x3 = n > 3 ? v128.load64_splat(a + 3 * aCol) : zero;
    const low = addProduct<f64>(addProduct<f64>(addProduct<f64>(f64x2.mul(x0, low0), x1, low1), x2, low2), x3, low3);
    const high = addProduct<f64>(
      addProduct<f64>(addProduct<f64>(f64x2.mul(x0, high0), x1, high1), x2, high2),
      x3,
      high3,
    );
    if (n > 1) v128.store(c, low);
    else v128.store64_lane(c, low, 0);
    if (n > 3) v128.store(c, high, 16);
    else if (n > 2) v128.store64_lane(c + 16, high, 0);
  }
}

/** c = a b, with either transposed if its flag says so. */
export function product(scratch: usize, n: i32, c: usize, a: usize, flipA: bool, b: usize, flipB: bool): void {
  const row: usize = 8 * n;
  const aRow: usize = flipA ? 8 : row;
  const bRow: usize = flipB ? 8 : row;
  const aCol = row + 8 - aRow;
  const bCol = row + 8 - bRow;
  if (n === 4) inline.always(productOfFour(4, c, a, aRow, aCol, b, bRow, bCol));
  else if (n < 4) productOfFour(n, c, a, aRow, aCol, b, bRow, bCol);
  else if (n <= UNPACKED_ORDER) productSmall(n, n, n, c, row, a, aRow, aCol, b, bRow, bCol, 1, 0);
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

/** Eliminates a − bound I with no square roots. `room` takes the multipliers below its diagonal, and their numerators above. */
function hasPositivePivots(n: i32, room: usize, a: usize, bound: f64): bool {
  const stride: usize = 8 * n;
  for (let i = 0, row = room; i < n; i++, row += stride, a += stride) {
    let pivot = get(a, i) - bound;
    for (let j = 0, other = room; j < i; j++, other += stride) {
      let sum = get(a, j);
      for (let k = 0; k < j; k++) sum -= get(other, k) * get(room + k * stride, i);
      put(other, i, sum);
      const multiplier = sum * get(other, j);
      put(row, j, multiplier);
      pivot -= sum * multiplier;
    }
    if (!(pivot > 0)) return false;
    put(row, i, 1 / pivot);
  }
  return true;
}

/** Whether all eigenvalues of a are above `bound`, which is far cheaper to tell than the least. Takes spare matrix 0. */
export function isAbove(scratch: usize, n: i32, a: usize, bound: f64): bool {
  const copy = spare(scratch, 0);
  if (n <= UNPACKED_ORDER) return hasPositivePivots(n, copy, a, bound);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) put(copy, i * n + j, get(a, i * n + j));
    put(copy, i * n + i, get(a, i * n + i) - bound);
  }
  return factorWhole(scratch, n, copy, 0) > 0;
}

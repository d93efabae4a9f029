// Triangular solves and Cholesky factors of blocks of order at most 256. Strides are in bytes.
import { keepLower } from './matrix';
import { addTile, PASSING_OFFSET, packPanel, SCRATCH_BYTES, TILE_OFFSET, unpackPanel } from './shared/panels';
import { addDots, addRows, clear, get, padded, put, swap } from './shared/rows';
import { panelOf, solvePanel, solveTwoPanels } from './shared/triangle';

/** Up to this order, packing costs more than it saves. */
const UNPACKED_ORDER = 12;

/** Packs rows i to i + 3 of a lower triangle of order n, which is continued by the identity. */
function packRows(triangle: usize, i: i32, n: i32, l: usize, lRow: usize, lCol: usize): usize {
  const panel = panelOf(triangle, i);
  packPanel(panel, l + i * lRow, n - i, min(n, i + 4), lRow, lCol);
  for (let k = n; k < i + 4; k++) {
    clear(4, panel + 32 * k);
    put(panel + 32 * k, k - i, 1);
  }
  return panel;
}

function invertDiagonal(tile: usize): void {
  for (let k = 0; k < 16; k += 5) put(tile, k, 1 / get(tile, k));
}

function solveUnpacked(
  n: i32,
  cols: i32,
  l: usize,
  lRow: usize,
  lCol: usize,
  x: usize,
  xRow: usize,
  xCol: usize,
): void {
  for (let i = 0; i < n; i++, l += lRow) {
    const inverse = 1 / load<f64>(l + i * lCol);
    for (let j = 0; j < cols; j++) {
      const column = x + j * xCol;
      let sum = load<f64>(column + i * xRow);
      for (let k = 0; k < i; k++) sum -= load<f64>(l + k * lCol) * load<f64>(column + k * xRow);
      store<f64>(column + i * xRow, sum * inverse);
    }
  }
}

/** x = l⁻¹ x, on `chunk` columns of x. */
export function solveColumns(
  task: i32,
  thread: i32,
  scratch: usize,
  chunk: i32,
  n: i32,
  cols: i32,
  l: usize,
  lRow: usize,
  lCol: usize,
  x: usize,
  xRow: usize,
  xCol: usize,
): void {
  cols = min(chunk, cols - task * chunk);
  x += task * chunk * xCol;
  if (n * cols <= (UNPACKED_ORDER * UNPACKED_ORDER) / 4) {
    solveUnpacked(n, cols, l, lRow, lCol, x, xRow, xCol);
    return;
  }
  scratch += thread * SCRATCH_BYTES;
  for (let i = 0; i < n; i += 4) invertDiagonal(packRows(scratch, i, n, l, lRow, lCol) + 32 * i);
  const panel = scratch + PASSING_OFFSET;
  const gap: usize = 32 * padded(n);
  for (let j = 0; j < cols; j += 8, x += 8 * xCol) {
    const count = cols - j > 4 ? 2 : 1;
    for (let p = 0; p < count; p++) {
      packPanel(panel + p * gap, x + 4 * p * xCol, cols - j - 4 * p, n, xCol, xRow);
      clear(4 * (-n & 3), panel + p * gap + 32 * n);
    }
    if (count === 2) solveTwoPanels(n, scratch, panel, gap, scratch + TILE_OFFSET);
    else solvePanel(n, scratch, panel);
    for (let p = 0; p < count; p++) unpackPanel(panel + p * gap, x + 4 * p * xCol, cols - j - 4 * p, n, xCol, xRow);
  }
}

function factorUnpacked(n: i32, a: usize, aRow: usize, aCol: usize, floor: f64): f64 {
  let smallest: f64 = f64.POSITIVE_INFINITY;
  for (let j = 0; j < n; j++) {
    const pivotRow = a + j * aRow;
    let inverse: f64 = 0;
    for (let i = j, row = pivotRow; i < n; i++, row += aRow) {
      let sum = load<f64>(row + j * aCol);
      for (let k = 0; k < j; k++) sum -= load<f64>(row + k * aCol) * load<f64>(pivotRow + k * aCol);
      if (i === j) {
        if (!(sum > floor && sum <= f64.MAX_VALUE)) return -1;
        if (sum < smallest) smallest = sum;
        sum = sqrt(sum);
        inverse = 1 / sum;
      } else {
        sum *= inverse;
      }
      store<f64>(row + j * aCol, sum);
    }
  }
  return smallest;
}

/** Factors a block in place, spoiling its upper triangle. Returns the smallest pivot, or −1 if one is not above `floor`. */
export function factorBlock(scratch: usize, n: i32, a: usize, stride: usize, floor: f64): f64 {
  if (n <= UNPACKED_ORDER) return factorUnpacked(n, a, stride, 8, floor);
  let smallest: f64 = f64.POSITIVE_INFINITY;
  for (let i = 0; i < n; i += 4) {
    const panel = packRows(scratch, i, n, a, stride, 8);
    const corner = panel + 32 * i;
    solvePanel(i, scratch, panel);
    addTile(i, panel, panel, corner, 32, -1, false);
    smallest = min(smallest, factorUnpacked(min(4, n - i), corner, 8, 32, floor));
    if (smallest < 0) break;
    unpackPanel(panel, a + i * stride, n - i, min(n, i + 4), stride, 8);
    invertDiagonal(corner);
  }
  return smallest;
}

/** `factorBlock` for a whole matrix, with zeros left above the diagonal. */
export function factorWhole(scratch: usize, n: i32, a: usize, floor: f64): f64 {
  const smallest = factorBlock(scratch, n, a, 8 * n, floor);
  keepLower(n, a, n);
  return smallest;
}

/** x = l⁻¹ x for one vector. */
export function substituteForward(n: i32, l: usize, stride: usize, x: usize): void {
  for (let i = 0; i < n; i += 4, l += 4 * stride) {
    const rows = min(4, n - i);
    addDots(rows, i, x + 8 * i, -1, l, stride, x);
    solveUnpacked(rows, 1, l + 8 * i, stride, 8, x + 8 * i, 8, 0);
  }
}

/** x = l⁻ᵀ x for one vector. */
export function substituteBackward(n: i32, l: usize, stride: usize, x: usize): void {
  for (let end = n; end > 0; end -= 4) {
    const i = max(0, end - 4);
    const last = end - 1;
    solveUnpacked(end - i, 1, l + last * (stride + 8), -8, -stride, x + 8 * last, -8, 0);
    addRows(end - i, i, x, -1, l + i * stride, stride, x + 8 * i);
  }
}

/** Exchanges rows and columns j < p of a symmetric matrix, in its lower triangle. */
function swapSymmetric(n: i32, a: usize, j: i32, p: i32): void {
  const stride: usize = 8 * n;
  const rowJ = a + j * stride;
  const rowP = a + p * stride;
  swap(j, rowJ, 8, rowP, 8);
  swap(1, rowJ + 8 * j, 8, rowP + 8 * p, 8);
  swap(p - j - 1, rowJ + stride + 8 * j, stride, rowP + 8 * (j + 1), 8);
  swap(n - p - 1, rowP + stride + 8 * j, stride, rowP + stride + 8 * p, stride);
}

/**
 * Columns `from` to `to` of the diagonally pivoted factor, given that earlier columns have been subtracted from the
 * rest of a. Returns the column reached. `work` holds 2n numbers.
 */
export function factorPivoted(n: i32, a: usize, from: i32, to: i32, pivots: usize, tolerance: f64, work: usize): i32 {
  const stride: usize = 8 * n;
  const diagonal = work;
  const column = work + stride;
  for (let i = from; i < n; i++) put(diagonal, i, get(a + i * stride, i));
  for (let j = from; j < to; j++) {
    let p = j;
    for (let i = j + 1; i < n; i++) if (get(diagonal, i) > get(diagonal, p)) p = i;
    if (!(get(diagonal, p) > tolerance)) return j;
    if (p !== j) {
      swapSymmetric(n, a, j, p);
      swap(1, diagonal + 8 * j, 8, diagonal + 8 * p, 8);
      const held = load<i32>(pivots + 4 * j);
      store<i32>(pivots + 4 * j, load<i32>(pivots + 4 * p));
      store<i32>(pivots + 4 * p, held);
    }
    const row = a + j * stride;
    const root = sqrt(get(diagonal, j));
    put(row, j, root);
    clear(n - j - 1, column);
    addDots(n - j - 1, j - from, column, 1, row + stride + 8 * from, stride, row + 8 * from);
    for (let i = j + 1; i < n; i++) {
      const value = (get(a + i * stride, j) - get(column, i - j - 1)) / root;
      put(a + i * stride, j, value);
      put(diagonal, i, get(diagonal, i) - value * value);
    }
  }
  return to;
}

// Matrix products. Strides are in bytes; those of c's columns are 8.
import {
  addTile,
  addTwoTiles,
  DEPTH,
  PASSING_LANES,
  PASSING_OFFSET,
  packPanels,
  SCRATCH_BYTES,
  TILE_OFFSET,
} from './shared/panels';
import { addDots, addRows, bandStart, clear, copyScaled, get, put, rescale } from './shared/rows';
import { addSingleTiles, packSingles } from './shared/single';
import { addSymmetric } from './shared/symmetric';
import { combine } from './vector';

// The bits of `shapes`.
const A_LOWER = 1;
const A_UPPER = 2;
const B_LOWER = 4;
const B_UPPER = 8;
const C_LOWER = 16;
const C_UPPER = 32;
/** Set by `productBlock`: the first terms of each tile overwrite it. */
const FRESH = 64;
/** The operands are rounded to f32, and so is each run of `DEPTH` terms. */
const SINGLE = 128;

export function scratchBytes(): i32 {
  return <i32>SCRATCH_BYTES;
}

/** The first inner index, from `least` on, that adds anything to the block of c that starts at (row, col). */
function firstStep(shapes: i32, least: i32, row: i32, col: i32): i32 {
  return max(least, max(shapes & A_UPPER ? row : 0, shapes & B_LOWER ? col : 0));
}

/** One past the last such index, up to `most`, for the block that ends before (rowEnd, colEnd). */
function endStep(shapes: i32, most: i32, rowEnd: i32, colEnd: i32): i32 {
  return min(shapes & A_LOWER ? min(most, rowEnd) : most, shapes & B_UPPER ? colEnd : most);
}

/** The first wanted column of a row of c. A triangle includes the whole 4×4 tiles on its diagonal. */
function firstColumn(shapes: i32, least: i32, row: i32): i32 {
  return shapes & C_UPPER ? max(least, row & ~3) : least;
}

function endColumn(shapes: i32, most: i32, row: i32): i32 {
  return shapes & C_LOWER ? min(most, (row | 3) + 1) : most;
}

function addPartialTile(
  depth: i32,
  a: usize,
  b: usize,
  c: usize,
  stride: usize,
  alpha: f64,
  fresh: bool,
  rows: i32,
  cols: i32,
  tile: usize,
): void {
  addTile(depth, a, b, tile, 32, alpha, true);
  for (let i = 0; i < rows; i++, c += stride, tile += 32) {
    for (let j = 0; j < cols; j++) put(c, j, fresh ? get(tile, j) : get(c, j) + get(tile, j));
  }
}

/**
 * Adds to the rows `top` to `bottom` of c, in the columns j to `right` of at most two panels b, their product with the
 * packed rows. The panels b stay in the first-level cache while the rows pass by.
 */
function addColumns(
  c: usize,
  stride: usize,
  top: i32,
  bottom: i32,
  j: i32,
  right: i32,
  b: usize,
  scratch: usize,
  k: i32,
  depth: i32,
  alpha: f64,
  shapes: i32,
): void {
  const room = scratch + TILE_OFFSET;
  const gap: usize = 32 * depth;
  for (let i = top; i < bottom; i += 4) {
    const cols = endColumn(shapes, right, i) - j;
    const from = firstStep(shapes, k, i, j) - k;
    const steps = endStep(shapes, k + depth, i + 4, right) - k - from;
    if (steps <= 0 || cols <= 0 || firstColumn(shapes, j, i) >= right) continue;
    const rows = min(4, bottom - i);
    const target = c + i * stride + 8 * j;
    const fresh = (shapes & FRESH) !== 0 && firstStep(shapes, 0, i, j) >= k;
    const at = i - top;
    const a =
      scratch + PASSING_OFFSET + 32 * from + (shapes & SINGLE ? (at >> 3) * gap + 4 * (at & 4) : (at >> 2) * gap);
    const first = b + 32 * from;
    if (shapes & SINGLE) addSingleTiles(steps, a, first, gap, target, stride, rows, cols, alpha, fresh, room);
    else if (rows === 4 && cols === 8) addTwoTiles(steps, a, first, gap, target, 32, stride, alpha, fresh, room);
    else {
      addPartialTile(steps, a, first, target, stride, alpha, fresh, rows, min(4, cols), room);
      if (cols > 4) addPartialTile(steps, a, first + gap, target + 32, stride, alpha, fresh, rows, cols - 4, room);
    }
  }
}

function pack(shapes: i32, panels: usize, source: usize, lanes: i32, depth: i32, lane: usize, step: usize): void {
  if (shapes & SINGLE) packSingles(panels, source, lanes, depth, lane, step);
  else packPanels(panels, source, lanes, depth, lane, step);
}

/** The multiplications in four rows of c, judged by their middle column. */
function stripCost(row: i32, cols: i32, inner: i32, shapes: i32): f64 {
  const first = firstColumn(shapes, 0, row);
  const end = endColumn(shapes, cols, row);
  const middle = (first + end) / 2;
  const steps = endStep(shapes, inner, row + 4, middle + 4) - firstStep(shapes, 0, row, middle);
  return <f64>max(1, end - first) * <f64>max(1, steps);
}

/** Where to cut the rows of c into bands of equal cost. */
function rowCut(band: i32, bands: i32, rows: i32, cols: i32, inner: i32, shapes: i32): i32 {
  if (band === 0 || band === bands) return band === 0 ? 0 : rows;
  let total: f64 = 0;
  for (let row = 0; row < rows; row += 4) total += stripCost(row, cols, inner, shapes);
  let left = (total * <f64>band) / <f64>bands;
  for (let row = 0; row < rows; row += 4) {
    const cost = stripCost(row, cols, inner, shapes);
    if (left < cost / 2) return row;
    left -= cost;
  }
  return rows;
}

/** One block of c = alpha a b + beta c: one of `bands` bands of rows, by `width` ≤ 256 columns, a multiple of 4. */
export function productBlock(
  task: i32,
  thread: i32,
  firstTask: i32,
  scratch: usize,
  bands: i32,
  width: i32,
  rows: i32,
  cols: i32,
  inner: i32,
  c: usize,
  cRow: usize,
  a: usize,
  aRow: usize,
  aCol: usize,
  b: usize,
  bRow: usize,
  bCol: usize,
  alpha: f64,
  beta: f64,
  shapes: i32,
): void {
  task += firstTask;
  const top = rowCut(task % bands, bands, rows, cols, inner, shapes);
  const bottom = rowCut((task % bands) + 1, bands, rows, cols, inner, shapes);
  // The most expensive columns go first, so that the threads end together.
  const left = width * (shapes & B_UPPER ? (cols - 1) / width - task / bands : task / bands);
  const right = endColumn(shapes, min(cols, left + width), bottom - 1);
  if (top === bottom || firstColumn(shapes, left, top) >= right) return;
  // If some tile might get no terms at all, c is cleared beforehand.
  const startsLate = (shapes & (A_UPPER | B_LOWER)) !== 0;
  const allGetTerms = firstStep(shapes, 0, rows - 1, cols - 1) < inner && !(startsLate && shapes & (A_LOWER | B_UPPER));
  if (beta === 0 && allGetTerms) shapes |= FRESH;
  for (let i = top; i < bottom && beta !== 1 && !(shapes & FRESH); i++) {
    const first = firstColumn(shapes, left, i);
    rescale(endColumn(shapes, right, i) - first, c + i * cRow + 8 * first, beta);
  }
  scratch += thread * SCRATCH_BYTES;
  const passing = scratch + PASSING_OFFSET;
  const span = shapes & SINGLE ? 16 : 8;
  const end = endStep(shapes, inner, bottom, right);
  for (let k = firstStep(shapes, 0, top, left); k < end; k += DEPTH) {
    const depth = min(DEPTH, end - k);
    pack(shapes, scratch, b + k * bRow + left * bCol, right - left, depth, bCol, bRow);
    for (let row = shapes & C_LOWER ? max(top, left) : top; row < bottom; row += PASSING_LANES) {
      const count = min(PASSING_LANES, bottom - row);
      if (firstStep(shapes, k, row, left) >= endStep(shapes, k + depth, row + count, right)) continue;
      pack(shapes, passing, a + row * aRow + k * aCol, count, depth, aRow, aCol);
      for (let j = left, panels = scratch; j < right; j += span, panels += 64 * depth) {
        addColumns(c, cRow, row, row + count, j, min(right, j + span), panels, scratch, k, depth, alpha, shapes);
      }
    }
  }
}

function storePair(c: usize, both: bool, value: v128, beta: f64): void {
  if (beta !== 0) value = f64x2.add(value, f64x2.mul(f64x2.splat(beta), v128.load(c)));
  if (both) v128.store(c, value);
  else v128.store64_lane(c, value, 0);
}

/** c = alpha a b + beta c in 2×2 blocks, with no packing. An odd last row or column is computed twice. */
export function productSmall(
  rows: i32,
  cols: i32,
  inner: i32,
  c: usize,
  cRow: usize,
  a: usize,
  aRow: usize,
  aCol: usize,
  b: usize,
  bRow: usize,
  bCol: usize,
  alpha: f64,
  beta: f64,
): void {
  for (let i = 0; i < rows; i += 2, a += 2 * aRow, c += 2 * cRow) {
    const below: usize = i + 1 < rows ? aRow : 0;
    for (let j = 0; j < cols; j += 2) {
      const both = j + 1 < cols;
      const beside: usize = both ? bCol : 0;
      let s0 = f64x2.splat(0);
      let s1 = s0;
      for (let k = 0, x = a, y = b + j * bCol; k < inner; k++, x += aCol, y += bRow) {
        const pair = v128.load64_lane(y + beside, v128.load64_zero(y), 1);
        s0 = f64x2.add(s0, f64x2.mul(pair, v128.load64_splat(x)));
        s1 = f64x2.add(s1, f64x2.mul(pair, v128.load64_splat(x + below)));
      }
      storePair(c + 8 * j, both, f64x2.mul(f64x2.splat(alpha), s0), beta);
      if (i + 1 < rows) storePair(c + cRow + 8 * j, both, f64x2.mul(f64x2.splat(alpha), s1), beta);
    }
  }
}

/** `chunk` entries of y = alpha a x + beta y. One of a's strides is 8. */
export function productVector(
  task: i32,
  _thread: i32,
  chunk: i32,
  rows: i32,
  cols: i32,
  y: usize,
  a: usize,
  aRow: usize,
  aCol: usize,
  x: usize,
  alpha: f64,
  beta: f64,
): void {
  const first = task * chunk;
  const count = min(chunk, rows - first);
  y += 8 * first;
  a += first * aRow;
  rescale(count, y, beta);
  if (aCol === 8) addDots(count, cols, y, alpha, a, aRow, x);
  else addRows(cols, count, y, alpha, a, aCol, x);
}

/** Row `task` of `parts` becomes one band's summand of a x, for symmetric a given by its lower triangle. */
export function productSymmetric(
  task: i32,
  _thread: i32,
  bands: i32,
  n: i32,
  parts: usize,
  a: usize,
  stride: usize,
  x: usize,
): void {
  const y = parts + 8 * n * task;
  clear(n, y);
  addSymmetric(bandStart(task, bands, n), bandStart(task + 1, bands, n), y, a, stride, x, (n & 1) === 1);
}

/** y = the sum of `count` consecutive vectors. */
export function sumParts(count: i32, n: i32, y: usize, parts: usize): void {
  copyScaled(n, y, 1, parts);
  for (let i = 1; i < count; i++) combine(n, y, 1, y, 1, parts + 8 * n * i);
}

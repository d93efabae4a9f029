// The columns of the partial Schur matrix, a panel at a time, from f32 panels of svec(A) for one block of order n.
// src/constraints/dense/partial.ts defines U and R. With R = Γ Γᵀ, the columns are √2 ΓᵀAU and svec(UᵀAU).
import { isWide, storeSlot } from '../linalg/shared/engine';
import { SLOT, tallTile, tile } from '../linalg/shared/tiles';
import { dropNegligible, largestMagnitude, timesFactor, triangle } from './shared/factor';
import { copySlot, loadWidened, panelAt } from './shared/tile';

/** A bound on the norm of a row in its panel, 2⁴⁰. */
const NORM: f64 = 1099511627776;
/** The bytes of one row of a strip of four columns. */
const STRIP_ROW: usize = 16;

/** Two entries from each of two rows, times the rows' factors, as f32. */
function twoByTwo(upper: usize, lower: usize, upperFactor: v128, lowerFactor: v128): v128 {
  const first = f32x4.demote_f64x2_zero(f64x2.mul(upperFactor, v128.load(upper)));
  return v128.shuffle<f32>(first, f32x4.demote_f64x2_zero(f64x2.mul(lowerFactor, v128.load(lower))), 0, 4, 1, 5);
}

/** The factor that takes a row's off-diagonal entries to its panel. Writes the row's unit. */
function factorOf(row: usize, n: i32, scale: f64, unit: usize): v128 {
  const bound = largestMagnitude(row, triangle(n)) * abs(scale) * n;
  store<f64>(unit, bound / NORM);
  return f64x2.splat(bound > 0 ? (scale / bound) * NORM * Math.SQRT2 : 0);
}

/** Fills one half of each slot from the rows `first` to `first` + 3. */
function narrowHalf(out: usize, units: usize, rows: usize, n: i32, first: i32, count: i32, scales: usize): void {
  const length = triangle(n) * 8;
  const row0 = rows + length * min(first, count - 1);
  const row1 = rows + length * min(first + 1, count - 1);
  const row2 = rows + length * min(first + 2, count - 1);
  const row3 = rows + length * min(first + 3, count - 1);
  scales += 8 * first;
  units += 8 * first;
  const factor0 = factorOf(row0, n, first < count ? load<f64>(scales) : 0, units);
  const factor1 = factorOf(row1, n, first + 1 < count ? load<f64>(scales, 8) : 0, units + 8);
  const factor2 = factorOf(row2, n, first + 2 < count ? load<f64>(scales, 16) : 0, units + 16);
  const factor3 = factorOf(row3, n, first + 3 < count ? load<f64>(scales, 24) : 0, units + 24);
  for (let next: usize = 0; next < length; next += 16) {
    // An odd last entry is taken with the one before it.
    const at = min(next, length - 16);
    const upper = twoByTwo(row0 + at, row1 + at, factor0, factor1);
    const lower = twoByTwo(row2 + at, row3 + at, factor2, factor3);
    v128.store(out + 4 * at, dropNegligible(v128.shuffle<f64>(upper, lower, 0, 2)));
    v128.store(out + 4 * at, dropNegligible(v128.shuffle<f64>(upper, lower, 1, 3)), 32);
  }
}

function scaleSlot(slot: usize, factor: f32): void {
  const factors = f32x4.splat(factor);
  storeSlot(slot, f32x4.mul(factors, v128.load(slot)), f32x4.mul(factors, v128.load(slot, 16)));
}

/** Task t forms the t-th panel of svec(A) from `count` rows of data. Row i is units[i] times what is stored. n ≥ 2. */
export function denseDataPanel(
  task: i32,
  _thread: i32,
  table: usize,
  units: usize,
  rows: usize,
  n: i32,
  count: i32,
  scales: usize,
): void {
  const out = panelAt(table, task);
  narrowHalf(out, units, rows, n, 8 * task, count, scales);
  narrowHalf(out + 16, units, rows, n, 8 * task + 4, count, scales);
  for (let i = 1; i <= n; i++) scaleSlot(out + SLOT * (triangle(i) - 1), <f32>Math.SQRT1_2);
}

/** Eight slots: the products of `line` with the columns of U from `column` on. */
function timesKept(out: usize, line: usize, n: i32, kept: usize, column: i32): void {
  const first = kept + STRIP_ROW * n * (column >> 2);
  const second = first + STRIP_ROW * n;
  if (isWide()) tallTile<f32>(out, n, first, second, line);
  else {
    tile<f32>(out, n, first, STRIP_ROW, line);
    tile<f32>(out + 4 * SLOT, n, second, STRIP_ROW, line);
  }
}

/** The lines `first` to `first` + `count` − 1 of √2 A, end to end. Neighbouring lines share their reads below the diagonal. */
function gatherLines(lines: usize, data: usize, n: i32, first: i32, count: i32): void {
  for (let r = 0; r < count; r++) {
    const i = first + r;
    const line = lines + SLOT * n * r;
    memory.copy(line, data + SLOT * triangle(i), SLOT * (i + 1));
    scaleSlot(line + SLOT * i, <f32>Math.SQRT2);
  }
  for (let j = first + 1; j < n; j++) {
    const row = data + SLOT * (triangle(j) + first);
    for (let r = 0; r < min(count, j - first); r++) copySlot(lines + SLOT * (n * r + j), row + SLOT * r);
  }
}

const LINES = 4;

/** The scratch that one thread needs. */
export function densePartialBytes(n: i32, rank: i32): i32 {
  return <i32>SLOT * (n * (rank + LINES) + 8);
}

/**
 * Task t forms panel t of √2 ΓᵀAU, column by column and with room for three more slots, and the f64 panels 2t and 2t + 1
 * of svec(UᵀAU). `kept` is U in strips of four columns, and `rest` the strips of Γ. The rank is a multiple of eight.
 */
export function densePartial(
  task: i32,
  thread: i32,
  data: usize,
  cross: usize,
  corner: usize,
  n: i32,
  rank: i32,
  kept: usize,
  rest: usize,
  scratch: usize,
): void {
  const sums = scratch + densePartialBytes(n, rank) * thread;
  const lines = sums + 8 * SLOT;
  // √2 AU, column by column.
  const product = lines + SLOT * n * LINES;
  for (let first = 0; first < n; first += LINES) {
    const count = min(LINES, n - first);
    gatherLines(lines, panelAt(data, task), n, first, count);
    for (let j = 0; j < rank; j += 8) {
      for (let r = 0; r < count; r++) {
        timesKept(sums, lines + SLOT * n * r, n, kept, j);
        for (let c = 0; c < 8; c++) copySlot(product + SLOT * (n * (j + c) + first + r), sums + SLOT * c);
      }
    }
  }
  let low = panelAt(corner, 2 * task);
  let high = panelAt(corner, 2 * task + 1);
  for (let j = 0; j < rank; j++) {
    const column = product + SLOT * n * j;
    timesFactor<f32>(panelAt(cross, task) + SLOT * n * j, column, 0, n, n, rest);
    for (let i = 0; i <= j; i++, low += SLOT, high += SLOT) {
      if ((i & 7) === 0) timesKept(sums, column, n, kept, i);
      const slot = sums + SLOT * (i & 7);
      if (i === j) scaleSlot(slot, <f32>Math.SQRT1_2);
      storeSlot(low, loadWidened(slot), loadWidened(slot + 8));
      storeSlot(high, loadWidened(slot + 16), loadWidened(slot + 24));
    }
  }
}

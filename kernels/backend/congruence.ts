// The rows svec(Lᵀ A L) of B, a panel at a time. With A = T + Tᵀ and T lower triangular, P = T L is lower triangular
// too, and Lᵀ A L = Lᵀ P + (Lᵀ P)ᵀ. That takes n³ flops in all, and one triangle of scratch.
//
// src/backend/cpu/factors.ts describes `orders`, `weights`, `ranks` and `strips`.
import { storeSlot } from '../linalg/shared/engine';
import { lanes, SLOT } from '../linalg/shared/tiles';
import { dropNegligible, LEAD, largestMagnitude, NEGLIGIBLE, timesFactor, triangle } from './shared/factor';
import { copySlot, panelAt } from './shared/tile';

/** The norm to which L and A are both scaled, 2²⁰. Gram sums then end below 2¹²⁰, as far from underflow as can be. */
const NORM: f64 = 1048576;

/** A bound on the norm of the row of B that comes from this row of data, scaled. */
function rowBound(row: usize, scale: f64, blocks: i32, orders: usize, weights: usize): f64 {
  let bound: f64 = 0;
  for (let block = 0; block < blocks; block++) {
    const n = load<i32>(orders + 4 * block);
    bound += largestMagnitude(row, triangle(n)) * abs(scale) * n * load<f64>(weights + 8 * block);
    row += 8 * triangle(n);
  }
  return bound;
}

function loadScaled(low: usize, high: usize, scales: v128): v128 {
  return f64x2.mul(v128.load64_lane(high, v128.load64_zero(low), 1), scales);
}

/** Fills one half of each slot with T, pivoted, from the matrices whose addresses and scales are listed. */
function loadHalf<T>(lower: usize, n: i32, ranks: usize, sources: usize, scales: usize): void {
  const source0 = load<usize>(sources);
  const source1 = load<usize>(sources, 4);
  const source2 = load<usize>(sources, 8);
  const source3 = load<usize>(sources, 12);
  const scales01 = v128.load(scales);
  const scales23 = v128.load(scales, 16);
  let at: usize = 0;
  for (let i = 0; i < n; i++) {
    const rank = load<i32>(ranks + 4 * i);
    for (let j = 0; j <= i; j++, at += 8) {
      const other = load<i32>(ranks + 4 * j);
      let values = loadScaled(source0 + at, source1 + at, scales01);
      if (sizeof<T>() === 4) {
        const rest = f32x4.demote_f64x2_zero(loadScaled(source2 + at, source3 + at, scales23));
        values = dropNegligible(v128.shuffle<f64>(f32x4.demote_f64x2_zero(values), rest, 0, 2));
      }
      v128.store(lower + SLOT * (triangle(max(rank, other)) + min(rank, other)), values);
    }
    const diagonal = lower + SLOT * (triangle(rank) + rank);
    v128.store(diagonal, v128.mul<T>(v128.load(diagonal), v128.splat<T>(<T>0.5)));
  }
}

function storeScaledSum<T>(out: usize, scale: v128, x: usize, y: usize): void {
  const low = v128.add<T>(v128.load(x), v128.load(y));
  const high = v128.add<T>(v128.load(x, 16), v128.load(y, 16));
  storeSlot(out, v128.mul<T>(scale, low), v128.mul<T>(scale, high));
}

/** Writes svec(Lᵀ P + Pᵀ L). Each column of Lᵀ P completes one row of it, and leaves the rest where P's column was. */
function symmetrize<T>(out: usize, p: usize, n: i32, strips: usize, column: usize): void {
  const product = column + SLOT * n;
  const root2 = v128.splat<T>(<T>Math.SQRT2);
  for (let c = 0; c < n; c++) {
    const row = SLOT * triangle(c);
    const diagonal = SLOT * c;
    for (let k = c, at = p + row + diagonal; k < n; at += SLOT * ++k) copySlot(column + SLOT * k, at);
    timesFactor<T>(product, column, c, n, n, strips);
    for (let k = c, at = p + row + diagonal; k < n; at += SLOT * ++k) copySlot(at, product + SLOT * k);
    for (let at: usize = 0; at < diagonal; at += SLOT)
      storeScaledSum<T>(out + row + at, root2, p + row + at, product + at);
    storeScaledSum<T>(out + row + diagonal, v128.splat<T>(1), product + diagonal, product + diagonal);
  }
}

function formPanel<T>(
  out: usize,
  units: usize,
  rows: usize,
  width: i32,
  count: i32,
  scales: usize,
  blocks: i32,
  orders: usize,
  weights: usize,
  ranks: usize,
  strips: usize,
  scratch: usize,
): void {
  const sources = scratch;
  const factors = scratch + 32;
  const bounds = scratch + 96;
  const p = scratch + 192;
  // P overwrites T from four slots behind it.
  const t = p + 4 * SLOT;
  for (let lane = 0; lane < lanes<T>(); lane++) {
    const row = rows + 8 * <usize>width * min(lane, count - 1);
    const bound = lane < count ? rowBound(row, load<f64>(scales + 8 * lane), blocks, orders, weights) : 0;
    store<usize>(sources + 4 * lane, row);
    store<f64>(bounds + 8 * lane, bound);
    store<f64>(units + 8 * lane, bound / (NORM * NORM * NORM));
  }
  for (let block = 0; block < blocks; block++) {
    const n = load<i32>(orders + 4 * block);
    for (let lane = 0; lane < lanes<T>(); lane++) {
      const bound = load<f64>(bounds + 8 * lane);
      const factor = bound > 0 ? (load<f64>(weights + 8 * block) / bound) * load<f64>(scales + 8 * lane) * NORM : 0;
      // The factor of a block of zeros is unbounded, and must not make NaN of them.
      store<f64>(factors + 8 * lane, max(-f64.MAX_VALUE, min(factor, f64.MAX_VALUE)));
    }
    loadHalf<T>(t, n, ranks, sources, factors);
    loadHalf<T>(t + 16, n, ranks, sources + 2 * lanes<T>(), factors + 4 * lanes<T>());
    for (let i = 0; i < n; i++) timesFactor<T>(p + SLOT * triangle(i), t + SLOT * triangle(i), 0, i + 1, n, strips);
    symmetrize<T>(out, p, n, strips, t + SLOT * triangle(n));

    for (let lane = 0; lane < lanes<T>(); lane++)
      store<usize>(sources + 4 * lane, load<usize>(sources + 4 * lane) + 8 * triangle(n));
    out += SLOT * triangle(n);
    ranks += 4 * n;
    strips += sizeof<T>() * denseStripLength(n);
  }
}

/** How many numbers the strips of a factor of order n hold. */
export function denseStripLength(n: i32): i32 {
  const strips = (n + 3) >> 2;
  return 4 * strips * (n + LEAD - 2 * (strips - 1));
}

/** The scratch that one thread needs for blocks of order up to n. */
export function denseCongruenceBytes(n: i32): f64 {
  return 64 * Math.ceil(<f64>(triangle(n) + 2 * n + 16) / 2);
}

function packStrips<T>(out: usize, n: i32, lower: usize, scale: f64): void {
  for (let first = 0; first < n; first += 4) {
    for (let k = first; k < n + LEAD; k++) {
      for (let j = first; j < first + 4; j++, out += sizeof<T>()) {
        const value = j <= k && k < n ? scale * load<f64>(lower + 8 * (<usize>k * n + j)) : 0;
        store<T>(out, sizeof<T>() === 4 && abs(value) < NEGLIGIBLE ? 0 : <T>value);
      }
    }
  }
}

/** Writes the strips of L, whose Frobenius norm is `norm`, in numbers of `bytes` bytes. */
export function densePackFactor(bytes: i32, out: usize, n: i32, lower: usize, norm: f64): void {
  const scale = norm > 0 ? NORM / norm : 0;
  if (bytes === 4) packStrips<f32>(out, n, lower, scale);
  else packStrips<f64>(out, n, lower, scale);
}

/** Task t forms the t-th panel in `table` from `count` rows of data. Row i of B is units[i] times what is stored. */
export function denseCongruence(
  task: i32,
  thread: i32,
  bytes: i32,
  table: usize,
  units: usize,
  rows: usize,
  width: i32,
  count: i32,
  scales: usize,
  blocks: i32,
  orders: usize,
  weights: usize,
  ranks: usize,
  strips: usize,
  scratch: usize,
  scratchBytes: usize,
): void {
  const first = task * (32 / bytes);
  const out = panelAt(table, task);
  units += 8 * first;
  scales += 8 * first;
  rows += 8 * <usize>width * first;
  count -= first;
  scratch += scratchBytes * thread;
  if (bytes === 4)
    formPanel<f32>(out, units, rows, width, count, scales, blocks, orders, weights, ranks, strips, scratch);
  else formPanel<f64>(out, units, rows, width, count, scales, blocks, orders, weights, ranks, strips, scratch);
}

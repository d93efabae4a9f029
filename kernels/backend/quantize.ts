// Rounds f32 panels to 16-bit integers, two columns a slot. Each row has its own step in each run, chosen so that the
// run's norm is below 2^15.5. By Cauchy-Schwarz, the inner product of two runs then fits 32 bits, and is exact.
import { SLOT } from '../linalg/shared/tiles';
import { loadWidened, panelAt, RUN } from './shared/tile';

/** Short of 2^15.5 = 46341 by more than rounding can add. */
const MAX_NORM: f32 = 46300;
const MAX_ENTRY: f32 = 32767;
/** Outweighs any squares that underflow. */
const LEAST_SQUARES: f32 = 1e-30;
/** Adding 1.5 × 2²³ rounds a number to an integer, and leaves that in the low bits. */
const ROUNDER: f32 = 12582912;

/** The columns in a run. */
export function denseQuantizeRun(): i32 {
  return 2 * RUN;
}

function rounded(values: usize, scales: v128): v128 {
  return f32x4.add(f32x4.mul(v128.load(values), scales), f32x4.splat(ROUNDER));
}

/** Rounds one half of each of `count` slots, and writes the steps of those four rows. */
function quantizeHalf(out: usize, steps: usize, slots: usize, count: i32): void {
  const end = slots + SLOT * count;
  let squares = f32x4.splat(LEAST_SQUARES);
  let largest = f32x4.splat(0);
  for (let at = slots; at < end; at += SLOT) {
    const values = v128.load(at);
    squares = f32x4.add(squares, f32x4.mul(values, values));
    largest = f32x4.pmax(largest, f32x4.abs(values));
  }
  const scales = f32x4.min(
    f32x4.div(f32x4.splat(MAX_NORM), f32x4.sqrt(squares)),
    f32x4.div(f32x4.splat(MAX_ENTRY), largest),
  );
  v128.store(steps, scales);
  v128.store(steps, f64x2.div(f64x2.splat(1), loadWidened(steps + 8)), 16);
  v128.store(steps, f64x2.div(f64x2.splat(1), loadWidened(steps)));
  const lowBits = i32x4.splat(0xffff);
  for (; slots + SLOT < end; slots += 2 * SLOT, out += SLOT) {
    v128.store(out, v128.or(v128.and(rounded(slots, scales), lowBits), i32x4.shl(rounded(slots + SLOT, scales), 16)));
  }
  if (slots < end) v128.store(out, v128.and(rounded(slots, scales), lowBits));
}

/** Task t rounds the columns from ≤ k < to of panel t into panel t of `outTable`. `steps` has `rows` numbers a run. */
export function denseQuantize(
  task: i32,
  _thread: i32,
  table: usize,
  from: i32,
  to: i32,
  outTable: usize,
  steps: usize,
  rows: i32,
): void {
  let out = panelAt(outTable, task);
  steps += 64 * task;
  for (let k = from; k < to; k += 2 * RUN, out += SLOT * RUN, steps += 8 * rows) {
    const slots = panelAt(table, task) + SLOT * k;
    const count = min(2 * RUN, to - k);
    quantizeHalf(out, steps, slots, count);
    quantizeHalf(out + 16, steps + 32, slots + 16, count);
  }
}

// Householder reduction of a symmetric matrix to tridiagonal form, from the last row up. The reflector I − v vᵀ that
// clears row i is kept in that row's first i entries. `d` is the diagonal, and e[i] couples i with i + 1.
// Strides are in bytes.
import { productSymmetric, sumParts } from './product';
import { addProduct, storeSlot } from './shared/engine';
import { addDots, addRows, clear, copyScaled, get, put } from './shared/rows';
import { addSymmetric } from './shared/symmetric';
import { NEGLIGIBLE } from './tridiagonal';
import { combine, dot } from './vector';

function largestMagnitude(n: i32, x: usize): f64 {
  // Magnitudes order as their bits do, with NaN last.
  let largest: u64 = 0;
  for (let i = 0; i < n; i++) largest = max(largest, load<u64>(x + 8 * i) << 1);
  return reinterpret<f64>(largest >> 1);
}

/** Divides the lower triangle by a power of two near its largest entry, and returns that; NaN if it is not finite. */
export function normalizeLower(n: i32, a: usize): f64 {
  let largest = f64.MIN_NORMAL_VALUE;
  for (let i = 0; i < n; i++) largest = max(largest, largestMagnitude(i + 1, a + 8 * n * i));
  if (!(largest <= f64.MAX_VALUE)) return f64.NaN;
  const scale = reinterpret<f64>((reinterpret<u64>(largest) >> 52) << 52);
  for (let i = 0; i < n; i++) copyScaled(i + 1, a + 8 * n * i, 1 / scale, a + 8 * n * i);
  return scale;
}

/** Turns row i > 0 into its reflector and records d[i] and e[i − 1]. False if it was clear already: then v = 0. */
function makeReflector(i: i32, row: usize, d: usize, e: usize): bool {
  const last = get(row, i - 1);
  const rest = dot(i - 1, row, row);
  put(d, i, get(row, i));
  if (rest < NEGLIGIBLE * NEGLIGIBLE) {
    put(e, i - 1, last);
    clear(i, row);
    return false;
  }
  const length = copysign(sqrt(rest + last * last), last);
  put(e, i - 1, -length);
  put(row, i - 1, last + length);
  copyScaled(i, row, 1 / sqrt(length * (last + length)), row);
  return true;
}

/** Turns a v into the w for which the reflected matrix is a − v wᵀ − w vᵀ. */
function completeUpdate(n: i32, w: usize, v: usize): void {
  combine(n, w, 1, w, -0.5 * dot(n, w, v), v);
}

/** sum + a x + b y */
function addTwo(sum: v128, a: v128, x: v128, b: v128, y: v128): v128 {
  return addProduct<f64>(addProduct<f64>(sum, a, x), b, y);
}

/** Rows i and i + 1 of a −= v wᵀ + w vᵀ, for even i. One entry right of the diagonal is spoiled. */
function updateTwoRows(i: i32, row: usize, stride: usize, v: usize, w: usize): void {
  const v0 = f64x2.splat(-get(v, i));
  const w0 = f64x2.splat(-get(w, i));
  const v1 = f64x2.splat(-get(v, i + 1));
  const w1 = f64x2.splat(-get(w, i + 1));
  const end = row + 8 * i;
  for (; row < end; row += 32, v += 32, w += 32) {
    const p0 = v128.load(v);
    const p1 = v128.load(v, 16);
    const q0 = v128.load(w);
    const q1 = v128.load(w, 16);
    const next = row + stride;
    storeSlot(row, addTwo(v128.load(row), v0, q0, w0, p0), addTwo(v128.load(row, 16), v0, q1, w0, p1));
    storeSlot(next, addTwo(v128.load(next), v1, q0, w1, p0), addTwo(v128.load(next, 16), v1, q1, w1, p1));
  }
  if (row > end) return;
  v128.store(row, addTwo(v128.load(row), v0, v128.load(w), w0, v128.load(v)));
  v128.store(row + stride, addTwo(v128.load(row + stride), v1, v128.load(w), w1, v128.load(v)));
}

/** Reduces the leading block of order n, one reflector at a time. `w` holds n numbers. */
export function reduceUnblocked(n: i32, a: usize, stride: usize, d: usize, e: usize, w: usize): void {
  for (let i = n - 1; i > 0; i--) {
    const v = a + i * stride;
    if (!makeReflector(i, v, d, e)) continue;
    clear(i, w);
    addSymmetric(0, i, w, a, stride, v, true);
    completeUpdate(i, w, v);
    for (let r = 0; r + 2 <= i; r += 2) updateTwoRows(r, a + r * stride, stride, v, w);
    if (i & 1) {
      combine(i, v - stride, 1, v - stride, -get(v, i - 1), w);
      combine(i, v - stride, 1, v - stride, -get(w, i - 1), v);
    }
  }
  put(d, 0, get(a, 0));
}

// A panel delays the updates of up to `width` reflectors. It has three groups of `width` rows: their v, their w, and
// their v again, so that the first two groups times the last two give the whole update. `count` are filled so far.

/** Brings row i up to date and makes its reflector. `work` holds `width` numbers. */
export function beginReflector(
  i: i32,
  a: usize,
  stride: usize,
  d: usize,
  e: usize,
  panel: usize,
  width: i32,
  count: i32,
  work: usize,
): bool {
  const row = a + i * stride;
  const group = width * stride;
  for (let v = panel; v <= panel + group; v += group) {
    for (let p = 0; p < count; p++) put(work, p, get(v + group + p * stride, i));
    addRows(count, i + 1, row, -1, v, stride, work);
  }
  return makeReflector(i, row, d, e);
}

/**
 * One of `bands` parts of the up-to-date matrix times reflector i: a band of the stale matrix, and a chunk of the
 * delayed updates. `work` holds `width` numbers for each task.
 */
export function applyToReflector(
  task: i32,
  thread: i32,
  bands: i32,
  i: i32,
  a: usize,
  stride: usize,
  panel: usize,
  width: i32,
  count: i32,
  parts: usize,
  work: usize,
): void {
  const v = a + i * stride;
  productSymmetric(task, thread, bands, i, parts, a, stride, v);
  const first = (count * task) / bands;
  const rows = (count * (task + 1)) / bands - first;
  const group = width * stride;
  panel += first * stride;
  work += 8 * width * task;
  for (let side = panel; side <= panel + group; side += group) {
    clear(rows, work);
    addDots(rows, i, work, 1, side, stride, v);
    addRows(rows, i, parts + 8 * i * task, -1, side === panel ? side + group : panel, stride, work);
  }
}

/** Adds reflector i to the panel, from the parts that `applyToReflector` left. */
export function endReflector(
  bands: i32,
  i: i32,
  a: usize,
  stride: usize,
  panel: usize,
  width: i32,
  count: i32,
  parts: usize,
): void {
  const v = a + i * stride;
  const slot = panel + count * stride;
  const w = slot + width * stride;
  sumParts(bands, i, w, parts);
  completeUpdate(i, w, v);
  copyScaled(i, slot, 1, v);
  copyScaled(i, w + width * stride, 1, v);
}

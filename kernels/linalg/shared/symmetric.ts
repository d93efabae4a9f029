// Products of a symmetric matrix with a vector, in one pass over its lower triangle. Strides are in bytes.
import { combine, dot } from '../vector';
import { addProduct, park, parked, storeSlot } from './engine';
import { get, put, sumLanes } from './rows';
import { SLOT } from './tiles';

function addLanes<T>(to: usize, sums: v128): void {
  const total =
    sizeof<T>() === 8
      ? <T>sumLanes(sums)
      : <T>(
          (f32x4.extract_lane(sums, 0) +
            f32x4.extract_lane(sums, 1) +
            f32x4.extract_lane(sums, 2) +
            f32x4.extract_lane(sums, 3))
        );
  store<T>(to, <T>(load<T>(to) + total));
}

/** Adds to y the product with x of the first `slots` slots of rows i to i + 3, taken both as rows and as columns. */
export function addRowsAndColumns<T>(i: i32, slots: i32, y: usize, a: usize, stride: usize, x: usize): void {
  const own = x + sizeof<T>() * i;
  const sums = y + sizeof<T>() * i;
  let low0 = f64x2.splat(0);
  let high0 = low0;
  let low1 = low0;
  let high1 = low0;
  let low2 = low0;
  let high2 = low0;
  let low3 = low0;
  let high3 = low0;
  for (const end = x + SLOT * slots; x < end; x += SLOT, y += SLOT, a += SLOT) {
    const xLow = v128.load(x);
    const xHigh = v128.load(x, 16);
    let yLow = v128.load(y);
    let yHigh = v128.load(y, 16);
    let left = v128.load(a);
    let right = v128.load(a, 16);
    let scalar = v128.load_splat<T>(own);
    low0 = addProduct<T>(low0, left, xLow);
    high0 = addProduct<T>(high0, right, xHigh);
    yLow = addProduct<T>(yLow, left, scalar);
    yHigh = addProduct<T>(yHigh, right, scalar);
    left = v128.load(a + stride);
    right = v128.load(a + stride, 16);
    scalar = v128.load_splat<T>(own, sizeof<T>());
    low1 = addProduct<T>(low1, left, xLow);
    high1 = addProduct<T>(high1, right, xHigh);
    yLow = addProduct<T>(yLow, left, scalar);
    yHigh = addProduct<T>(yHigh, right, scalar);
    left = v128.load(a + 2 * stride);
    right = v128.load(a + 2 * stride, 16);
    scalar = v128.load_splat<T>(own, 2 * sizeof<T>());
    low2 = addProduct<T>(low2, left, xLow);
    high2 = addProduct<T>(high2, right, xHigh);
    yLow = addProduct<T>(yLow, left, scalar);
    yHigh = addProduct<T>(yHigh, right, scalar);
    left = v128.load(a + 3 * stride);
    right = v128.load(a + 3 * stride, 16);
    scalar = v128.load_splat<T>(own, 3 * sizeof<T>());
    low3 = addProduct<T>(low3, left, xLow);
    high3 = addProduct<T>(high3, right, xHigh);
    yLow = addProduct<T>(yLow, left, scalar);
    yHigh = addProduct<T>(yHigh, right, scalar);
    storeSlot(y, yLow, yHigh);
  }
  park(0, low0, high0);
  park(1, low1, high1);
  park(2, low2, high2);
  park(3, low3, high3);
  addLanes<T>(sums, parked<T>(0));
  addLanes<T>(sums + sizeof<T>(), parked<T>(1));
  addLanes<T>(sums + 2 * sizeof<T>(), parked<T>(2));
  addLanes<T>(sums + 3 * sizeof<T>(), parked<T>(3));
}

/** y += a x for a 4×4 block on the diagonal. */
function addCorner(y: usize, a: usize, stride: usize, x: usize): void {
  const a0 = a;
  const a1 = a + stride;
  const a2 = a1 + stride;
  const a3 = a2 + stride;
  const u0 = get(x, 0);
  const u1 = get(x, 1);
  const u2 = get(x, 2);
  const u3 = get(x, 3);
  put(y, 0, get(y, 0) + (get(a0, 0) * u0 + get(a1, 0) * u1 + get(a2, 0) * u2 + get(a3, 0) * u3));
  put(y, 1, get(y, 1) + (get(a1, 0) * u0 + get(a1, 1) * u1 + get(a2, 1) * u2 + get(a3, 1) * u3));
  put(y, 2, get(y, 2) + (get(a2, 0) * u0 + get(a2, 1) * u1 + get(a2, 2) * u2 + get(a3, 2) * u3));
  put(y, 3, get(y, 3) + (get(a3, 0) * u0 + get(a3, 1) * u1 + get(a3, 2) * u2 + get(a3, 3) * u3));
}

/**
 * y += the part of a x that comes from rows `from` (a multiple of 4) to `to` of the lower triangle of a symmetric a. Callers
 * that repeat it alternate `upward`, so as to start on the rows that are still in the cache.
 */
export function addSymmetric(from: i32, to: i32, y: usize, a: usize, stride: usize, x: usize, upward: bool): void {
  const whole = (to - from) & ~3;
  for (let done = 0; done < whole; done += 4) {
    const i = from + (upward ? whole - 4 - done : done);
    addRowsAndColumns<f64>(i, i >> 2, y, a + i * stride, stride, x);
    addCorner(y + 8 * i, a + i * (stride + 8), stride, x + 8 * i);
  }
  for (let i = from + whole; i < to; i++) {
    const row = a + i * stride;
    combine(i, y, 1, y, get(x, i), row);
    put(y, i, get(y, i) + dot(i + 1, row, x));
  }
}

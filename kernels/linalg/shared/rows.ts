// Operations on the rows of a matrix. Strides are in bytes.
import { combine, dot } from '../vector';
import { addProduct, park, parked, storeSlot } from './engine';

export function get(x: usize, i: i32): f64 {
  return load<f64>(x + 8 * i);
}

export function put(x: usize, i: i32, value: f64): void {
  store<f64>(x + 8 * i, value);
}

export function sumLanes(x: v128): f64 {
  return f64x2.extract_lane(x, 0) + f64x2.extract_lane(x, 1);
}

export function clear(n: i32, x: usize): void {
  for (; n >= 4; n -= 4, x += 32) storeSlot(x, f64x2.splat(0), f64x2.splat(0));
  for (; n > 0; n--, x += 8) store<f64>(x, 0);
}

/** out = factor x */
export function copyScaled(n: i32, out: usize, factor: f64, x: usize): void {
  const wide = f64x2.splat(factor);
  for (; n >= 4; n -= 4, out += 32, x += 32) {
    storeSlot(out, f64x2.mul(wide, v128.load(x)), f64x2.mul(wide, v128.load(x, 16)));
  }
  for (; n > 0; n--, out += 8, x += 8) store<f64>(out, factor * load<f64>(x));
}

/** x = beta x, where a zero beta wipes out NaN too. */
export function rescale(n: i32, x: usize, beta: f64): void {
  if (beta === 0) clear(n, x);
  else if (beta !== 1) copyScaled(n, x, beta, x);
}

function addFourDots(n: i32, y: usize, alpha: f64, a: usize, stride: usize, x: usize): void {
  let low0 = f64x2.splat(0);
  let high0 = low0;
  let low1 = low0;
  let high1 = low0;
  let low2 = low0;
  let high2 = low0;
  let low3 = low0;
  let high3 = low0;
  for (const end = x + 8 * (n & ~3); x < end; x += 32, a += 32) {
    const low = v128.load(x);
    const high = v128.load(x, 16);
    low0 = addProduct<f64>(low0, low, v128.load(a));
    high0 = addProduct<f64>(high0, high, v128.load(a, 16));
    low1 = addProduct<f64>(low1, low, v128.load(a + stride));
    high1 = addProduct<f64>(high1, high, v128.load(a + stride, 16));
    low2 = addProduct<f64>(low2, low, v128.load(a + 2 * stride));
    high2 = addProduct<f64>(high2, high, v128.load(a + 2 * stride, 16));
    low3 = addProduct<f64>(low3, low, v128.load(a + 3 * stride));
    high3 = addProduct<f64>(high3, high, v128.load(a + 3 * stride, 16));
  }
  park(0, low0, high0);
  park(1, low1, high1);
  park(2, low2, high2);
  park(3, low3, high3);
  let sum0 = sumLanes(parked<f64>(0));
  let sum1 = sumLanes(parked<f64>(1));
  let sum2 = sumLanes(parked<f64>(2));
  let sum3 = sumLanes(parked<f64>(3));
  for (let j = 0; j < (n & 3); j++) {
    sum0 += get(x, j) * get(a, j);
    sum1 += get(x, j) * get(a + stride, j);
    sum2 += get(x, j) * get(a + 2 * stride, j);
    sum3 += get(x, j) * get(a + 3 * stride, j);
  }
  put(y, 0, get(y, 0) + alpha * sum0);
  put(y, 1, get(y, 1) + alpha * sum1);
  put(y, 2, get(y, 2) + alpha * sum2);
  put(y, 3, get(y, 3) + alpha * sum3);
}

/** y += alpha a x */
export function addDots(rows: i32, cols: i32, y: usize, alpha: f64, a: usize, stride: usize, x: usize): void {
  let i = 0;
  for (; i + 4 <= rows; i += 4) addFourDots(cols, y + 8 * i, alpha, a + i * stride, stride, x);
  for (; i < rows; i++) put(y, i, get(y, i) + alpha * dot(cols, a + i * stride, x));
}

function addFourRows(n: i32, y: usize, alpha: f64, a: usize, stride: usize, x: usize): void {
  const x0 = f64x2.splat(alpha * get(x, 0));
  const x1 = f64x2.splat(alpha * get(x, 1));
  const x2 = f64x2.splat(alpha * get(x, 2));
  const x3 = f64x2.splat(alpha * get(x, 3));
  for (const end = y + 8 * (n & ~3); y < end; y += 32, a += 32) {
    let low = f64x2.mul(x0, v128.load(a));
    let high = f64x2.mul(x0, v128.load(a, 16));
    low = addProduct<f64>(low, x1, v128.load(a + stride));
    high = addProduct<f64>(high, x1, v128.load(a + stride, 16));
    low = addProduct<f64>(low, x2, v128.load(a + 2 * stride));
    high = addProduct<f64>(high, x2, v128.load(a + 2 * stride, 16));
    low = addProduct<f64>(low, x3, v128.load(a + 3 * stride));
    high = addProduct<f64>(high, x3, v128.load(a + 3 * stride, 16));
    storeSlot(y, f64x2.add(v128.load(y), low), f64x2.add(v128.load(y, 16), high));
  }
  for (let j = 0; j < (n & 3); j++) {
    let sum: f64 = 0;
    for (let i = 0; i < 4; i++) sum += get(x, i) * get(a + i * stride, j);
    put(y, j, get(y, j) + alpha * sum);
  }
}

/** y += alpha aᵀ x */
export function addRows(rows: i32, cols: i32, y: usize, alpha: f64, a: usize, stride: usize, x: usize): void {
  let i = 0;
  for (; i + 4 <= rows; i += 4) addFourRows(cols, y, alpha, a + i * stride, stride, x + 8 * i);
  for (; i < rows; i++) combine(cols, y, 1, y, alpha * get(x, i), a + i * stride);
}

/** Where to cut a triangle of order n into bands of equal area. */
export function bandStart(band: i32, bands: i32, n: i32): i32 {
  return band === bands ? n : <i32>(<f64>n * sqrt<f64>(<f64>band / <f64>bands)) & ~3;
}

/** (x, y) = (c x − s y, s x + c y) */
export function rotate(n: i32, x: usize, y: usize, c: f64, s: f64): void {
  const cosine = f64x2.splat(c);
  const sine = f64x2.splat(s);
  for (; n >= 2; n -= 2, x += 16, y += 16) {
    const p = v128.load(x);
    const q = v128.load(y);
    v128.store(x, f64x2.sub(f64x2.mul(cosine, p), f64x2.mul(sine, q)));
    v128.store(y, f64x2.add(f64x2.mul(sine, p), f64x2.mul(cosine, q)));
  }
  if (n > 0) {
    const p = load<f64>(x);
    const q = load<f64>(y);
    store<f64>(x, c * p - s * q);
    store<f64>(y, s * p + c * q);
  }
}

/** Exchanges n numbers that lie `xStep` bytes apart with n that lie `yStep` apart. */
export function swap(n: i32, x: usize, xStep: usize, y: usize, yStep: usize): void {
  for (; n > 0; n--, x += xStep, y += yStep) {
    const held = load<f64>(x);
    store<f64>(x, load<f64>(y));
    store<f64>(y, held);
  }
}

/** The place of x[i] when x is sorted, with ties kept in order. */
export function rankOf(i: i32, n: i32, x: usize): i32 {
  const value = get(x, i);
  let rank = 0;
  for (let j = 0; j < i; j++) rank += <i32>(get(x, j) <= value);
  for (let j = i + 1; j < n; j++) rank += <i32>(get(x, j) < value);
  return rank;
}

/** n, rounded up to whole panels. */
export function padded(n: i32): i32 {
  return (n + 3) & ~3;
}

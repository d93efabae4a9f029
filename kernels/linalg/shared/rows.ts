// Operations on the rows of a matrix. Strides are in bytes.
import { combine, dot } from '../vector';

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
  for (; n >= 2; n -= 2, x += 16) v128.store(x, f64x2.splat(0));
  if (n > 0) store<f64>(x, 0);
}

/** out = factor x */
export function copyScaled(n: i32, out: usize, factor: f64, x: usize): void {
  const wide = f64x2.splat(factor);
  for (; n >= 2; n -= 2, out += 16, x += 16) v128.store(out, f64x2.mul(wide, v128.load(x)));
  if (n > 0) store<f64>(out, factor * load<f64>(x));
}

/** x = beta x, where a zero beta wipes out NaN too. */
export function rescale(n: i32, x: usize, beta: f64): void {
  if (beta === 0) clear(n, x);
  else if (beta !== 1) copyScaled(n, x, beta, x);
}

function addFourDots(n: i32, y: usize, alpha: f64, a: usize, stride: usize, x: usize): void {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  for (const end = x + 8 * (n & ~1); x < end; x += 16, a += 16) {
    const pair = v128.load(x);
    s0 = f64x2.add(s0, f64x2.mul(pair, v128.load(a)));
    s1 = f64x2.add(s1, f64x2.mul(pair, v128.load(a + stride)));
    s2 = f64x2.add(s2, f64x2.mul(pair, v128.load(a + 2 * stride)));
    s3 = f64x2.add(s3, f64x2.mul(pair, v128.load(a + 3 * stride)));
  }
  if (n & 1) {
    const last = v128.load64_zero(x);
    s0 = f64x2.add(s0, f64x2.mul(last, v128.load64_zero(a)));
    s1 = f64x2.add(s1, f64x2.mul(last, v128.load64_zero(a + stride)));
    s2 = f64x2.add(s2, f64x2.mul(last, v128.load64_zero(a + 2 * stride)));
    s3 = f64x2.add(s3, f64x2.mul(last, v128.load64_zero(a + 3 * stride)));
  }
  put(y, 0, get(y, 0) + alpha * sumLanes(s0));
  put(y, 1, get(y, 1) + alpha * sumLanes(s1));
  put(y, 2, get(y, 2) + alpha * sumLanes(s2));
  put(y, 3, get(y, 3) + alpha * sumLanes(s3));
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
  for (const end = y + 8 * (n & ~1); y < end; y += 16, a += 16) {
    const first = f64x2.add(f64x2.mul(x0, v128.load(a)), f64x2.mul(x1, v128.load(a + stride)));
    const second = f64x2.add(f64x2.mul(x2, v128.load(a + 2 * stride)), f64x2.mul(x3, v128.load(a + 3 * stride)));
    v128.store(y, f64x2.add(v128.load(y), f64x2.add(first, second)));
  }
  if (n & 1) {
    let sum: f64 = 0;
    for (let i = 0; i < 4; i++) sum += get(x, i) * load<f64>(a + i * stride);
    store<f64>(y, load<f64>(y) + alpha * sum);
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

/** Rows i to i + 3 of a lower triangle, left of column i, as both rows and columns. `i` is even. */
function addFourSymmetric(i: i32, y: usize, a: usize, stride: usize, x: usize): void {
  const x0 = f64x2.splat(get(x, i));
  const x1 = f64x2.splat(get(x, i + 1));
  const x2 = f64x2.splat(get(x, i + 2));
  const x3 = f64x2.splat(get(x, i + 3));
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  for (const end = x + 8 * i; x < end; x += 16, y += 16, a += 16) {
    const pair = v128.load(x);
    let row = v128.load(a);
    s0 = f64x2.add(s0, f64x2.mul(row, pair));
    let sum = f64x2.mul(row, x0);
    row = v128.load(a + stride);
    s1 = f64x2.add(s1, f64x2.mul(row, pair));
    sum = f64x2.add(sum, f64x2.mul(row, x1));
    row = v128.load(a + 2 * stride);
    s2 = f64x2.add(s2, f64x2.mul(row, pair));
    sum = f64x2.add(sum, f64x2.mul(row, x2));
    row = v128.load(a + 3 * stride);
    s3 = f64x2.add(s3, f64x2.mul(row, pair));
    sum = f64x2.add(sum, f64x2.mul(row, x3));
    v128.store(y, f64x2.add(v128.load(y), sum));
  }
  // The 4×4 block on the diagonal, from its lower triangle.
  const a0 = a;
  const a1 = a + stride;
  const a2 = a1 + stride;
  const a3 = a2 + stride;
  const u0 = get(x, 0);
  const u1 = get(x, 1);
  const u2 = get(x, 2);
  const u3 = get(x, 3);
  put(y, 0, get(y, 0) + sumLanes(s0) + (get(a0, 0) * u0 + get(a1, 0) * u1 + get(a2, 0) * u2 + get(a3, 0) * u3));
  put(y, 1, get(y, 1) + sumLanes(s1) + (get(a1, 0) * u0 + get(a1, 1) * u1 + get(a2, 1) * u2 + get(a3, 1) * u3));
  put(y, 2, get(y, 2) + sumLanes(s2) + (get(a2, 0) * u0 + get(a2, 1) * u1 + get(a2, 2) * u2 + get(a3, 2) * u3));
  put(y, 3, get(y, 3) + sumLanes(s3) + (get(a3, 0) * u0 + get(a3, 1) * u1 + get(a3, 2) * u2 + get(a3, 3) * u3));
}

/**
 * y += the part of a x that comes from rows `from` (even) to `to` of the lower triangle of a symmetric a. Callers
 * that repeat it alternate `upward`, so as to start on the rows that are still in the cache.
 */
export function addSymmetric(from: i32, to: i32, y: usize, a: usize, stride: usize, x: usize, upward: bool): void {
  const whole = (to - from) & ~3;
  for (let done = 0; done < whole; done += 4) {
    const i = from + (upward ? whole - 4 - done : done);
    addFourSymmetric(i, y, a + i * stride, stride, x);
  }
  for (let i = from + whole; i < to; i++) {
    const row = a + i * stride;
    combine(i, y, 1, y, get(x, i), row);
    put(y, i, get(y, i) + dot(i + 1, row, x));
  }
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

// Entrywise work on n × n matrices with a diagonal one, whose diagonal is given as a vector. A task has `chunk` rows.
import { bandStart, clear, copyScaled, get, put } from './shared/rows';

function scaleRow(n: i32, out: usize, a: usize, factor: f64, columns: usize): void {
  const end = <usize>n * 8;
  const splat = f64x2.splat(factor);
  let at: usize = 0;
  for (; at + 16 <= end; at += 16) {
    v128.store(out + at, f64x2.mul(f64x2.mul(v128.load(a + at), v128.load(columns + at)), splat));
  }
  if (at < end) store<f64>(out + at, load<f64>(a + at) * load<f64>(columns + at) * factor);
}

export function scaleBothSides(
  task: i32,
  _thread: i32,
  chunk: i32,
  n: i32,
  out: usize,
  a: usize,
  rows: usize,
  columns: usize,
): void {
  for (let i = task * chunk; i < min(n, (task + 1) * chunk); i++) {
    scaleRow(n, out + 8 * n * i, a + 8 * n * i, get(rows, i), columns);
  }
}

/** A task has one of `bands` bands of equal area. */
export function scaleLower(task: i32, _thread: i32, bands: i32, n: i32, out: usize, a: usize, scales: usize): void {
  for (let i = bandStart(task, bands, n), end = bandStart(task + 1, bands, n); i < end; i++) {
    scaleRow(i + 1, out + 8 * n * i, a + 8 * n * i, get(scales, i), scales);
  }
}

function divideRow(n: i32, a: usize, own: f64, v: usize): void {
  const splat = f64x2.splat(own);
  for (; n >= 2; n -= 2, a += 16, v += 16) {
    v128.store(a, f64x2.div(f64x2.add(v128.load(a), v128.load(a)), f64x2.add(splat, v128.load(v))));
  }
  if (n > 0) store<f64>(a, (2 * load<f64>(a)) / (own + load<f64>(v)));
}

export function divideByMeans(task: i32, _thread: i32, chunk: i32, n: i32, a: usize, v: usize): void {
  for (let i = task * chunk; i < min(n, (task + 1) * chunk); i++) divideRow(n, a + 8 * n * i, get(v, i), v);
}

export function lowerHalf(task: i32, _thread: i32, chunk: i32, n: i32, out: usize, a: usize): void {
  for (let i = task * chunk; i < min(n, (task + 1) * chunk); i++) {
    const row = out + 8 * n * i;
    copyScaled(i, row, 1, a + 8 * n * i);
    put(row, i, get(a + 8 * n * i, i) / 2);
    clear(n - i - 1, row + 8 * i + 8);
  }
}

/** Whether all entries off the diagonal are zeros. */
export function isDiagonal(n: i32, a: usize): bool {
  // Each diagonal entry is followed by n others.
  for (let i = 0; i + 1 < n; i++, a += 8 * n + 8) {
    let found = f64x2.splat(0);
    for (let j = 1; j < n; j += 2) found = v128.or(found, f64x2.ne(v128.load(a + 8 * j), f64x2.splat(0)));
    if (v128.any_true(found) || get(a, n) !== 0) return false;
  }
  return true;
}

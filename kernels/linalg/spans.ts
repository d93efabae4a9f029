// Operations on long vectors, with one task for each `span` entries.
import { clear } from './shared/rows';
import { combine, dot } from './vector';

export function combineSpan(
  task: i32,
  _thread: i32,
  span: i32,
  n: i32,
  out: usize,
  a: f64,
  x: usize,
  b: f64,
  y: usize,
): void {
  const at = <usize>(task * span) * 8;
  combine(min(span, n - task * span), out + at, a, x + at, b, y + at);
}

/** sums[task] = that span's part of x · y */
export function dotSpan(task: i32, _thread: i32, span: i32, n: i32, sums: usize, x: usize, y: usize): void {
  const at = <usize>(task * span) * 8;
  store<f64>(sums + 8 * task, dot(min(span, n - task * span), x + at, y + at));
}

export function clearSpan(task: i32, _thread: i32, span: i32, n: i32, x: usize): void {
  clear(min(span, n - task * span), x + <usize>(task * span) * 8);
}

export function sumEntries(n: i32, x: usize): f64 {
  let sum: f64 = 0;
  for (let i = 0; i < n; i++) sum += load<f64>(x + 8 * i);
  return sum;
}

/** out = a x + b y + c z */
export function combineThreeSpan(
  task: i32,
  _thread: i32,
  span: i32,
  n: i32,
  out: usize,
  a: f64,
  x: usize,
  b: f64,
  y: usize,
  c: f64,
  z: usize,
): void {
  const end = <usize>min(n, (task + 1) * span) * 8;
  let at = <usize>(task * span) * 8;
  for (; at + 16 <= end; at += 16) {
    const sum = f64x2.add(f64x2.mul(f64x2.splat(a), v128.load(x + at)), f64x2.mul(f64x2.splat(b), v128.load(y + at)));
    v128.store(out + at, f64x2.add(sum, f64x2.mul(f64x2.splat(c), v128.load(z + at))));
  }
  if (at < end) store<f64>(out + at, a * load<f64>(x + at) + b * load<f64>(y + at) + c * load<f64>(z + at));
}

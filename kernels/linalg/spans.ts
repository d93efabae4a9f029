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

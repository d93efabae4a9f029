// Products with a sparse matrix whose row i has the entries start[i] ≤ e < start[i + 1].
import { get, put } from '../linalg/shared/rows';

/** out = a x, for `span` rows a task. */
export function applySparseRows(
  task: i32,
  _thread: i32,
  span: i32,
  rows: i32,
  start: usize,
  index: usize,
  value: usize,
  x: usize,
  out: usize,
): void {
  let e = load<i32>(start + 4 * task * span);
  for (let i = task * span, last = min(rows, i + span); i < last; i++) {
    let sum: f64 = 0;
    for (const end = load<i32>(start + 4 * i, 4); e < end; e++) sum += get(value, e) * get(x, load<i32>(index + 4 * e));
    put(out, i, sum);
  }
}

/** out += factor aᵀ y */
export function addSparseRows(
  rows: i32,
  start: usize,
  index: usize,
  value: usize,
  factor: f64,
  y: usize,
  out: usize,
): void {
  for (let i = 0, e = 0; i < rows; i++) {
    const weight = factor * get(y, i);
    for (const end = load<i32>(start + 4 * i, 4); e < end; e++) {
      const at = out + 8 * load<i32>(index + 4 * e);
      store<f64>(at, load<f64>(at) + weight * get(value, e));
    }
  }
}

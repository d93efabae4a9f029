// Products with a symmetric n × n matrix of which only the entries in a pattern matter. The pattern lists the columns
// of row i, from both triangles and ascending, at start[i] ≤ e < start[i + 1]. Task t takes every `tasks`-th row.
import { combine, dot } from '../linalg/vector';

/** out = S L */
export function patternTimesDense(
  task: i32,
  _thread: i32,
  tasks: i32,
  n: i32,
  start: usize,
  columns: usize,
  s: usize,
  l: usize,
  out: usize,
): void {
  const row = <usize>n * 8;
  for (let i = task; i < n; i += tasks) {
    const target = out + i * row;
    memory.fill(target, 0, row);
    for (let e = load<i32>(start + 4 * i), end = load<i32>(start + 4 * i, 4); e < end; e++) {
      const j = <usize>load<i32>(columns + 4 * e);
      const value = load<f64>(s + i * row + 8 * j);
      if (value !== 0) combine(n, target, 1, target, value, l + j * row);
    }
  }
}

/** The pattern's entries of T Lᵀ + L Tᵀ. */
export function symmetricProductOnPattern(
  task: i32,
  _thread: i32,
  tasks: i32,
  n: i32,
  start: usize,
  columns: usize,
  t: usize,
  l: usize,
  out: usize,
): void {
  const row = <usize>n * 8;
  for (let i = <usize>task; i < <usize>n; i += tasks) {
    for (let e = load<i32>(start + 4 * i), end = load<i32>(start + 4 * i, 4); e < end; e++) {
      const j = <usize>load<i32>(columns + 4 * e);
      if (j > i) break;
      const half = dot(n, t + i * row, l + j * row);
      const value = half + (i === j ? half : dot(n, t + j * row, l + i * row));
      store<f64>(out + i * row + 8 * j, value);
      store<f64>(out + j * row + 8 * i, value);
    }
  }
}

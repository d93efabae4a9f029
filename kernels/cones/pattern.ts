// Products with a sparse n × n matrix, or of which only a pattern of entries matters. A pattern lists the columns of
// row i, up to the diagonal, at start[i] ≤ e < start[i + 1]. Task t takes every `tasks`-th row.
import { clear, copyScaled, get } from '../linalg/shared/rows';
import { combine, dot } from '../linalg/vector';

/** The nonzeros of an n × n matrix, or some number above `most` if there are more. */
export function countNonzeros(n: i32, s: usize, most: i32): i32 {
  let count = 0;
  for (let i = 0; i < n && count <= most; i++, s += 8 * n) {
    let found = i64x2.splat(0);
    for (let j = 0; j + 2 <= n; j += 2) found = i64x2.sub(found, f64x2.ne(v128.load(s + 8 * j), f64x2.splat(0)));
    count += <i32>(i64x2.extract_lane(found, 0) + i64x2.extract_lane(found, 1)) + (n & <i32>(get(s, n - 1) !== 0));
  }
  return count;
}

/** out = S L, skipping the zeros of S. */
export function sparseTimesDense(task: i32, _thread: i32, tasks: i32, n: i32, s: usize, l: usize, out: usize): void {
  const row = <usize>n * 8;
  for (let i = task; i < n; i += tasks) {
    const target = out + i * row;
    let isFresh = true;
    for (let j = 0; j < n; j++) {
      const value = get(s + i * row, j);
      if (value === 0) continue;
      if (isFresh) copyScaled(n, target, value, l + j * row);
      else combine(n, target, 1, target, value, l + j * row);
      isFresh = false;
    }
    if (isFresh) clear(n, target);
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
      const half = dot(n, t + i * row, l + j * row);
      const value = half + (i === j ? half : dot(n, t + j * row, l + i * row));
      store<f64>(out + i * row + 8 * j, value);
      store<f64>(out + j * row + 8 * i, value);
    }
  }
}

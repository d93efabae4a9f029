// The entrywise parts of the projections on cones. A packed matrix is its lower triangle row by row, with √2 times each
// entry off the diagonal, so that packing keeps inner products.
import { eigenSmall } from '../linalg/eigen';
import { addRows, bandStart, clear, copyScaled, get, put } from '../linalg/shared/rows';
import { combine, dot } from '../linalg/vector';

function rowAt(packed: usize, i: i32): usize {
  return packed + 4 * <usize>i * <usize>(i + 1);
}

export function keepPositive(n: i32, s: usize, x: usize): void {
  let i = 0;
  for (; i + 2 <= n; i += 2) v128.store(x + 8 * i, f64x2.pmax(v128.load(s + 8 * i), f64x2.splat(0)));
  if (i < n) put(x, i, max(0, get(s, i)));
}

export function projectSecondOrder(n: i32, s: usize, x: usize): void {
  const head = get(s, 0);
  const length = sqrt(dot(n - 1, s + 8, s + 8));
  if (length <= head) copyScaled(n, x, 1, s);
  else if (length <= -head) clear(n, x);
  else {
    copyScaled(n, x, (head + length) / (2 * length), s);
    put(x, 0, (head + length) / 2);
  }
}

/** One band of the lower triangle of a. */
export function unpackLower(task: i32, _thread: i32, bands: i32, n: i32, packed: usize, a: usize): void {
  for (let i = bandStart(task, bands, n), end = bandStart(task + 1, bands, n); i < end; i++) {
    copyScaled(i, a + 8 * n * i, Math.SQRT1_2, rowAt(packed, i));
    put(a + 8 * n * i, i, get(rowAt(packed, i), i));
  }
}

/** One band of packed = a + kept × packed, from the lower triangle of a. */
export function packLower(task: i32, _thread: i32, bands: i32, n: i32, packed: usize, kept: f64, a: usize): void {
  for (let i = bandStart(task, bands, n), end = bandStart(task + 1, bands, n); i < end; i++) {
    const row = rowAt(packed, i);
    if (kept === 0) clear(i + 1, row);
    combine(i, row, kept, row, Math.SQRT2, a + 8 * n * i);
    put(row, i, kept * get(row, i) + get(a + 8 * n * i, i));
  }
}

/** The whole projection of a small packed matrix. `room` holds n² + 2n numbers. */
export function projectSmallPsd(scratch: usize, n: i32, s: usize, x: usize, room: usize): void {
  const values = room + 8 * n * n;
  const column = values + 8 * n;
  unpackLower(0, 0, 1, n, s, room);
  eigenSmall(scratch, n, room, values);
  let first = 0;
  while (first < n && get(values, first) <= 0) first++;
  const vectors = room + 8 * n * first;
  for (let i = 0; i < n; i++) {
    for (let k = first; k < n; k++) put(column, k - first, get(values, k) * get(room + 8 * n * k, i));
    const row = rowAt(x, i);
    clear(i + 1, row);
    addRows(n - first, i + 1, row, Math.SQRT2, vectors, 8 * n, column);
    put(row, i, Math.SQRT1_2 * get(row, i));
  }
}

/** The squared length of each row of e, as the first of its two sums. */
export function measureRows(rows: i32, n: i32, e: usize, sums: usize): void {
  for (let i = 0; i < rows; i++, e += 8 * n) put(sums, 2 * i, dot(n, e, e));
}

/** Σ (row[j] min(1, longest / (size + sizes[j])))² for first ≤ j < end. */
function sumNonlinear(first: i32, end: i32, row: usize, size: f64, sizes: usize, longest: f64): f64 {
  let sums = f64x2.splat(0);
  const most = f64x2.splat(longest);
  let j = first;
  for (; j + 2 <= end; j += 2) {
    const gap = f64x2.pmax(most, f64x2.add(f64x2.splat(size), v128.load(sizes + 8 * j)));
    const term = f64x2.div(v128.load(row + 8 * j), gap);
    sums = f64x2.add(sums, f64x2.mul(term, term));
  }
  const last = j < end ? get(row, j) / max(longest, size + get(sizes, j)) : 0;
  return longest * longest * (f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1) + last * last);
}

/**
 * For every `tasks`th of the rows of E: sets its second sum to its part of the squared error of the linear rung, and
 * replaces the first `minor` rows by those of Ω ∘ E, halved in the first `minor` columns. `sizes` are the |λ|.
 */
export function weighRows(
  task: i32,
  _thread: i32,
  tasks: i32,
  rows: i32,
  minor: i32,
  n: i32,
  e: usize,
  sizes: usize,
  longest: f64,
  sums: usize,
): void {
  for (let i = task; i < rows; i += tasks) {
    const row = e + 8 * n * i;
    const size = get(sizes, i);
    // The columns past `rows` stand for their mirror images too.
    const error =
      sumNonlinear(0, rows, row, size, sizes, longest) + 2 * sumNonlinear(rows, n, row, size, sizes, longest);
    put(sums, 2 * i + 1, error);
    if (i >= minor) continue;
    copyScaled(minor, row, 0.5, row);
    for (let j = minor; j < n; j++) put(row, j, (get(row, j) * size) / (size + get(sizes, j)));
  }
}

/** y = a x, for a packed matrix. */
export function multiplyPackedVector(n: i32, y: usize, packed: usize, x: usize): void {
  for (let i = 0; i < n; i++) {
    const row = rowAt(packed, i);
    put(y, i, Math.SQRT1_2 * dot(i, row, x) + get(row, i) * get(x, i));
    combine(i, y, 1, y, Math.SQRT1_2 * get(x, i), row);
  }
}

// The entries of the Schur matrix for constraints that are sums of ±v vᵀ.
//
// `owners` has each vector's constraint, ascending, and `signs` its ±1. `rowAt` and `columnOf` are the tables of a `Clique`.
import { copyScaled, get, put } from '../linalg/shared/rows';
import { dot } from '../linalg/vector';

function item(list: usize, index: i32): i32 {
  return load<i32>(list + 4 * index);
}

function addAt(at: usize, value: f64): void {
  store<f64>(at, load<f64>(at) + value);
}

/**
 * Adds ±G[k, l]² to M for the entries l ≤ k of a tile of G that starts at (top, left). A constraint's vectors all go to
 * one task, since they add to the same row.
 */
export function lowRankSquares(
  task: i32,
  _thread: i32,
  tasks: i32,
  tile: usize,
  top: i32,
  rows: i32,
  left: i32,
  cols: i32,
  owners: usize,
  signs: usize,
  rowAt: usize,
  columnOf: usize,
): void {
  for (let k = top, turn = 0; k < top + rows; k++) {
    const owner = item(owners, k);
    if (k > top && owner !== item(owners, k - 1)) turn++;
    if (turn % tasks !== task) continue;
    const row = <usize>load<u32>(rowAt + 4 * owner);
    const sign = load<f64>(signs + 8 * k);
    let at = tile + 8 * <usize>(k - top) * cols;
    for (let l = left, end = min(left + cols, k + 1); l < end; l++, at += 8) {
      const other = item(owners, l);
      const entry = load<f64>(at);
      const square = sign * load<f64>(signs + 8 * l) * entry * entry;
      // Within one constraint, (l, k) is a term of the same entry.
      addAt(row + 8 * item(columnOf, other), other === owner && l < k ? 2 * square : square);
    }
  }
}

/**
 * Adds ±qᵀAq to M for sparse matrices A and `count` vectors q, which are the columns of a matrix with an even `stride`.
 * `start` bounds each matrix's entries, which have a row and a column in `places`, and values doubled off the diagonal.
 * Each thread has `stride` numbers of `room`.
 */
export function lowRankBesideSparse(
  task: i32,
  thread: i32,
  tasks: i32,
  rows: i32,
  constraints: usize,
  start: usize,
  places: usize,
  weights: usize,
  q: usize,
  stride: i32,
  count: i32,
  owners: usize,
  signs: usize,
  room: usize,
  rowAt: usize,
  columnOf: usize,
): void {
  const bytes: usize = 8 * stride;
  const sums = room + thread * bytes;
  for (let r = task; r < rows; r += tasks) {
    for (let at: usize = 0; at < bytes; at += 16) v128.store(sums + at, f64x2.splat(0));
    for (let e = item(start, r), end = item(start, r + 1); e < end; e++) {
      const weight = v128.load64_splat(weights + 8 * e);
      const first = q + bytes * item(places, 2 * e);
      const second = q + bytes * item(places, 2 * e + 1);
      for (let at: usize = 0; at < bytes; at += 16) {
        const term = f64x2.mul(f64x2.mul(weight, v128.load(first + at)), v128.load(second + at));
        v128.store(sums + at, f64x2.add(v128.load(sums + at), term));
      }
    }
    const i = item(constraints, r);
    for (let k = 0; k < count; k++) {
      const j = item(owners, k);
      const entry = <usize>load<u32>(rowAt + 4 * max(i, j)) + 8 * item(columnOf, min(i, j));
      addAt(entry, load<f64>(signs + 8 * k) * load<f64>(sums + 8 * k));
    }
  }
}

/** Row k of `out` is row k of `rows` times weights[k]. */
export function lowRankWeigh(
  task: i32,
  _thread: i32,
  chunk: i32,
  count: i32,
  n: i32,
  out: usize,
  rows: usize,
  weights: usize,
): void {
  for (let k = task * chunk; k < min(count, (task + 1) * chunk); k++) {
    copyScaled(n, out + 8 * n * k, get(weights, k), rows + 8 * n * k);
  }
}

/** out[k] is the product of row k of a with row k of b. */
export function lowRankDots(
  task: i32,
  _thread: i32,
  chunk: i32,
  count: i32,
  n: i32,
  out: usize,
  a: usize,
  b: usize,
): void {
  for (let k = task * chunk; k < min(count, (task + 1) * chunk); k++) put(out, k, dot(n, a + 8 * n * k, b + 8 * n * k));
}

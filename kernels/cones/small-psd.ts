// The operations of the PSD cone on many blocks, each so small that a call from JavaScript would cost more than its
// work. A task takes the blocks that the table gives it. Those that find a least number write it to results[task].
import { eigenSmall, smallestEigenvalueSmall } from '../linalg/eigen';
import { setIdentity } from '../linalg/matrix';
import { clear, copyScaled, get, put } from '../linalg/shared/rows';
import { factorWhole } from '../linalg/triangular';
import { combine } from '../linalg/vector';
import {
  congruence,
  firstEntry,
  firstOrder,
  firstValue,
  hasOnlyDiagonal,
  isAbove,
  mirror,
  ownScratch,
  product,
  spare,
} from './shared/small';

export function squareBlocks(task: i32, thread: i32, scratch: usize, table: usize, x: usize, out: usize): void {
  let at = firstEntry(table, task);
  for (let k = firstOrder(table, task); k < firstOrder(table, task + 1); k += 4) {
    const n = load<i32>(k);
    product(ownScratch(scratch, thread), n, out + at, x + at, false, x + at, false);
    mirror(n, out + at);
    at += 8 * n * n;
  }
}

export function divideBlocks(task: i32, _thread: i32, _scratch: usize, table: usize, v: usize, x: usize): void {
  let at = firstEntry(table, task);
  for (let k = firstOrder(table, task); k < firstOrder(table, task + 1); k += 4) {
    const n = load<i32>(k);
    for (let i = 0; i < n; i++) {
      const own = get(v + at, i * n + i);
      for (let j = 0; j <= i; j++)
        put(x + at, i * n + j, (2 * get(x + at, i * n + j)) / (own + get(v + at, j * n + j)));
    }
    mirror(n, x + at);
    at += 8 * n * n;
  }
}

/** Replaces each block by its eigenvectors, as rows. */
export function decomposeBlocks(task: i32, thread: i32, scratch: usize, table: usize, x: usize, values: usize): void {
  x += firstEntry(table, task);
  values += firstValue(table, task);
  for (let k = firstOrder(table, task); k < firstOrder(table, task + 1); k += 4) {
    const n = load<i32>(k);
    if (hasOnlyDiagonal(n, x)) {
      for (let i = 0; i < n; i++) put(values, i, get(x, i * n + i));
      setIdentity(n, x);
    } else eigenSmall(ownScratch(scratch, thread), n, x, values);
    x += 8 * n * n;
    values += 8 * n;
  }
}

/** The inverse of `decomposeBlocks`. */
export function composeBlocks(task: i32, thread: i32, scratch: usize, table: usize, x: usize, values: usize): void {
  scratch = ownScratch(scratch, thread);
  x += firstEntry(table, task);
  values += firstValue(table, task);
  const vectors = spare(scratch, 0);
  const weighted = spare(scratch, 1);
  for (let k = firstOrder(table, task); k < firstOrder(table, task + 1); k += 4) {
    const n = load<i32>(k);
    copyScaled(n * n, vectors, 1, x);
    for (let i = 0; i < n; i++) copyScaled(n, weighted + 8 * n * i, get(values, i), x + 8 * n * i);
    product(scratch, n, x, vectors, true, weighted, false);
    mirror(n, x);
    x += 8 * n * n;
    values += 8 * n;
  }
}

/** out = L s Lᵀ, or Lᵀ s L if `flip`. */
export function congruenceBlocks(
  task: i32,
  thread: i32,
  scratch: usize,
  table: usize,
  scaling: usize,
  flip: i32,
  s: usize,
  out: usize,
): void {
  let at = firstEntry(table, task);
  for (let k = firstOrder(table, task); k < firstOrder(table, task + 1); k += 4) {
    const n = load<i32>(k);
    congruence(ownScratch(scratch, thread), n, out + at, scaling + at, flip !== 0, s + at);
    at += 8 * n * n;
  }
}

/** As `PsdCone.rescale`. */
function rescaleBlock(
  scratch: usize,
  n: i32,
  scaling: usize,
  x: usize,
  z: usize,
  nextScaling: usize,
  nextV: usize,
): f64 {
  if (!(factorWhole(scratch, n, x, 0) > 0)) return f64.NaN;
  congruence(scratch, n, z, x, true, z);
  const values = spare(scratch, 1);
  eigenSmall(scratch, n, z, values);
  if (!(get(values, 0) > 0)) return f64.NaN;
  clear(n * n, nextV);
  for (let i = 0; i < n; i++) {
    const root = sqrt(get(values, i));
    put(nextV, i * n + i, root);
    copyScaled(n, z + 8 * n * i, 1 / sqrt(root), z + 8 * n * i);
  }
  product(scratch, n, spare(scratch, 0), x, false, z, true);
  product(scratch, n, nextScaling, scaling, false, spare(scratch, 0), false);
  return get(nextV, 0);
}

export function rescaleBlocks(
  task: i32,
  thread: i32,
  scratch: usize,
  table: usize,
  results: usize,
  scaling: usize,
  x: usize,
  z: usize,
  nextScaling: usize,
  nextV: usize,
): void {
  let at = firstEntry(table, task);
  let lowest: f64 = f64.POSITIVE_INFINITY;
  for (let k = firstOrder(table, task); k < firstOrder(table, task + 1) && lowest > 0; k += 4) {
    const n = load<i32>(k);
    lowest = min(
      lowest,
      rescaleBlock(ownScratch(scratch, thread), n, scaling + at, x + at, z + at, nextScaling + at, nextV + at),
    );
    at += 8 * n * n;
  }
  put(results, task, lowest);
}

function lowerBound(scratch: usize, n: i32, a: usize, lowest: f64): f64 {
  return isAbove(scratch, n, a, lowest) ? lowest : min(lowest, smallestEigenvalueSmall(scratch, n, a));
}

/** The least of 0 and λmin(V^(−1/2) d V^(−1/2)). */
export function lowestRatioOfBlocks(
  task: i32,
  thread: i32,
  scratch: usize,
  table: usize,
  results: usize,
  v: usize,
  d: usize,
): void {
  scratch = ownScratch(scratch, thread);
  const ratio = spare(scratch, 1);
  const roots = spare(scratch, 2);
  let at = firstEntry(table, task);
  let lowest: f64 = 0;
  for (let k = firstOrder(table, task); k < firstOrder(table, task + 1); k += 4) {
    const n = load<i32>(k);
    for (let i = 0; i < n; i++) {
      put(roots, i, 1 / sqrt(get(v + at, i * n + i)));
      for (let j = 0; j <= i; j++) put(ratio, i * n + j, get(d + at, i * n + j) * get(roots, i) * get(roots, j));
    }
    lowest = lowerBound(scratch, n, ratio, lowest);
    at += 8 * n * n;
  }
  put(results, task, lowest);
}

/** λmin((V + α dx)(V + α dz)), or a number that is not positive if either is outside the cone. */
export function lowestProductOfBlocks(
  task: i32,
  thread: i32,
  scratch: usize,
  table: usize,
  results: usize,
  v: usize,
  dx: usize,
  dz: usize,
  alpha: f64,
): void {
  scratch = ownScratch(scratch, thread);
  const x = spare(scratch, 1);
  const z = spare(scratch, 2);
  let at = firstEntry(table, task);
  let lowest: f64 = f64.POSITIVE_INFINITY;
  for (let k = firstOrder(table, task); k < firstOrder(table, task + 1) && lowest > 0; k += 4) {
    const n = load<i32>(k);
    combine(n * n, x, 1, v + at, alpha, dx + at);
    combine(n * n, z, 1, v + at, alpha, dz + at);
    if (factorWhole(scratch, n, x, 0) > 0) {
      congruence(scratch, n, z, x, true, z);
      lowest = lowerBound(scratch, n, z, lowest);
    } else lowest = 0;
    at += 8 * n * n;
  }
  put(results, task, lowest);
}

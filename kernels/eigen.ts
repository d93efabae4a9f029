// Eigendecompositions of matrices small enough for one call, and the last step of larger ones.
import { normalizeLower, reduceUnblocked } from './householder';
import { setIdentity } from './matrix';
import { addDots, clear, copyScaled, get, put } from './shared/rows';
import { diagonalize, lowestEigenvalue } from './tridiagonal';
import { combine } from './vector';

/** z = the product of the reflectors in a. `w` holds n numbers. */
function accumulate(n: i32, z: usize, a: usize, w: usize): void {
  const stride: usize = 8 * n;
  setIdentity(n, z);
  for (let i = 2; i < n; i++) {
    const v = a + i * stride;
    clear(i, w);
    addDots(i, i, w, 1, z, stride, v);
    for (let r = 0; r < i; r++) combine(i, z + r * stride, 1, z + r * stride, -get(w, r), v);
  }
}

/** Writes scale × d to `values` in ascending order, and the rows of z to `out` in the same order. */
export function sortEigenpairs(n: i32, cols: i32, values: usize, out: usize, scale: f64, d: usize, z: usize): void {
  for (let i = 0; i < n; i++) {
    const value = get(d, i);
    let rank = 0;
    for (let j = 0; j < i; j++) rank += <i32>(get(d, j) <= value);
    for (let j = i + 1; j < n; j++) rank += <i32>(get(d, j) < value);
    put(values, rank, scale * value);
    copyScaled(cols, out + 8 * cols * rank, 1, z + 8 * cols * i);
  }
}

/** The whole decomposition of a small matrix; the eigenvectors replace it if `vectors` is set. */
export function eigenSmall(scratch: usize, n: i32, a: usize, values: usize, vectors: bool): void {
  const scale = normalizeLower(n, a);
  if (!(scale > 0)) {
    for (let i = 0; i < n; i++) put(values, i, scale);
    return;
  }
  const stride: usize = 8 * n;
  const d = scratch;
  const e = d + stride;
  const w = e + stride;
  const z = w + stride;
  const cols = vectors ? n : 0;
  reduceUnblocked(n, a, stride, d, e, w);
  if (vectors) accumulate(n, z, a, w);
  diagonalize(n, d, e, z, cols, stride);
  sortEigenpairs(n, cols, values, a, scale, d, z);
}

/** The smallest eigenvalue of a small matrix, which is preserved. */
export function smallestEigenvalueSmall(scratch: usize, n: i32, a: usize): f64 {
  const d = scratch + 8 * n * n;
  const e = d + 8 * n;
  copyScaled(n * n, scratch, 1, a);
  const scale = normalizeLower(n, scratch);
  reduceUnblocked(n, scratch, 8 * n, d, e, e + 8 * n);
  return scale * lowestEigenvalue(n, d, e);
}

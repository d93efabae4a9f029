// Eigendecompositions of matrices small enough for one call.
import { normalizeLower, reduceUnblocked } from './householder';
import { setIdentity } from './matrix';
import { addDots, clear, copyScaled, get, put, rankOf } from './shared/rows';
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

/** The whole decomposition of a small matrix, which the eigenvectors replace. */
export function eigenSmall(scratch: usize, n: i32, a: usize, values: usize): void {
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
  reduceUnblocked(n, a, stride, d, e, w);
  accumulate(n, z, a, w);
  diagonalize(n, d, e, z, n, stride);
  for (let i = 0; i < n; i++) {
    const rank = rankOf(i, n, d);
    put(values, rank, scale * get(d, i));
    copyScaled(n, a + rank * stride, 1, z + i * stride);
  }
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

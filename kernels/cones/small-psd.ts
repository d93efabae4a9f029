// Whole operations of the PSD cone on blocks so small that a call from JavaScript costs more than a product.

import { smallestEigenvalueSmall } from '../linalg/eigen';
import { productSmall } from '../linalg/product';
import { get, put } from '../linalg/shared/rows';

/** out = F s Fᵀ, where F has the given strides in bytes. `room` holds n² numbers. */
export function congruenceSmall(n: i32, out: usize, f: usize, fRow: usize, fCol: usize, s: usize, room: usize): void {
  const row = <usize>n * 8;
  productSmall(n, n, n, room, row, f, fRow, fCol, s, row, 8, 1, 0);
  productSmall(n, n, n, out, row, room, row, 8, f, fCol, fRow, 1, 0);
  for (let i = 1; i < n; i++) for (let j = 0; j < i; j++) put(out, j * n + i, get(out, i * n + j));
}

/** λmin(V^(−1/2) d V^(−1/2)), for a diagonal V. `room` holds n² + n numbers. */
export function lowestRatioSmall(scratch: usize, n: i32, v: usize, d: usize, room: usize): f64 {
  const roots = room + 8 * n * n;
  for (let i = 0; i < n; i++) {
    put(roots, i, 1 / Math.sqrt(get(v, i * n + i)));
    for (let j = 0; j <= i; j++) put(room, i * n + j, get(d, i * n + j) * get(roots, i) * get(roots, j));
  }
  return smallestEigenvalueSmall(scratch, n, room);
}

/** λmin((V + α dx)(V + α dz)), or 0 unless the first is positive definite. `room` holds 4n² numbers. */
export function lowestProductSmall(
  scratch: usize,
  n: i32,
  v: usize,
  dx: usize,
  dz: usize,
  alpha: f64,
  room: usize,
): f64 {
  const bytes = <usize>n * n * 8;
  const z = room + bytes;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      const at = i * n + j;
      put(z, at, get(v, at) + alpha * get(dz, at));
      // Row i of the Cholesky factor.
      let sum: f64 = j > i ? 0 : get(v, at) + alpha * get(dx, at);
      for (let k = 0; k < j && j <= i; k++) sum -= get(room, i * n + k) * get(room, j * n + k);
      if (j === i && !(sum > 0)) return 0;
      put(room, at, j < i ? sum / get(room, j * n + j) : Math.sqrt(sum));
    }
  }
  congruenceSmall(n, z + bytes, room, 8, 8 * n, z, z + 2 * bytes);
  return smallestEigenvalueSmall(scratch, n, z + bytes);
}

// Eigenvalues by plain loops, which share nothing with the solver's.
import { identity, product, tabulate, transpose } from './oracle.js';

export function dot(x: ArrayLike<number>, y: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

export const norm = (x: ArrayLike<number>) => Math.sqrt(dot(x, x));

/** x + factor × y */
export const plus = (x: Float64Array, factor: number, y: ArrayLike<number>) =>
  x.map((value, i) => value + factor * y[i]);

/** Lᵀ A L */
export const congruence = (a: ArrayLike<number>, l: ArrayLike<number>, n: number) =>
  product(transpose(l, n), product(a, l, n), n);

/** Jacobi's method. The eigenvectors are the columns of `vectors`. */
function diagonalize(symmetric: ArrayLike<number>, n: number) {
  const a = Float64Array.from(symmetric);
  const vectors = identity(n);
  const rotate = (m: Float64Array, p: number, q: number, step: number, c: number, s: number) => {
    for (let k = 0; k < n; k++, p += step, q += step) {
      const first = m[p];
      m[p] = c * first - s * m[q];
      m[q] = s * first + c * m[q];
    }
  };
  for (let sweep = 0, turned = true; turned && sweep < 50; sweep++) {
    turned = false;
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        if (!(Math.abs(a[p * n + q]) > 1e-17 * Math.sqrt(Math.abs(a[p * n + p] * a[q * n + q])))) continue;
        turned = true;
        const angle = Math.atan((2 * a[p * n + q]) / (a[q * n + q] - a[p * n + p])) / 2;
        const [c, s] = [Math.cos(angle), Math.sin(angle)];
        rotate(a, p, q, n, c, s);
        rotate(a, p * n, q * n, 1, c, s);
        rotate(vectors, p, q, n, c, s);
        a[p * n + q] = a[q * n + p] = 0;
      }
    }
  }
  return { values: tabulate(n, 1, (i) => a[i * n + i]), vectors };
}

/** In ascending order. */
export const eigenvaluesOf = (a: ArrayLike<number>, n: number) => diagonalize(a, n).values.sort();

export function matrixFunction(a: ArrayLike<number>, n: number, map: (eigenvalue: number) => number): Float64Array {
  const { values, vectors } = diagonalize(a, n);
  const mapped = tabulate(n, n, (i, j) => (i === j ? map(values[i]) : 0));
  return congruence(mapped, transpose(vectors, n), n);
}

/** The eigenvalues of X Z in ascending order, or NaNs unless X is positive semidefinite. */
export const productEigenvalues = (x: ArrayLike<number>, z: ArrayLike<number>, n: number) =>
  eigenvaluesOf(congruence(z, matrixFunction(x, n, Math.sqrt), n), n);

/** [[Re, −Im], [Im, Re]] */
export function realForm(hermitian: ArrayLike<number>, n: number): Float64Array {
  return tabulate(2 * n, 2 * n, (i, j) => {
    const at = (i % n) * n + (j % n);
    return i < n === j < n ? hermitian[at] : (i < n ? -1 : 1) * hermitian[n * n + at];
  });
}

/** How far a block of X or Z is inside its cone. It is negative outside. */
export function lowestEigenvalue({ type, size }, x: Float64Array, side: 'X' | 'Z'): number {
  if (type === 'psd') return eigenvaluesOf(x, size)[0];
  if (type === 'hermitian') return eigenvaluesOf(realForm(x, size), 2 * size)[0];
  if (type === 'second-order') return x[0] - norm(x.subarray(1));
  if (type === 'rotated-second-order')
    return (x[0] + x[1]) / Math.SQRT2 - Math.hypot((x[0] - x[1]) / Math.SQRT2, norm(x.subarray(2)));
  if (type === 'nonnegative') return x.reduce((least, value) => Math.min(least, value));
  return side === 'X' ? Number.POSITIVE_INFINITY : -x.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

// Plain loops over row-major arrays, against which the blocked routines are tested.
import { seeded } from './random.js';

type Numbers = ArrayLike<number>;

export function tabulate(rows: number, cols: number, entry: (i: number, j: number) => number): Float64Array {
  const out = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) out[i * cols + j] = entry(i, j);
  return out;
}

export function gaussian(rows: number, cols: number, seed: number): Float64Array {
  return tabulate(rows, cols, seeded(seed).normal);
}

export function identity(n: number): Float64Array {
  return tabulate(n, n, (i, j) => (i === j ? 1 : 0));
}

export function transpose(a: Numbers, rows: number, cols = rows): Float64Array {
  return tabulate(cols, rows, (i, j) => a[j * cols + i]);
}

export function product(a: Numbers, b: Numbers, rows: number, inner = rows, cols = rows): Float64Array {
  const out = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < inner; k++) {
      const factor = a[i * inner + k];
      for (let j = 0; j < cols; j++) out[i * cols + j] += factor * b[k * cols + j];
    }
  }
  return out;
}

/** a aᵀ */
export function gram(a: Numbers, rows: number, cols = rows): Float64Array {
  return product(a, transpose(a, rows, cols), rows, cols, rows);
}

/** The lower triangle of a, with `filler` above it. */
export function lowerPart(a: Numbers, n: number, filler = 0): Float64Array {
  return tabulate(n, n, (i, j) => (j <= i ? a[i * n + j] : filler));
}

export function randomSymmetric(n: number, seed: number): Float64Array {
  const a = gaussian(n, n, seed);
  return tabulate(n, n, (i, j) => a[i * n + j] + a[j * n + i]);
}

/** A dense symmetric matrix with the given eigenvalues: their diagonal matrix after a few random reflections. */
export function withSpectrum(values: Numbers, seed: number): Float64Array {
  const n = values.length;
  let a = tabulate(n, n, (i, j) => (i === j ? values[i] : 0));
  for (let round = 0; round < 4; round++) {
    const direction = gaussian(n, 1, seed + round);
    const length = Math.hypot(...direction);
    const v = direction.map((x) => (Math.SQRT2 * x) / length);
    const av = product(a, v, n, n, 1);
    const [vav] = product(v, av, 1, n, 1);
    const before = a;
    a = tabulate(n, n, (i, j) => before[i * n + j] - (v[i] * av[j] + av[i] * v[j]) + vav * (v[i] * v[j]));
  }
  return a;
}

/** NaN if either holds one, so that any comparison with a tolerance fails. */
export function maxDifference(a: Numbers, b: Numbers): number {
  if (a.length !== b.length) throw new Error(`Lengths differ: ${a.length} and ${b.length}`);
  let largest = 0;
  for (let i = 0; i < a.length; i++) largest = Math.max(largest, Math.abs(a[i] - b[i]));
  return largest;
}

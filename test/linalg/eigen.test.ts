import { describe, expect, test } from 'vitest';
import { eigen, eigenvalues } from '../../src/linalg/dense/eigen.js';
import { smallestEigenvalue, smallestOfProduct } from '../../src/linalg/dense/lanczos.js';
import {
  gram,
  identity,
  lowerPart,
  maxDifference,
  product,
  randomSymmetric,
  tabulate,
  withSpectrum,
} from '../support/oracle.js';
import { copyInto, testWorkspaces } from '../support/workspace.js';

const spectrum = (value: (i: number, n: number) => number) => (n: number) =>
  withSpectrum(
    tabulate(n, 1, (i) => value(i, n)),
    n,
  );
const tridiagonal = (d: (i: number) => number, e: (i: number) => number) => (n: number) =>
  tabulate(n, n, (i, j) => (i === j ? d(i) : Math.abs(i - j) === 1 ? e(Math.min(i, j)) : 0));

const FAMILIES: Record<string, (n: number) => Float64Array> = {
  random: (n) => randomSymmetric(n, n),
  identity,
  zero: (n) => new Float64Array(n * n),
  ones: (n) => new Float64Array(n * n).fill(1),
  'rounded identity': spectrum(() => 1),
  repeated: spectrum((i) => [1, 7, 1e4][i % 3]),
  'tight clusters': spectrum((i) => 1 + (i % 2) + i * 1e-14),
  'loose clusters': spectrum((i) => 1 + (i % 4) + i * 1e-9),
  graded: spectrum((i, n) => 10 ** ((-20 * i) / n)),
  'one outlier': spectrum((i, n) => (i === n >> 1 ? -0.3 : i / n)),
  laplacian: tridiagonal(
    () => 2,
    () => -1,
  ),
  'glued Wilkinson': tridiagonal(
    (i) => Math.abs((i % 21) - 10),
    (i) => (i % 21 === 20 ? 1e-8 : 1),
  ),
  huge: (n) => randomSymmetric(n, 1).map((x) => x * 1e200),
  tiny: (n) => randomSymmetric(n, 2).map((x) => x * 1e-200),
};

describe.each(await testWorkspaces())('$kernels kernels on $threads threads', ({ ws, threads }) => {
  function check(a: Float64Array, n: number) {
    const vectors = copyInto(ws, lowerPart(a, n, Number.NaN));
    const values = ws.f64(n);
    eigen(ws, vectors, n, values);
    const precision = 4 * (n + 4) * Number.EPSILON;
    const tolerance = precision * Math.max(-values[0], values[n - 1]);
    expect(maxDifference(values, values.toSorted())).toBe(0);
    expect(maxDifference(gram(vectors, n), identity(n))).toBeLessThan(precision);
    const scaled = tabulate(n, n, (i, j) => values[i] * vectors[i * n + j]);
    expect(maxDifference(product(vectors, a, n), scaled)).toBeLessThanOrEqual(tolerance);

    const alone = ws.f64(n);
    eigenvalues(ws, copyInto(ws, lowerPart(a, n, Number.NaN)), n, alone);
    expect(maxDifference(alone, values)).toBeLessThanOrEqual(tolerance);

    const preserved = copyInto(ws, a);
    const shortfall = values[0] - smallestEigenvalue(ws, preserved, n, 1e-3);
    expect(shortfall).toBeGreaterThanOrEqual(-tolerance);
    expect(shortfall).toBeLessThanOrEqual(1e-3 * Math.max(1, Math.abs(values[0])) + tolerance);
    expect(maxDifference(preserved, a)).toBe(0);
  }

  test.each(Object.keys(FAMILIES))('decomposes the family: %s', (name) => {
    for (const n of threads === 1 ? [1, 2, 3, 4, 5, 11, 32, 33, 41, 64, 65, 101, 211] : [90, 401])
      check(FAMILIES[name](n), n);
  });

  /** Matrices that do not commute, whose product has the eigenvalues of `core`: D core D and D⁻², for a diagonal D. */
  function pairFor(core: Float64Array, n: number) {
    const d = (i: number) => 0.3 + (i % 7) / 2;
    const x = tabulate(n, n, (i, j) => d(i) * core[i * n + j] * d(j));
    const z = tabulate(n, n, (i, j) => (i === j ? d(i) ** -2 : 0));
    // Each is given as S (2 entries + I) S, with S = I/2.
    const [shifts, scales] = [1, 0.5].map((value) => ws.f64(n).fill(value));
    return [x, z].map((a) => {
      const entries = tabulate(n, n, (i, j) => 2 * a[i * n + j] - (i === j ? 0.5 : 0));
      return { entries: copyInto(ws, entries), factor: 2, shifts, scales };
    });
  }

  test.each([0.9, -0.3])('finds the eigenvalue %f at the bottom of a product, in either order', (lowest) => {
    const n = threads === 1 ? 90 : 401;
    const [x, z] = pairFor(spectrum((i) => (i === 0 ? lowest : 2 + (30 * i) / n))(n), n);
    const estimates = [smallestOfProduct(ws, x, z, n, 1e-3)];
    if (lowest > 0) estimates.push(smallestOfProduct(ws, z, x, n, 1e-3));
    else expect(smallestOfProduct(ws, z, x, n, 1e-3)).toBeUndefined();
    for (const estimate of estimates) {
      expect(estimate).toBeLessThanOrEqual(lowest);
      expect(estimate).toBeGreaterThanOrEqual(lowest - 1e-3);
    }
  });

  test.each([1, 6, 70, 230])('gives NaN for a matrix of order %i that is not finite', (n) => {
    for (const bad of [Number.NaN, Number.NEGATIVE_INFINITY]) {
      const a = randomSymmetric(n, 3);
      a[n - 1] = a[(n - 1) * n] = bad;
      for (const decompose of [eigen, eigenvalues]) {
        const values = ws.f64(n);
        decompose(ws, copyInto(ws, a), n, values);
        expect(values.every(Number.isNaN)).toBe(true);
      }
      expect(smallestEigenvalue(ws, copyInto(ws, a), n, 1e-3)).toBeNaN();
    }
  });
});

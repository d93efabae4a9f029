import { describe, expect, test } from 'vitest';
import { cholesky, pivotedCholesky } from '../../src/linalg/dense/cholesky.js';
import { matrix, transposed } from '../../src/linalg/dense/matrix.js';
import {
  congruenceInPlace,
  solveCholesky,
  solveLower,
  solveLowerTransposed,
} from '../../src/linalg/dense/triangular.js';
import {
  gaussian,
  gram,
  identity,
  lowerPart,
  maxDifference,
  product,
  tabulate,
  transpose,
  withSpectrum,
} from '../support/oracle.js';
import { copyInto, testWorkspaces } from '../support/workspace.js';

const ORDERS = [1, 2, 3, 4, 5, 7, 12, 13, 14, 19, 49, 101, 256, 257, 531];
const definite = (n: number) =>
  withSpectrum(
    tabulate(n, 1, (i) => 1 + (9 * i) / n),
    n,
  );

describe.each(await testWorkspaces())('$kernels kernels on $threads threads', ({ ws }) => {
  test.each([
    [1, 4],
    [7, 4],
    [33, 1024],
    [45, 12],
    [101, 40],
  ])('forms a congruence of order %i in panels of %i rows', (n, rows) => {
    const [z, l] = [definite(n), lowerPart(gaussian(n, n, 1), n)];
    const out = copyInto(ws, z);
    congruenceInPlace(ws, out, copyInto(ws, l), n, rows);
    expect(maxDifference(out, lowerPart(product(transpose(l, n), product(z, l, n), n), n))).toBeLessThan(1e-10);
  });

  test.each(ORDERS)('factors and solves at order %i', (n) => {
    const a = definite(n);
    const l = copyInto(ws, lowerPart(a, n, Number.NaN));
    expect(cholesky(ws, l, n)).toBe(true);
    expect(maxDifference(l, lowerPart(l, n))).toBe(0);
    expect(maxDifference(gram(l, n), a)).toBeLessThan(1e-13);

    const b = gaussian(n, 1, 1);
    const solution = copyInto(ws, b);
    solveCholesky(ws, l, n, solution);
    expect(maxDifference(product(a, solution, n, n, 1), b)).toBeLessThan(1e-13);

    const triangle = matrix(copyInto(ws, lowerPart(l, n, Number.NaN)), n);
    for (const cols of [1, 6, 45]) {
      const sides = gaussian(n, cols, 2);
      for (const [solve, factor] of [
        [solveLower, l],
        [solveLowerTransposed, transpose(l, n)],
      ] as const) {
        const x = copyInto(ws, sides);
        solve(ws, triangle, matrix(x, n, cols));
        expect(maxDifference(product(factor, x, n, n, cols), sides)).toBeLessThan(1e-13);
        const flipped = copyInto(ws, transpose(sides, n, cols));
        solve(ws, triangle, transposed(matrix(flipped, cols, n)));
        expect(maxDifference(transpose(flipped, cols, n), x)).toBeLessThan(1e-13);
      }
    }
  });

  test.each([1, 5, 30, 300])('refuses what is not finite and positive definite at order %i', (n) => {
    for (const bad of [0, -1, Number.NaN, Number.POSITIVE_INFINITY]) {
      for (const place of [0, n * n - 1]) {
        const a = copyInto(ws, identity(n));
        a[place] = bad;
        expect(cholesky(ws, a, n)).toBe(false);
      }
    }
    const a = copyInto(ws, identity(n));
    a[(n - 1) * n] = Number.NaN;
    expect(cholesky(ws, a, n)).toBe(false);
  });

  test.each([
    [1, 1],
    [3, 0],
    [5, 2],
    [19, 19],
    [97, 48],
    [131, 131],
    [301, 170],
  ])('pivots at order %i and rank %i', (n, rank) => {
    const a = gram(gaussian(n, rank, n), n, rank);
    const l = copyInto(ws, lowerPart(a, n, Number.NaN));
    const pivots = ws.i32(n);
    expect(pivotedCholesky(ws, l, n, pivots, 1e-9)).toBe(rank);
    expect(new Set(pivots).size).toBe(n);
    expect(
      maxDifference(
        l,
        tabulate(n, n, (i, j) => (j <= i && j < rank ? l[i * n + j] : 0)),
      ),
    ).toBe(0);
    expect(
      maxDifference(
        gram(l, n),
        tabulate(n, n, (i, j) => a[pivots[i] * n + pivots[j]]),
      ),
    ).toBeLessThan(1e-10);
    for (let i = 1; i < n; i++) expect(l[i * n + i]).toBeLessThanOrEqual(l[(i - 1) * (n + 1)]);
  });
});

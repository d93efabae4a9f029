import { describe, expect, test } from 'vitest';
import { matrix } from '../../src/linalg/dense/matrix.js';
import { factorPacked, isPositiveDefinite, solvePacked } from '../../src/linalg/packed/cholesky.js';
import { PackedTriangle } from '../../src/linalg/packed/triangle.js';
import { gaussian, gram, maxDifference, product } from '../support/oracle.js';
import { copyInto, testWorkspaces } from '../support/workspace.js';

const never = async () => {};

describe.each(await testWorkspaces())('$kernels kernels on $threads threads', ({ ws }) => {
  /** G Gᵀ + n I, packed and as a square. */
  function definite(n: number, panelRows: number) {
    const g = copyInto(ws, gaussian(n, n, n));
    const packed = PackedTriangle.allocate(ws, n, panelRows);
    packed.addProduct(matrix(g, n), matrix(g, n));
    const square = gram(g, n);
    for (let i = 0; i < n; i++) {
      square[i * n + i] += n;
      packed.setDiagonal(i, packed.get(i, i) + n);
    }
    return { packed, square };
  }

  test.each([
    [1, 8],
    [7, 8],
    [29, 8],
    [130, 64],
    [391, 300],
    [301, 1024],
  ])('factors and solves at order %i in panels of %i rows', async (n, panelRows) => {
    const { packed, square } = definite(n, panelRows);
    const smallest = await factorPacked(packed, 0, never);
    expect(smallest).toBeCloseTo(Math.min(...Array.from({ length: n }, (_, i) => packed.get(i, i) ** 2)), 8);
    for (const sides of [[gaussian(n, 1, 1)], [gaussian(n, 1, 2), gaussian(n, 1, 3)]]) {
      const xs = sides.map((side) => copyInto(ws, side));
      solvePacked(packed, xs);
      for (const [k, x] of xs.entries())
        expect(maxDifference(product(square, x, n, n, 1), sides[k])).toBeLessThan(1e-12);
    }
  });

  test.each([
    [29, 8],
    [203, 64],
  ])('multiplies, and factors in f32, at order %i in panels of %i rows', async (n, panelRows) => {
    const { packed, square } = definite(n, panelRows);
    const [x, image] = [copyInto(ws, gaussian(n, 1, 1)), ws.f64(n).fill(Number.NaN)];
    packed.times(x, image);
    expect(maxDifference(image, product(square, x, n, n, 1))).toBeLessThan(1e-10);
    await factorPacked(packed, 0, never, true);
    solvePacked(packed, [image]);
    expect(maxDifference(image, x)).toBeLessThan(1e-5);
    expect(maxDifference(image, x)).toBeGreaterThan(1e-11);
  });

  test('finds a negative pivot in the last panel, and stops when a checkpoint throws', async () => {
    const { packed } = definite(50, 16);
    packed.setDiagonal(49, 1e-3);
    expect(isPositiveDefinite(packed)).toBe(false);
    const stop = () => Promise.reject(new Error('stop'));
    await expect(factorPacked(definite(50, 16).packed, 0, stop)).rejects.toThrow('stop');
  });

  test('takes no more memory than it says', () => {
    for (const n of [5000, 7001]) {
      const before = ws.available;
      const packed = PackedTriangle.allocate(ws, n);
      expect(before - ws.available).toBeLessThanOrEqual(PackedTriangle.bytes(n));
      expect(PackedTriangle.bytes(n)).toBeLessThan(5 * n * n);
      packed.free();
    }
  });
});

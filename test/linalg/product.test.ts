import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  clearLower,
  lower,
  matrix,
  mirrorLower,
  scaleRows,
  submatrix,
  type Triangularity,
  transposed,
} from '../../src/linalg/dense/matrix.js';
import { multiply, multiplyRoughly, multiplySymmetric, multiplyVector } from '../../src/linalg/dense/product.js';
import { gaussian, lowerPart, maxDifference, product, randomSymmetric, tabulate } from '../support/oracle.js';
import { copyInto, testWorkspaces } from '../support/workspace.js';

const SHAPES: Triangularity[] = ['full', 'lower', 'upper'];
const ORDERS = [1, 2, 3, 4, 5, 7, 8, 9, 17, 33, 67, 257, 421];
const inside = (shape: Triangularity, i: number, j: number) =>
  shape === 'full' || (shape === 'lower' ? j <= i : j >= i);

describe.each(await testWorkspaces())('$kernels kernels on $threads threads', ({ ws }) => {
  /** A random operand inside a border of NaN, which must be neither used nor changed. */
  function operand(rows: number, cols: number, shape: Triangularity, flip: boolean, seed: number) {
    const random = gaussian(rows, cols, seed);
    const values = tabulate(rows, cols, (i, j) => (inside(shape, i, j) ? random[i * cols + j] : 0));
    const data = ws.temp((rows + 2) * (cols + 2)).fill(Number.NaN);
    const whole = flip ? transposed(matrix(data, cols + 2, rows + 2)) : matrix(data, rows + 2, cols + 2);
    const at = (i: number, j: number) => (i + 1) * whole.rowStride + (j + 1) * whole.colStride;
    for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) data[at(i, j)] = values[i * cols + j];
    const view = submatrix(whole, 1, 1, rows, cols);
    return {
      values,
      data,
      at,
      view: { full: view, lower: lower(view), upper: transposed(lower(transposed(view))) }[shape],
    };
  }

  function checkProduct([rows, inner, cols]: number[], shapes: Triangularity[], flips: boolean[], beta: number) {
    checkRoutine(multiply, 1e-11, [rows, inner, cols], shapes, flips, beta);
    checkRoutine(multiplyRoughly, 2e-4, [rows, inner, cols], shapes, flips, beta);
  }

  function checkRoutine(routine, tolerance, [rows, inner, cols], shapes, flips, beta) {
    ws.scope(() => {
      const a = operand(rows, inner, shapes[0], flips[0], 1);
      const b = operand(inner, cols, shapes[1], flips[1], 2);
      const c = operand(rows, cols, shapes[2], flips[2], 3);
      if (beta === 0) c.data.fill(Number.NaN);
      routine(ws, c.view, a.view, b.view, -1.5, beta);
      const exact = product(a.values, b.values, rows, inner, cols).map((x, i) => -1.5 * x + beta * c.values[i]);
      const wanted = (entry: (i: number, j: number) => number) =>
        tabulate(rows, cols, (i, j) => (inside(shapes[2], i, j) ? entry(i, j) : 0));
      expect(
        maxDifference(
          wanted((i, j) => c.data[c.at(i, j)]),
          wanted((i, j) => exact[i * cols + j]),
        ),
      ).toBeLessThan(tolerance);
      for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) c.data[c.at(i, j)] = Number.NaN;
      expect(c.data.every(Number.isNaN)).toBe(true);
    });
  }

  test('products of any sizes, shapes and layouts', () => {
    const triple = <T>(item: fc.Arbitrary<T>) => fc.array(item, { minLength: 3, maxLength: 3 });
    const size = fc.oneof(fc.integer({ min: 0, max: 9 }), fc.integer({ min: 1, max: 110 }));
    const beta = fc.constantFrom(0, 1, -0.5);
    const property = fc.property(
      triple(size),
      triple(fc.constantFrom(...SHAPES)),
      triple(fc.boolean()),
      beta,
      checkProduct,
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test.each(SHAPES.flatMap((a) => SHAPES.flatMap((b) => SHAPES.map((c) => [a, b, c]))))(
    '%s × %s = %s, past one block',
    (...shapes) => {
      checkProduct([263, 263, 263], shapes, [shapes[0] === 'upper', shapes[1] === 'upper', false], 0);
    },
  );

  test('tall, wide and deep products', () => {
    for (const sizes of [
      [1031, 9, 30],
      [6, 9, 1031],
      [7, 1031, 5],
    ]) {
      checkProduct(sizes, ['full', 'full', 'full'], [false, true, false], -0.5);
    }
  });

  test.each(ORDERS)('matrix-vector products of order %i', (n) => {
    const cols = n + 3;
    const x = copyInto(ws, gaussian(cols, 1, 4));
    const y = ws.f64(n);
    for (const flip of [false, true]) {
      ws.scope(() => {
        const a = operand(n, cols, 'full', flip, 5);
        multiplyVector(ws, y.fill(Number.NaN), a.view, x);
        expect(maxDifference(y, product(a.values, x, n, cols, 1))).toBeLessThan(1e-12);
      });
    }
    const symmetric = randomSymmetric(n, 6);
    multiplySymmetric(ws, y.fill(Number.NaN), copyInto(ws, lowerPart(symmetric, n, Number.NaN)), n, x);
    expect(maxDifference(y, product(symmetric, x, n, n, 1))).toBeLessThan(1e-12);
  });

  test.each(ORDERS)('entrywise operations of order %i', (n) => {
    const symmetric = randomSymmetric(n, 7);
    const a = copyInto(ws, symmetric);
    clearLower(ws, a, n);
    const above = tabulate(n, n, (i, j) => (j > i ? symmetric[i * n + j] : 0));
    expect(maxDifference(a, above)).toBe(0);
    a.set(lowerPart(symmetric, n, Number.NaN));
    mirrorLower(ws, a, n);
    expect(maxDifference(a, symmetric)).toBe(0);
    const factors = copyInto(ws, gaussian(n, 1, 8));
    scaleRows(ws, a, a, n, factors);
    expect(
      maxDifference(
        a,
        tabulate(n, n, (i, j) => factors[i] * symmetric[i * n + j]),
      ),
    ).toBe(0);
  });
});

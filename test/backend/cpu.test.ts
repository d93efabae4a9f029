import { describe, expect, it } from 'vitest';
import { createCpuSchur } from '../../src/backend/cpu/schur.js';
import { heavyColumns } from '../../src/backend/heavy.js';
import { DenseRowStore } from '../../src/constraints/dense/data.js';
import { groupWidth } from '../../src/constraints/dense/group.js';
import { triangle } from '../../src/problem/packed.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import {
  assemble,
  combination,
  dot,
  exactB,
  expectMaps,
  gramError,
  inWorkspace,
  length,
  proceed,
  randomFactor,
  randomGroup,
  scaledRows,
} from '../support/dense-group.js';
import { testWorkspaces } from '../support/workspace.js';

const [plain, single, threaded] = (await testWorkspaces()).map(({ ws }) => ws);

const SHAPES = [
  { orders: [1], m: 1 },
  { orders: [2], m: 9 },
  { orders: [5], m: 3 },
  { orders: [33], m: 70 },
  { orders: [70], m: 13 },
  { orders: [3, 1, 8, 2, 7, 4, 13], m: 131 },
  { orders: [65, 3], m: 67, rounding: 5e-5 },
];
const TOLERANCES = { f32: 2e-6, split: 2e-6, f64: 1e-14 };

describe.each(SHAPES)('orders $orders with $m rows', ({ orders, m, rounding = 0 }) => {
  const group = randomGroup(orders, m);
  const factors = orders.map((n) => randomFactor(n));
  const b = exactB(group, factors);

  describe.each([
    { mode: 'resident, on one thread', budget: undefined, ws: single },
    { mode: 'resident, in plain kernels', budget: undefined, ws: plain },
    { mode: 'half resident, on one thread', budget: 4 * m * groupWidth(group.orders), ws: single },
    { mode: 'streamed and in bands, on three threads', budget: 0, ws: threaded },
  ])('$mode', ({ budget, ws }) => {
    it('applies the data and its adjoint exactly', async () => {
      const data = new DenseRowStore(ws, group, budget);
      await expectMaps(ws, scaledRows(group), data.apply.bind(data), data.adjoint.bind(data), 1e-13);
    });

    it('forms B and its Gram matrix on each rung, in any order', async () => {
      const schur = createCpuSchur(ws, new DenseRowStore(ws, group, budget), budget);
      for (const precision of ['f32', 'split', 'f64', 'split', 'f32']) {
        const tolerance = TOLERANCES[precision] + (precision === 'f64' ? 0 : rounding);
        expect(gramError(await assemble(ws, schur, factors, precision, m), b)).toBeLessThan(tolerance);
        if (precision !== 'f64') await expectMaps(ws, b, schur.multiply, schur.multiplyTransposed, 1e-5);
      }
    });
  });

  it('gives the same bits on any number of threads, in narrow tiles or wide', async () => {
    for (const precision of Object.keys(TOLERANCES)) {
      const on = (ws) => assemble(ws, createCpuSchur(ws, new DenseRowStore(ws, group)), factors, precision, m);
      expect(Array.from(await on(threaded))).toEqual(Array.from(await on(single)));
    }
  });

  it('reads scaled rows as f32', () => {
    const data = new DenseRowStore(single, group);
    const first = m >> 1;
    const out = new Float32Array((m - first) * data.width).fill(Number.NaN);
    data.readF32(first, m - first, out);
    expect(out).toEqual(Float32Array.from(scaledRows(group).slice(first).flat()));
  });
});

it.each(Object.keys(TOLERANCES))('keeps each row accurate on the %s rung, whatever the sizes', async (precision) => {
  const group = randomGroup([6, 5, 4], 12);
  group.matrices[0][4] = group.matrices[1][4] = null;
  for (const block of group.matrices) block[7] = null;
  group.scales[2] = 1e-45;
  const factors = [1e50, 1, 1e-50].map((size, block) => randomFactor(group.orders[block], () => size));
  const gram = await assemble(single, createCpuSchur(single, new DenseRowStore(single, group)), factors, precision, 12);
  expect(gramError(gram, exactB(group, factors))).toBeLessThan(TOLERANCES[precision]);
});

it('does not overflow integer sums on rows that are flat, single spikes, or zero', async () => {
  const [n, m] = [46, 64];
  const shapes = [
    (p, row) => (-1) ** (p * (row & 1)),
    (p, row) => (p === 9 * (row >> 3) ? (-1) ** (row >> 2) : 0),
    () => 0,
  ];
  const matrices = Array.from({ length: m }, (_, row) =>
    new Float64Array(triangle(n)).map((_, p) => shapes[row % 3](p, row)),
  );
  const group = { orders: [n], matrices: [matrices], scales: new Float64Array(m).fill(1 / n) };
  const lower = new Float64Array(n * n).map((_, at) => (at % (n + 1) === 0 ? 1 : 0));
  const factors = [{ lower, pivots: Int32Array.from(Array(n).keys()) }];
  const gram = await assemble(single, createCpuSchur(single, new DenseRowStore(single, group)), factors, 'f32', m);
  expect(gramError(gram, exactB(group, factors))).toBeLessThan(1e-3);
});

it('keeps, on the split rung, the small eigenvalues that the f32 rung loses', async () => {
  // Only three columns of B are large, so a combination of four rows that cancels them is tiny.
  const group = randomGroup([12], 30);
  const factors = [randomFactor(12, (column) => (column < 2 ? 1 : 1e-5))];
  const b = exactB(group, factors);
  const minor = ([p, q, r]) =>
    [0, 1, 2].reduce((sum, k) => sum + p[k] * (q[(k + 1) % 3] * r[(k + 2) % 3] - q[(k + 2) % 3] * r[(k + 1) % 3]), 0);
  const x = [0, 1, 2, 3].map((i) => (-1) ** i * minor(b.slice(0, 4).toSpliced(i, 1)));
  const exact = length(combination(b.slice(0, 4), x)) ** 2;
  const schur = createCpuSchur(single, new DenseRowStore(single, group));
  const errorOn = async (precision) => {
    const gram = await assemble(single, schur, factors, precision, 30);
    const product = x.map((_, i) =>
      dot(
        x,
        x.map((_, j) => gram[30 * Math.max(i, j) + Math.min(i, j)]),
      ),
    );
    return Math.abs(dot(x, product) / exact - 1);
  };
  expect(await errorOn('f32')).toBeGreaterThan(0.1);
  expect(await errorOn('split')).toBeLessThan(1e-3);
});

it('allocates nothing until it is used, and nothing after the first use of a rung', async () => {
  const ws = await Workspace.create(1);
  const data = new DenseRowStore(ws, randomGroup([9], 20));
  const factor = { lower: inWorkspace(ws, randomFactor(9).lower), pivots: ws.i32(9) };
  factor.pivots.set([...Array(9).keys()]);
  const gram = ws.f64(400);
  const untouched = ws.available;
  const schur = createCpuSchur(ws, data);
  expect(ws.available).toBe(untouched);
  for (const precision of ['f32', 'split', 'f64'] as const) {
    await schur.assemble([factor], precision, gram, proceed);
    const { available } = ws;
    await schur.assemble([factor], precision, gram, proceed);
    expect(ws.available).toBe(available);
  }
});

it('stops when a checkpoint rejects', async () => {
  const schur = createCpuSchur(single, new DenseRowStore(single, randomGroup([4], 5)));
  const stop = () => Promise.reject(new Error('stopped'));
  await expect(assemble(single, schur, [randomFactor(4)], 'f32', 5, stop)).rejects.toThrow('stopped');
});

it.each([
  { weights: [1, 5, 2, 5, 0], rows: 3, columns: [1, 2, 3] },
  { weights: [2, 2, 2, 9], rows: 2, columns: [0, 3] },
  { weights: [0, 3], rows: 5, columns: [0, 1] },
  { weights: [1, Number.NaN, 2], rows: 2, columns: [1, 2] },
])('picks the $rows heaviest of $weights', ({ weights, rows, columns }) => {
  expect(Array.from(heavyColumns(Float64Array.from(weights), rows))).toEqual(columns);
});

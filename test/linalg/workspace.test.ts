import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cholesky, pivotedCholesky } from '../../src/linalg/dense/cholesky.js';
import { eigen } from '../../src/linalg/dense/eigen.js';
import { smallestEigenvalue } from '../../src/linalg/dense/lanczos.js';
import { matrix } from '../../src/linalg/dense/matrix.js';
import { solveCholesky, solveLowerTransposed } from '../../src/linalg/dense/triangular.js';
import { clear } from '../../src/linalg/dense/vector.js';
import { LongstepError } from '../../src/runtime/errors.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import { maxDifference, tabulate, withSpectrum } from '../support/oracle.js';
import { copyInto } from '../support/workspace.js';

test('arrays start as zeros, never overlap, and give all their memory back', async () => {
  const ws = await Workspace.create();
  const { available } = ws;
  const property = fc.property(fc.array(fc.tuple(fc.nat(5000), fc.nat(20))), (steps) => {
    const live: [Float64Array, number][] = [];
    const release = ([array, mark]: [Float64Array, number]) => {
      expect(array.every((x) => x === mark)).toBe(true);
      ws.free(array);
    };
    steps.forEach(([length, victim], step) => {
      const array = ws.f64(length);
      expect(array.every((x) => x === 0)).toBe(true);
      live.push([array.fill(step + 1), step + 1]);
      live.splice(victim, 1).forEach(release);
    });
    live.forEach(release);
    expect(ws.available).toBe(available);
  });
  fc.assert(property, { seed: 1 });
});

test('refuses more memory than Wasm can address, and carries on', async () => {
  const ws = await Workspace.create();
  expect(() => ws.f64(2 ** 29)).toThrow(LongstepError);
  expect(ws.f64(3)).toEqual(new Float64Array(3));
});

test('gives the same bits across the 2 GiB line and near 4 GiB as at low addresses', async () => {
  const n = 401;
  const a = withSpectrum(
    tabulate(n, 1, (i) => 1 + i),
    1,
  );
  const ws = await Workspace.create(2);
  const run = () => {
    const [l, vectors, pivoted] = [0, 1, 2].map(() => copyInto(ws, a));
    const values = ws.f64(n);
    const { available } = ws;
    const smallest = smallestEigenvalue(ws, l, n, 1e-3);
    expect(cholesky(ws, l, n)).toBe(true);
    eigen(ws, vectors, n, values);
    solveLowerTransposed(ws, matrix(l, n), matrix(vectors, n));
    solveCholesky(ws, l, n, values);
    expect(ws.available).toBe(available);
    pivotedCholesky(ws, pivoted, n, ws.i32(n), 0);
    return [l, vectors, pivoted, values, [smallest]];
  };
  const low = run();
  for (const left of [2 ** 31 + 4 * n * n, 2 ** 24]) {
    // Memory that is never touched costs nothing.
    ws.f64(Math.floor((ws.available - left) / 8));
    run().forEach((result, i) => {
      expect(maxDifference(result, low[i])).toBe(0);
    });
  }
  ws.dispose();
});

test.each([1, 2])('a poll that throws ends a job early on %i thread(s), and the next job is whole', async (threads) => {
  const ws = await Workspace.create(threads);
  const x = ws.f64(2 ** 23).fill(1);
  const stop = new Error('stop');
  let polls = 0;
  ws.poll = () => {
    if (++polls === 2) throw stop;
  };
  let thrown: unknown;
  // The other thread may take every task before this one has polled.
  for (let attempt = 0; attempt < 20 && !thrown; attempt++) {
    polls = 0;
    x.fill(1);
    try {
      clear(ws, x);
    } catch (error) {
      thrown = error;
    }
  }
  expect(thrown).toBe(stop);
  if (threads === 1) expect([x[0], x.at(-1)]).toEqual([0, 1]);
  ws.poll = () => {};
  expect(clear(ws, x.fill(1)).includes(1)).toBe(false);
  ws.dispose();
});

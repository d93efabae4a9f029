import { describe, expect, it } from 'vitest';
import { writeSolution } from '../../src/formats/sdpa/solution.js';
import { solve } from '../../src/index.js';
import {
  add,
  apply,
  block,
  dualInfeasibleProblem,
  EVERY_CONE,
  feasibleProblem,
  inside,
  primalInfeasibleProblem,
  psd,
  randomMatrix,
  rescaleVariables,
  times,
  withDependentRow,
  zeros,
} from '../support/problems.js';
import { seeded } from '../support/random.js';
import { expectEarned, METHODS, solveChecked } from '../support/solving.js';
import { plus } from '../support/spectra.js';

const blocks = [psd(9), ...EVERY_CONE];
const { problem } = feasibleProblem(blocks, 30, 1);

function nearby(own, distance: number) {
  const random = seeded(99);
  const [X, Z] = [inside(own.blocks, random, 'X'), inside(own.blocks, random, 'Z')];
  return { ...own, b: plus(own.b, distance, apply(own.A, X)), C: add(own.C, distance, Z) };
}

describe.each(METHODS)('%s', (method) => {
  it('saves iterations on each of a family of nearby problems', async () => {
    for (const seed of [1, 2, 3]) {
      const own = feasibleProblem(blocks, 30, seed).problem;
      const start = await solveChecked(own);
      const next = nearby(own, 1e-4);
      const [cold, warm] = [await solveChecked(next, { method }), await solveChecked(next, { method, start })];
      expect(warm.iterations).toBeLessThan(cold.iterations);
    }
  });

  it('takes its own result back, at the same tolerance or a tighter one', async () => {
    for (const own of [problem, feasibleProblem([psd(8)], 12, 2).problem]) {
      const start = await solveChecked(own, { method });
      expect((await solveChecked(own, { method, start })).iterations).toBeLessThan(start.iterations);
      await solveChecked(own, { method, start, tolerance: 1e-10 });
    }
  });

  it.each([0, 1e-200, 1e-9, 1, 1e4, 1e9, 1e200])('recovers from a meaningless start of size %d', async (size) => {
    const random = seeded(3);
    const [X, Z] = [0, 1].map(() => times(size, randomMatrix(blocks, random)));
    await solveChecked(problem, { method, start: { X, y: problem.b.map(() => size * random.normal()), Z } });
  });

  it('still finds certificates, and takes one as a start', async () => {
    const start = await solveChecked(problem);
    const noX = await solveChecked(primalInfeasibleProblem(blocks, 30, 1), { method, start }, 'primal-infeasible');
    const noZ = await solveChecked(dualInfeasibleProblem(blocks, 30, 1), { method, start }, 'dual-infeasible');
    for (const ray of [noX, noZ]) await solveChecked(problem, { method, start: ray });
  });
});

it('carries a start through presolve', async () => {
  const scaled = rescaleVariables(feasibleProblem([psd(12), psd(1), block('free', 2)], 14, 2).problem, seeded(1), 4);
  const own = withDependentRow(
    scaled,
    scaled.b.map((_, i) => i % 3),
  );
  const start = await solveChecked(own);
  expect((await solveChecked(own, { start })).iterations).toBeLessThan(start.iterations / 2);
});

it('warns when long-step cannot run as printed from the start', async () => {
  const start = { X: zeros(blocks), y: problem.b, Z: zeros(blocks) };
  const { warnings } = await solveChecked(problem, { method: 'long-step', start });
  expect(warnings).toEqual([expect.stringMatching(/warm start/)]);
});

it('takes a solution file as the start', async () => {
  const own = feasibleProblem([psd(8), block('nonnegative', 4)], 15, 1).problem;
  const first = await solveChecked(own);
  const next = nearby(own, 1e-5);
  const second = await solve(next, { backend: 'cpu', start: writeSolution(first, own) });
  expectEarned(next, second);
  expect(second.iterations).toBeLessThan(first.iterations);
});

it('takes an earlier result as a guess under long-step, though it is feasible and far from the center', async () => {
  const problem = { blocks: [psd(2)], C: [[1, 0, 0, 2]], A: [[[1, 0, 0, 1]]], b: [1] };
  const start = { X: [[1e-6, 0, 0, 1 - 1e-6]], y: [0], Z: problem.C };
  await expect(solve(problem, { method: 'long-step', start })).rejects.toThrow(/satisfies theta/);
  const result = await solve(problem, { method: 'long-step', start: { ...start, status: 'aborted' } });
  expect([result.status, result.warnings]).toEqual(['optimal', []]);
  expect(result.objective).toBeCloseTo(1, 6);
});

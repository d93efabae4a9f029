import { describe, expect, it } from 'vitest';
import { inaccuracyWarning } from '../../src/solver/verdict/messages.js';
import { assignmentRelaxation } from '../support/assignment.js';
import { cycle, factoredProblem } from '../support/factored.js';
import {
  block,
  dualInfeasibleProblem,
  EVERY_CONE,
  feasibleProblem,
  primalInfeasibleProblem,
  psd,
} from '../support/problems.js';
import { expectEarned, expectValue, METHODS, refusal, solveChecked, solveOnCpu } from '../support/solving.js';
import { cascade, lyapunov } from '../support/systems.js';

const precision = 'double-double';
const feasible = (blocks, m: number, seed: number) => feasibleProblem(blocks, m, seed).problem;
const everyCone = feasible(EVERY_CONE, 12, 1);
const hard = lyapunov(cascade([-1, -1, -1], [1e3, 1e3]));

describe.each(METHODS)('pinned, with %s', (method) => {
  it('solves a problem with every cone to the rounding of f64', async () => {
    const reported = [];
    const options = { method, precision, tolerance: 1e-13, onIteration: (state) => reported.push(state) };
    const { history, objective } = await solveChecked(everyCone, options);
    expect(reported).toEqual(history);
    expect(new Set(history.map((state) => state.precision))).toEqual(new Set([precision]));
    expect(Math.min(...history.map((state) => state.centrality))).toBeGreaterThanOrEqual(0.3);
    expectValue(objective, (await solveOnCpu(everyCone)).objective);
  });

  it('finds both kinds of certificate', async () => {
    await solveChecked(primalInfeasibleProblem(EVERY_CONE, 12, 2), { method, precision }, 'primal-infeasible');
    await solveChecked(dualInfeasibleProblem(EVERY_CONE, 12, 3), { method, precision }, 'dual-infeasible');
  });
});

it.each([2, 3])(
  'keeps its residual down once a large Schur matrix is singular to 32 digits (seed %i)',
  async (seed) => {
    const { status, history } = await solveOnCpu(assignmentRelaxation(6, seed), { precision, tolerance: 1e-9 });
    expect(status).toMatch(/optimal/);
    const rises = history.slice(1).map((state, k) => state.primalResidual / history[k].primalResidual);
    expect(Math.max(...rises)).toBeLessThan(100);
  },
);

it('takes constraints given as factors', async () => {
  const { factored, full } = factoredProblem([psd(6), block('hermitian', 4)], cycle([1, 2, 'sparse'], 9), 4);
  expectEarned(full, await solveOnCpu(factored, { precision, tolerance: 1e-12 }), 'optimal', 1e-12);
});

it('spans several panels and tiles, on two threads', async () => {
  await solveChecked(feasible([psd(35), block('nonnegative', 30)], 70, 5), { precision, threads: 2, tolerance: 1e-3 });
});

it('uses a start', async () => {
  const cold = await solveOnCpu(everyCone, { precision });
  const warm = await solveChecked(everyCone, { precision, start: cold });
  expect(warm.iterations).toBeLessThan(cold.iterations);
});

it('is not started on problems that f64 decides', async () => {
  const blocks = [psd(8), block('nonnegative', 3)];
  for (const problem of [everyCone, primalInfeasibleProblem(blocks, 9, 6), dualInfeasibleProblem(blocks, 9, 7)]) {
    const { history } = await solveOnCpu(problem);
    expect(history.map((state) => state.precision)).not.toContain(precision);
  }
});

it('starts by itself, numbers its steps on, and heeds the limits', async () => {
  const { history } = await solveOnCpu(hard);
  expect(history.map(({ iteration }) => iteration)).toEqual(history.map((_, k) => k + 1));
  const first = history.findIndex((state) => state.precision === precision);
  expect(first).toBeGreaterThan(0);
  expect(await solveOnCpu(hard, { maxIterations: first + 2 })).toMatchObject({
    status: 'iteration-limit',
    iterations: first + 2,
  });
  const controller = new AbortController();
  const onIteration = (state) => state.precision === precision && controller.abort();
  expect(await solveOnCpu(hard, { signal: controller.signal, onIteration })).toMatchObject({
    status: 'aborted',
    iterations: first + 1,
  });
  expect((await solveOnCpu(hard, { precision, timeLimit: 0 })).status).toBe('time-limit');
});

it('refuses a problem that would not fit in memory', async () => {
  const m = 20_000;
  const A = Array.from({ length: m }, (_, i) => ({ row: [i, i + 1], value: [1, 2] }));
  const problem = { blocks: [block('nonnegative', m + 1)], C: [new Array(m + 1).fill(1)], A, b: new Array(m).fill(3) };
  const { code, message } = await refusal(problem, { backend: 'cpu', threads: 1, precision });
  expect(code).toBe('limit');
  expect(message).toContain('double-double');
});

it('warns of an optimal result only if its objective is much less accurate than the tolerance', () => {
  expect(inaccuracyWarning({ status: 'optimal', objectiveError: 3e-5 }, 1e-7)).toEqual([
    expect.stringContaining('3.0e-5'),
  ]);
  expect(inaccuracyWarning({ status: 'optimal', objectiveError: 3e-7 }, 1e-7)).toEqual([]);
});

it('certifies a conflict in which a rotated cone has no part', async () => {
  // Minimize t ≥ x² + y² with x ≥ 2, y ≥ 2 and x + y ≤ 3.9.
  const problem = {
    blocks: [block('rotated-second-order', 4), block('nonnegative', 3)],
    C: [
      [0, 0.5, 0, 0],
      [-2, -2, 3.9],
    ],
    A: [
      [
        [0, 0, -1, 0],
        [-1, 0, 1],
      ],
      [
        [0, 0, 0, -1],
        [0, -1, 1],
      ],
      [[-1, 0, 0, 0], null],
    ],
    b: [0, 0, -1],
  };
  expect((await solveOnCpu(problem)).status).toBe('dual-infeasible');
});

it('is not started by a stray tiny entry in a problem with no margin', async () => {
  // Maximize y₁ + y₂ with each at most 1. y₁ also has a tiny part in the bound on y₂.
  const problem = { blocks: [block('nonnegative', 2)], C: [[1, 1]], A: [[[1, 1e-12]], [[0, 1]]], b: [1, 1] };
  const { status, history } = await solveOnCpu(problem);
  expect(status).toBe('optimal');
  expect(history.map((state) => state.precision)).not.toContain(precision);
});

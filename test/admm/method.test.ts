import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readProblem, solve } from '../../src/engine/local.js';
import { withLog } from '../../src/engine/progress.js';
import { Pace } from '../../src/methods/admm/pace.js';
import { cycle, factoredProblem } from '../support/factored.js';
import { paley } from '../support/lovasz.js';
import {
  asTriplets,
  block,
  dualInfeasibleProblem,
  EVERY_CONE,
  feasibleProblem,
  mapData,
  primalInfeasibleProblem,
  psd,
  rescaleRows,
  withDependentRow,
} from '../support/problems.js';
import { seeded } from '../support/random.js';
import { expectEarned, expectValue, refusal, solveChecked, solveOnCpu } from '../support/solving.js';

const ADMM = { method: 'admm' };

describe('every cone and form of data', () => {
  test.each([
    ...EVERY_CONE.map((own) => [own.type, [own, block('nonnegative', 2)], 3]),
    ['all cones at once', EVERY_CONE, 12],
    ['a large block', [psd(37), block('nonnegative', 5)], 60],
    ['a large Hermitian block', [block('hermitian', 18)], 40],
  ])('%s, dense and sparse', async (_, blocks, m) => {
    for (const density of [1, 0.2]) {
      const { problem } = feasibleProblem(blocks, m, 3, density);
      const result = await solveOnCpu(density < 1 ? asTriplets(problem) : problem, ADMM);
      expectEarned(problem, result);
      expect(result.method).toBe('admm');
      expectValue(result.objective, (await solveOnCpu(problem)).objective);
    }
  });

  test.each(['psd', 'hermitian'] as const)('factors beside entries in a %s block', async (type) => {
    for (const kinds of [[1], [2, 'sparse'], [1, 'dense']]) {
      const { full, factored } = factoredProblem([block(type, 12), block('nonnegative', 2)], cycle(kinds, 20), 5);
      expectEarned(full, await solveOnCpu(factored, ADMM));
    }
  });

  test('a variable that is in every constraint', async () => {
    const m = 400;
    const A = Array.from({ length: m }, (_, i) => [{ row: [i, m], value: [1, 1] }]);
    const C = [Array.from({ length: m + 1 }, () => 1)];
    const b = A.map((_, i) => 1 + (i % 2));
    const result = await solveOnCpu({ blocks: [block('nonnegative', m + 1)], C, A, b }, ADMM);
    expect(result.status).toBe('optimal');
    expectValue(result.objective, m / 2 + 1);
  });

  test('dependent constraints, and ones that contradict each other', async () => {
    const { problem } = feasibleProblem([psd(6)], 5, 2);
    await solveChecked(withDependentRow(problem, [1, -2, 0, 3, 0]), ADMM);
    await solveChecked(withDependentRow(problem, [0, 0, 0, 0, 0]), ADMM);
    await solveChecked(withDependentRow(problem, [1, -2, 0, 3, 0], 1), ADMM, 'primal-infeasible');
    await solveChecked(withDependentRow(problem, [0, 0, 0, 0, 0], 1), ADMM, 'primal-infeasible');
  });

  test.each([1e-6, 1e6])('costs in units of %d, with rows of any size', async (unit) => {
    const { problem } = feasibleProblem([psd(8), block('nonnegative', 4)], 10, 4);
    const { objective } = await solveOnCpu(problem);
    const { C } = mapData(problem, (part) => part.map((value) => unit * value));
    const result = await solveChecked({ ...rescaleRows(problem, seeded(1), 3), C }, ADMM);
    expectValue(result.objective / unit, objective, 1e-4);
  });
});

test.each([1, 2, 3])('certificates, seed %i', async (seed) => {
  for (const blocks of [EVERY_CONE, [psd(35)]]) {
    await solveChecked(primalInfeasibleProblem(blocks, 8, seed), ADMM, 'primal-infeasible');
    await solveChecked(dualInfeasibleProblem(blocks, 8, seed), ADMM, 'dual-infeasible');
  }
});

test('a start saves steps, and a tight tolerance is reached through the f32 rung', async () => {
  const { problem } = feasibleProblem([psd(40)], 100, 7, 0.05);
  const cold = await solveChecked(problem, { ...ADMM, tolerance: 1e-10 });
  expect(cold.history.map(({ precision }) => precision)).toContain('f32');
  const warm = await solveChecked(problem, { ...ADMM, start: cold });
  expect(cold.iterations).toBeGreaterThan(2);
  expect(warm.iterations).toBeLessThan(2);
});

test('the threads change no digit', async () => {
  const { problem } = paley(229);
  const [one, two] = [await solveOnCpu(problem, ADMM), await solveOnCpu(problem, { ...ADMM, threads: 2 })];
  expect(two.status).toBe('optimal');
  expect(two.objective).toBeCloseTo(one.objective, 9);
});

describe('stops', () => {
  const { problem } = feasibleProblem([psd(40)], 100, 7, 0.05);

  test.each([0, 1])('at a limit of %i items, with finite figures', async (maxIterations) => {
    const result = await solveOnCpu(problem, { ...ADMM, maxIterations, tolerance: 1e-12 });
    expect(result).toMatchObject({ status: 'iteration-limit', iterations: maxIterations });
    const figures = [...result.errors, ...result.history.flatMap(Object.values)];
    expect(figures.filter((value) => typeof value === 'number' && !Number.isFinite(value))).toEqual([]);
  });

  test('on a signal, with the best point so far', async () => {
    const stop = new AbortController();
    const options = { ...ADMM, tolerance: 1e-12, signal: stop.signal, onIteration: () => stop.abort() };
    const result = await solveOnCpu(problem, options);
    expect(result).toMatchObject({ status: 'aborted', iterations: 1 });
    expect(Math.max(...result.errors)).toBeLessThan(0.5);
  });

  test('with no claim on a problem that is weakly infeasible', async () => {
    const weak = { blocks: [psd(2)], C: [[0, 0, 0, 0]], A: [[[1, 0, 0, 0]], [[0, 1, 1, 0]]], b: [0, 2] };
    expect((await solveOnCpu(weak, ADMM)).status).not.toMatch(/optimal/);
  });
});

describe('auto', () => {
  test('takes ADMM where the Schur matrix would not fit', async () => {
    const { problem, optimum } = paley(373);
    expect((await refusal(problem, { method: 'predictor-corrector' })).code).toBe('limit');
    const result = await solveOnCpu(problem);
    expect(result).toMatchObject({ status: 'optimal', method: 'admm', backend: 'cpu' });
    expectValue(result.objective, optimum);
  });

  test('leaves small problems and dense data to path-following', async () => {
    for (const { problem } of [paley(29), feasibleProblem([psd(40)], 400, 1)]) {
      const { history } = await solveOnCpu(problem, { maxIterations: 1 });
      expect(history.map(({ method }) => method)).toEqual(['predictor-corrector']);
    }
  });
});

test('the log gives the plan, and why a method was left', async () => {
  const lines = [];
  const options = withLog({ backend: 'cpu', threads: 1, maxIterations: 1 }, (line) => lines.push(line));
  const { history } = await solve(paley(101).problem, { ...options, tolerance: 1e-30 });
  expect(history.map(({ method }) => method)).toEqual(['admm', 'predictor-corrector']);
  expect(lines[0]).toBe('plan: admm, and failing that predictor-corrector');
  expect(lines).toContain('admm was left for predictor-corrector: it reached the limit on iterations');
});

test('the pace gives up on a rate that will lose, and only then', () => {
  const stepsTaken = (merit, nextFlops) => {
    const pace = new Pace(1e-7, nextFlops);
    for (let step = 0; ; step += 5) {
      pace.note(step, merit(step));
      if (merit(step) <= 1e-7 || step === 5000 || pace.reasonToStop(step)) return step;
    }
  };
  const [linear, slow] = [(step) => 0.9 ** step, (step) => 1 / (1 + step)];
  expect(stepsTaken(linear, 1000)).toBe(155);
  expect(stepsTaken(slow, 1000)).toBeLessThanOrEqual(105);
  expect(stepsTaken(slow, Infinity)).toBe(5000);
  expect(stepsTaken(() => 1, Infinity)).toBe(1500);
});

test('a sum of squares that is far from 1 takes few steps', async () => {
  // Minimize t with 2 t ½ ≥ ‖x‖², where each item of x is fixed.
  const x = Array.from({ length: 50 }, (_, i) => 10 + i);
  const A = [0.5, ...x].map((_, i) => [{ row: [i + 1], value: [1] }]);
  const problem = { blocks: [block('rotated-second-order', 52)], C: [{ row: [0], value: [1] }], A, b: [0.5, ...x] };
  const result = await solveOnCpu(problem, { ...ADMM, maxIterations: 8 });
  expect(result.status).toBe('optimal');
  expectValue(
    result.objective,
    x.reduce((sum, item) => sum + item * item, 0),
  );
});

test('a slightly infeasible problem is not called near-optimal', async () => {
  const problem = await readProblem(readFileSync('test/hard/problems/negative-dips.dat-s'));
  expect((await solveOnCpu(problem, ADMM)).status).toMatch(/stalled|dual-infeasible|iteration-limit/);
});

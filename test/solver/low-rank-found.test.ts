// Constraints of the form ±aaᵀ, which take a route of their own.
import { describe, expect, it } from 'vitest';
import { splitLowRank } from '../../src/constraints/low-rank/split.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { gaussian, gram } from '../support/oracle.js';
import {
  apply,
  block,
  combination,
  EVERY_CONE,
  feasibleProblem,
  psd,
  unit,
  withConstraint,
} from '../support/problems.js';
import { expectValue, METHODS, solveChecked } from '../support/solving.js';

const N = 10;
const outer = (seed: number, sign = 1) => gram(gaussian(N, 1, seed), N, 1).map((value) => sign * value);

/** In the first block, `count` of the constraints have rank one, with alternating signs. The others are sparse. */
function withRankOne(others, m: number, count: number) {
  const { problem, start } = feasibleProblem([psd(N), ...others], m, 1, 0.1);
  const A = problem.A.map((a, i) => ((7 * i) % m < count ? a.with(0, outer(i, i % 2 ? -1 : 1)) : a));
  return { blocks: problem.blocks, A, b: apply(A, start.X), C: combination(start.Z, start.y, A) };
}

/** The same problem with a share of the next constraint added to each, so that none has rank one. */
function mixed({ A, b, ...rest }) {
  const next = (i: number) => (i + 1) % A.length;
  const add = (part, other) => part.map((value, p) => value + 0.3 * other[p]);
  return {
    ...rest,
    A: A.map((a, i) => a.map((part, k) => add(part, A[next(i)][k]))),
    b: b.map((value, i) => value + 0.3 * b[next(i)]),
  };
}

const foundIn = (problem) => [...(splitLowRank(packProblem(problem).blocks[0], false).factors?.constraints ?? [])];

describe.each([
  { name: 'alone', others: [], m: 30, count: 30 },
  { name: 'as one among sparse rows', others: [], m: 15, count: 1 },
  { name: 'with free variables', others: [block('free', 4)], m: 20, count: 10 },
  { name: 'beside every cone', others: EVERY_CONE, m: 30, count: 12 },
])('$name', ({ others, m, count }) => {
  const problem = withRankOne(others, m, count);

  it('are recognized', () => {
    expect(foundIn(problem).length).toBe(count);
  });

  it.each(METHODS)('give the optimum of the general route under %s, cold or warm', async (method) => {
    expect(foundIn(mixed(problem))).toEqual([]);
    const general = await solveChecked(mixed(problem), { method });
    const cold = await solveChecked(problem, { method });
    expectValue(cold.objective, general.objective);
    expect(Math.abs(cold.iterations - general.iterations)).toBeLessThanOrEqual(2);
    await solveChecked(problem, { method, start: cold, tolerance: 1e-9 });
  });
});

it('does not take a nearly rank-one matrix for one', () => {
  const problem = withRankOne([], 3, 3);
  problem.A[1][0][N * N - 1] *= 1 + 1e-12;
  expect(foundIn(problem)).toEqual([0, 2]);
});

it('solves a constraint that makes X singular, and proves one infeasible', async () => {
  const problem = { blocks: [psd(N)], C: [outer(1, -1)], A: [unit([psd(N)])], b: Float64Array.of(1) };
  // The largest aᵀXa with trace 1 and X1 = 0 is the squared length of a less its mean.
  const a = gaussian(N, 1, 1);
  const mean = a.reduce((sum, value) => sum + value) / N;
  const { objective } = await solveChecked(withConstraint(problem, [new Float64Array(N * N).fill(1)], 0));
  expectValue(objective, -a.reduce((sum, value) => sum + (value - mean) ** 2, 0), 1e-5);
  await solveChecked(withConstraint(problem, [outer(2)], -1), {}, 'primal-infeasible');
});

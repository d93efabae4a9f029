// The partial Schur matrix on the CPU: its kernels, the choice of its rank, and whole solves with it.
import { afterEach, describe, expect, it, vi } from 'vitest';
import { createCpuSchur } from '../../src/backend/cpu/schur.js';
import { DenseRowStore } from '../../src/constraints/dense/data.js';
import { PartialSchur } from '../../src/constraints/dense/partial.js';
import { chooseRank, hostPrices, mayPay } from '../../src/constraints/dense/partial-rank.js';
import { plantedProblem } from '../../src/problem/planted.js';
import { solveProblem } from '../../src/solver/solve.js';
import { assemble, expectPartial, randomFactor, randomGroup } from '../support/dense-group.js';
import { cheapSteps } from '../support/partial.js';
import { expectValue } from '../support/solving.js';
import { testWorkspaces } from '../support/workspace.js';

const workspaces = (await testWorkspaces()).map(({ ws }) => ws);
afterEach(() => vi.restoreAllMocks());

it.each([
  [9, 3, 8],
  [34, 9, 16],
  [27, 65, 24],
])('forms the kept terms for order %i, %i rows and rank %i, after a full B too', async (n, m, rank) => {
  const group = randomGroup([n], m);
  for (const [k, ws] of workspaces.entries()) {
    const schur = createCpuSchur(ws, new DenseRowStore(ws, group, k === 2 ? 0 : undefined));
    if (k > 0) await assemble(ws, schur, [randomFactor(n)], k === 1 ? 'split' : 'f64', m);
    await expectPartial(ws, schur, group, rank, 5e-5);
  }
});

describe('the rank', () => {
  const [n, m] = [400, 3000];
  const prices = hostPrices(n, m, Infinity);
  const rankFor = (w, at = prices) =>
    chooseRank(
      new Float64Array(n).map((_, k) => w(k)),
      m,
      at,
      1,
    )?.rank;

  it('is 0 for a flat spectrum, and covers the large eigenvalues near an optimum', () => {
    expect(rankFor(() => 1)).toBe(0);
    expect(rankFor((k) => (k < 55 ? 1 : 1e-6))).toBe(56);
  });

  it('is none where steps are expensive or memory is short', () => {
    expect(rankFor((k) => (k < 55 ? 1 : 1e-6), { ...prices, step: 100 * prices.step })).toBeUndefined();
    expect([mayPay(n, m, prices), mayPay(n, m, hostPrices(n, m, 2 ** 27))]).toEqual([true, false]);
  });
});

describe('a solve', () => {
  const { problem, optimum } = plantedProblem(72, 150, 1);
  const options = { backend: 'cpu', method: 'predictor-corrector', tolerance: 1e-8, threads: 1 } as const;

  it('takes at most one iteration more with partial matrices, and none are used on a pinned rung', async () => {
    const ranks = cheapSteps();
    const full = await solveProblem(problem, { ...options, precision: 'split' });
    expect(ranks).toEqual([]);
    const result = await solveProblem(problem, options);
    expect(result.status).toBe('optimal');
    expectValue(result.objective, optimum, 1e-7);
    expect(result.iterations).toBeLessThanOrEqual(full.iterations + 1);
    expect(ranks).toHaveLength(result.iterations);
    expect([ranks[0], ranks.at(-1)]).toEqual([0, 16]);
  });

  it('goes back to the full matrix for good when conjugate gradients do not converge', async () => {
    const ranks = cheapSteps();
    // Keeps the eigenvectors out, as data for which the forecast is wrong would.
    const { split } = PartialSchur.prototype;
    vi.spyOn(PartialSchur.prototype, 'split').mockImplementation(function (vectors, ...rest) {
      const isDefinite = split.call(this, vectors, ...rest);
      vectors.fill(0);
      return isDefinite;
    });
    const result = await solveProblem(problem, options);
    expect(result.status).toBe('optimal');
    expectValue(result.objective, optimum, 1e-7);
    expect(ranks.slice(0, 2)).not.toContain(null);
    expect(ranks.slice(ranks.indexOf(null))).toEqual(ranks.filter((rank) => rank === null));
    expect(ranks.at(-1)).toBeNull();
  });
});

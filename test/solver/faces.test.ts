// Facial reduction over many rounds, and which side gives the value.
import { describe, expect, it } from 'vitest';
import { packProblem } from '../../src/problem/input/pack.js';
import { planFaces } from '../../src/solver/faces/plan.js';
import { claimError } from '../support/answers.js';
import { array, expectSolved, faceOf, full, optimumOf, shapeOf } from '../support/face-checks.js';
import { DUAL_FORM, hiddenZero, inVariables, staircaseInX, staircaseInZ } from '../support/faces.js';
import { apply, combination, inner, permuteRows, psd, rescaleRows, rescaleVariables } from '../support/problems.js';
import { seeded } from '../support/random.js';
import { expectValue, solveOnCpu } from '../support/solving.js';
import { dot, norm } from '../support/spectra.js';

const disguised = (problem, seed: number) => {
  const random = seeded(seed);
  return rescaleVariables(rescaleRows(permuteRows(problem, random), random, 3), random, 2);
};

describe.each(['psd', 'hermitian'] as const)('a staircase in a %s block', (type) => {
  describe.each([
    ['X', staircaseInX, 'primal'],
    ['Z', staircaseInZ, 'dual'],
  ] as const)('of %s', (_, make, side) => {
    it.each([1, 2, 3, 9])('of %i steps keeps its value, whichever side is reported', async (depth) => {
      const { core, problem } = make(type, 3, depth, depth);
      const face = faceOf(problem, side);
      expect([face.rounds, shapeOf(face)[0]]).toEqual([depth, `${type} 3`]);
      const value = await optimumOf(core);
      await expectSolved(problem, value, depth === 1 ? ['optimal', 'near-optimal'] : undefined);
      await expectSolved({ ...problem, convention: DUAL_FORM }, value);
      await expectSolved({ ...disguised(problem, depth), convention: { ...DUAL_FORM, form: side } }, value);
    });

    it.each([2, 3, 8])('of %i steps that ends in a contradiction is infeasible', async (depth) => {
      const problem = disguised(make(type, 3, depth, depth, -1).problem, depth);
      const result = await solveOnCpu(problem);
      expect(result.status).toBe(`${side}-infeasible`);
      expect(result.certificateError).toBeLessThan(1e-8);
      expect(result.iterations).toBe(0);
      // Either way the equations of a certificate hold on the caller's data.
      if (side === 'primal') {
        expectValue(dot(problem.b, result.y), 1, 1e-12);
        expect(norm(combination(result.Z, result.y, problem.A)[0])).toBeLessThan(1e-12 * norm(result.Z[0]));
      } else {
        expectValue(inner(problem.C, result.X), -1, 1e-12);
        expect(norm(apply(problem.A, result.X))).toBeLessThan(1e-9 * norm(result.X[0]));
      }
      if (claimError(problem, result) > 1e-8) expect(result.message).toMatch(/measured on a face/);
    });
  });

  it.each(['free', 'pairs'] as const)('is found where X is written as y, with %s for equations', async (equations) => {
    const { core, problem } = staircaseInX(type, 3, 4, 5);
    await expectSolved(inVariables(problem, equations), await optimumOf(core));
    const infeasible = inVariables(staircaseInX(type, 3, 4, 5, -1).problem, equations);
    expect((await solveOnCpu(infeasible)).status).toBe('primal-infeasible');
  });
});

describe('a moment relaxation whose optimum needs huge moments', () => {
  it.each([
    [2, 1],
    [3, 0.25],
    [5, 9],
    [12, 1],
    [40, 3],
  ])('has the value 0 at order %i with a = %d', async (order, a) => {
    const problem = disguised(hiddenZero(order, a), order);
    await expectSolved(problem, 0);
    const result = await expectSolved({ ...problem, convention: DUAL_FORM }, 0);
    if (order > 3)
      expect([result.status, result.message]).toEqual(['optimal-value', expect.stringMatching(/on a face/)]);
  });

  it('takes a round for each row, and no exact arithmetic', () => {
    const face = faceOf(hiddenZero(60, 1), 'primal');
    expect([face.rounds, face.isUnfinished, shapeOf(face)]).toEqual([119, false, ['psd 1', 'psd 1']]);
  });
});

describe('a gap between the two sides', () => {
  const gap = full(
    [psd(3)],
    [[1, 0, 0, 0, 0, 0, 0, 0, 0]],
    [[[0, 0, 0, 0, 1, 0, 0, 0, 0]], [[1, 0, 0, 0, 0, 1, 0, 1, 0]]],
    [0, 1],
  );

  it('gives the value of the side that is reported', async () => {
    await expectSolved(gap, 1);
    await expectSolved({ ...gap, convention: DUAL_FORM }, 0);
  });

  it('does not give the value of the other side where only that one has a face in sight', async () => {
    // X₁₁ = 0 is the difference of two constraints here, so the face of (P) is hidden.
    const hidden = { ...gap, A: [combination(gap.A[0], [1], [gap.A[1]]), gap.A[1]], b: array(1, 1) };
    expect(planFaces(packProblem(hidden), 'quick').faces.map(({ side }) => side)).toEqual(['dual']);
    const { status, objective } = await solveOnCpu(hidden);
    if (status !== 'stalled') expectValue(objective, 1);
  });
});

it('keeps one history and its limits, and continues from its own result', async () => {
  const { core, problem } = staircaseInX('psd', 4, 3, 1);
  const seen: number[] = [];
  const result = await solveOnCpu(problem, { onIteration: ({ iteration }) => seen.push(iteration) });
  expect(seen).toEqual(result.history.map((_, at) => at + 1));
  const stopped = await solveOnCpu(problem, { maxIterations: 3 });
  expect([stopped.status, stopped.iterations, stopped.X[0].length]).toEqual(['iteration-limit', 3, 49]);
  expectValue((await solveOnCpu(problem, { start: stopped })).objective, await optimumOf(core));
});

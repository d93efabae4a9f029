// What `longstep check` makes of a point or a ray.
import { expect, it } from 'vitest';
import { packProblem } from '../../src/problem/input/pack.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import { review } from '../../src/solver/review.js';
import { worstDimacsError } from '../support/answers.js';
import { DUAL_FORM, hiddenZero, staircaseInX, staircaseInZ } from '../support/faces.js';
import {
  block,
  dualInfeasibleProblem,
  EVERY_CONE,
  feasibleProblem,
  primalInfeasibleProblem,
  psd,
} from '../support/problems.js';
import { solveOnCpu } from '../support/solving.js';

const array = (...values: number[]) => Float64Array.from(values);

async function check(problem, point) {
  const ws = await Workspace.create();
  return review(ws, packProblem(problem), point, 1e-7).finally(() => ws.dispose());
}

it.each([
  ['an optimum', feasibleProblem(EVERY_CONE, 10, 1).problem, 'optimal'],
  ['a ray in y', primalInfeasibleProblem(EVERY_CONE, 10, 1), 'primal-infeasible'],
  ['a ray in X', dualInfeasibleProblem(EVERY_CONE, 10, 1), 'dual-infeasible'],
  ['an optimum on a face', staircaseInX('psd', 3, 1, 1).problem, 'optimal'],
  ['a chain of steps in X', staircaseInX('hermitian', 3, 4, 1, -1).problem, 'primal-infeasible'],
  ['a chain of steps in Z', staircaseInZ('psd', 3, 4, 1, -1).problem, 'dual-infeasible'],
])('agrees with the solve on %s', async (_, problem, status) => {
  const result = await solveOnCpu(problem);
  expect([result.status, (await check(problem, result)).status]).toEqual([status, status]);
});

it('refuses the last step of a chain where the steps before it do not hold', async () => {
  const { problem } = staircaseInX('psd', 3, 4, 1, -1);
  const result = await solveOnCpu(problem);
  expect((await check(problem, result)).message).toMatch(/on the face that 3 exact rounds/);
  const loosened = { ...problem, b: problem.b.with(-2, 1) };
  expect((await check(loosened, result)).status).toBe('not-optimal');
});

it('refuses a wrong optimum with six small errors', async () => {
  // X₁₁ = 0 makes the value 1. With X₁₁ = 1e-9, a point of size 1e9 has the value 0.
  const [C, first, second] = [
    array(1, 0, 0, 0, 0, 0, 0, 0, 0),
    array(0, 0, 0, 0, 1, 0, 0, 0, 0),
    array(1, 0, 0, 0, 0, 1, 0, 1, 0),
  ];
  const problem = { blocks: [psd(3)], C: [C], A: [[first], [second]], b: array(0, 1) };
  const point = { X: [array(0, 0, 0, 0, 1e-9, 0.5, 0, 0.5, 1e9)], y: array(0, 0), Z: [C] };
  expect(worstDimacsError(problem, point)).toBeLessThan(1e-8);
  expect(await check(problem, point)).toMatchObject({
    status: 'not-optimal',
    message: expect.stringMatching(/is not the optimum/),
  });
  expect((await check({ ...problem, convention: DUAL_FORM }, point)).status).toBe('optimal');
});

it('cannot confirm a value that no point shows', async () => {
  const problem = { ...hiddenZero(6, 1), convention: DUAL_FORM };
  const result = await solveOnCpu(problem);
  expect([result.status, (await check(problem, result)).status]).toEqual(['optimal-value', 'not-optimal']);
});

it('refuses a point that only tiny data makes look good', async () => {
  const problem = { blocks: [block('nonnegative', 2)], C: [[1e-6, 2e-6]], A: [[[1, 1]]], b: [1e-6] };
  const at = (x: number) => ({ X: [array(x, 1e-6 - x)], y: array(1e-6), Z: [array(0, 1e-6)] });
  expect([(await check(problem, at(1e-6))).status, (await check(problem, at(0))).status]).toEqual([
    'optimal',
    'not-optimal',
  ]);
});

it('names the block whose violation a bound would hide', async () => {
  const problem = { blocks: [psd(1), psd(1)], C: [[-1], [1e12]], A: [[[-1], [1]]], b: [0] };
  const point = { X: [array(0), array(0)], y: array(0.5), Z: [array(0), array(1e12)] };
  expect(await check(problem, point)).toMatchObject({
    status: 'not-optimal',
    message: expect.stringMatching(/in block 1/),
  });
});

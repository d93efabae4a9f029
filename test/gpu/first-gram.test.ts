// On a device, the first iteration's factor stands in for presolve's search for dependent constraints.
import { afterEach, expect, it, vi } from 'vitest';
import * as dependent from '../../src/presolve/dependent.js';
import { plantedProblem } from '../../src/problem/planted.js';
import { solveProblem } from '../../src/solver/solve.js';
import { countDispatches, useDevice } from '../support/device.js';
import { expectValue } from '../support/solving.js';

const rig = useDevice();
afterEach(() => vi.restoreAllMocks());
const { problem, optimum } = plantedProblem(22, 100, 1);
const solve = (each, options = {}) =>
  solveProblem(each, { backend: 'webgpu', device: rig.device, method: 'predictor-corrector', ...options });

it('searches nothing where the constraints are clearly independent, and factors the first matrix once', async () => {
  const search = vi.spyOn(dependent, 'dropDependent');
  const { labels, stop } = countDispatches(rig.device);
  expect(await solve(problem, { maxIterations: 1 }).finally(stop)).toMatchObject({ iterations: 1, warnings: [] });
  expect(search).not.toHaveBeenCalled();
  expect(labels.filter((label) => label.startsWith('cholesky-corner'))).toHaveLength(2);
});

it.each([
  [0, 'optimal'],
  [1, 'primal-infeasible'],
])('still finds a sum of two constraints, with b off by %i', async (excess, status) => {
  const sum = problem.A[3][0].map((value, at) => value + problem.A[7][0][at]);
  const b = [...problem.b, problem.b[3] + problem.b[7] + excess];
  const result = await solve({ ...problem, A: [...problem.A, [sum]], b });
  expect(result).toMatchObject({ status, backend: 'webgpu' });
  if (excess === 0) expectValue(result.objective, optimum);
  else expect(result.iterations).toBe(0);
});

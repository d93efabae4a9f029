import { expect, it } from 'vitest';
import { gaussianSource, plantedProblem } from '../../src/problem/planted.js';
import { solveProblem } from '../../src/solver/solve.js';

it.each([
  [2, 1],
  [2, 2],
  [7, 27],
  [20, 64],
])('plants the optimum that the solver finds at %i × %i', async (n, m) => {
  const { problem, optimum } = plantedProblem(n, m, 3);
  const result = await solveProblem(problem, { backend: 'cpu', tolerance: 1e-8 });
  expect(result.status).toBe('optimal');
  expect(result.objective).toBeCloseTo(optimum, 6);
});

it('depends on the seed alone', () => {
  expect(plantedProblem(5, 6, 1)).toEqual(plantedProblem(5, 6, 1));
  expect(plantedProblem(5, 6, 1).optimum).not.toBe(plantedProblem(5, 6, 2).optimum);
});

it('draws numbers with the moments of a standard Gaussian', () => {
  const values = gaussianSource(1)(200_001);
  const moment = (power) => values.reduce((sum, value) => sum + value ** power, 0) / values.length;
  expect(Math.abs(moment(1))).toBeLessThan(0.01);
  expect(Math.abs(moment(2) - 1)).toBeLessThan(0.02);
  expect(Math.abs(moment(4) - 3)).toBeLessThan(0.1);
});

import { expect, it } from 'vitest';
import { phaseRetrievalProblem } from '../../bench/harness/factored.js';
import { RefinementBudget } from '../../src/newton/budget.js';
import { expectValue, solveOnCpu } from '../support/solving.js';

it('limits expensive refinement only while the residual falls', () => {
  const [expensive, free] = [new RefinementBudget(1e10, 5e8), new RefinementBudget(1e10, 0)];
  const limits = [1, 0.1, 0.09, 0.01, 1e-20].map((residual) => {
    for (const budget of [expensive, free]) budget.observe(residual, 1e-12);
    return [expensive.limit(50), free.limit(50)];
  });
  expect(limits).toEqual([5, 5, 50, 5, 50].map((steps) => [steps, 50]));
});

it('spares phase retrieval the steps that would not converge', async () => {
  const { problem, optimum } = phaseRetrievalProblem(100, 500, 1, false);
  const { status, objective, history } = await solveOnCpu(problem, { tolerance: 1e-8 });
  expect(status).toBe('optimal');
  expectValue(objective, optimum);
  expect(Math.max(...history.map(({ refinements }) => refinements))).toBeLessThanOrEqual(10);
});

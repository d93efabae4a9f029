import { expect, it } from 'vitest';
import { phaseRetrievalProblem } from '../../bench/harness/factored.js';
import { RefinementRation } from '../../src/newton/ration.js';
import { expectValue, solveOnCpu } from '../support/solving.js';

it('limits dear refinement only while the residual falls', () => {
  const [dear, free] = [new RefinementRation(1e10, 5e8), new RefinementRation(1e10, 0)];
  const limits = [1, 0.1, 0.09, 0.01, 1e-20].map((residual) => {
    for (const ration of [dear, free]) ration.observe(residual, 1e-12);
    return [dear.limit(50), free.limit(50)];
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

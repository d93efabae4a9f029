import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compile, compileAs } from '../../src/problem/conic/compile.js';
import { solveProblem } from '../../src/solver/solve.js';
import { coneArbitrary, optimality, randomProgram } from '../support/conic.js';

const cones = fc.array(coneArbitrary, { maxLength: 4 });

describe.each(['primal', 'dual'])('compiled as the %s form', (form) => {
  test('the recovered point satisfies the optimality conditions of the program', async () => {
    const property = fc.asyncProperty(cones, cones, fc.nat(), async (variables, constraints, seed) => {
      const program = randomProgram(variables, constraints, seed);
      const { problem, recover } = compileAs(program, form);
      const result = await solveProblem(problem, { backend: 'cpu' });
      expect(result.status).toBe('optimal');
      const found = optimality(program, recover(result));
      expect(found).toMatchObject({ feasible: true, dualFeasible: true });
      expect(found.objective).toBeCloseTo(found.dualObjective, 3);
      expect(result.objective).toBeCloseTo(found.objective, 4);
      expect(result.dualObjective).toBeCloseTo(found.dualObjective, 4);
    });
    await fc.assert(property, { seed: 6, numRuns: 150 });
  });

  // minimize cost·x with x ≥ 0 and coefficient·x − 1 ≥ 0
  const halfLine = (cost, coefficient) => ({
    sense: 'minimize',
    variables: [{ type: 'nonnegative', size: 1 }],
    constraints: [{ type: 'nonnegative', size: 1 }],
    cost: Float64Array.of(cost),
    offset: 0,
    A: { row: Int32Array.of(0), column: Int32Array.of(0), value: Float64Array.of(coefficient) },
    constant: Float64Array.of(-1),
  });

  test('an infeasible program is primal-infeasible, with Farkas duals', async () => {
    const { problem, recover } = compileAs(halfLine(1, -1), form);
    const result = await solveProblem(problem);
    expect(result.status).toBe('primal-infeasible');
    expect(recover(result).duals[0]).toBeCloseTo(1, 5);
  });

  test('an unbounded program is dual-infeasible, with a ray', async () => {
    const { problem, recover } = compileAs(halfLine(-2, 1), form);
    const result = await solveProblem(problem);
    expect(result.status).toBe('dual-infeasible');
    expect(recover(result).x[0]).toBeCloseTo(0.5, 5);
  });
});

test('the form with the smaller Schur matrix is chosen', () => {
  const matrix = [{ type: 'psd', size: 4 }];
  const standard = compile(randomProgram(matrix, [{ type: 'zero', size: 1 }], 1)).problem;
  expect([standard.convention.form, standard.A.length]).toEqual(['primal', 1]);
  const lmi = compile(randomProgram([{ type: 'free', size: 2 }], matrix, 1)).problem;
  expect([lmi.convention.form, lmi.A.length]).toEqual(['dual', 2]);
});

test('between Schur matrices of one order, the one with no free variables is chosen', () => {
  const program = randomProgram([{ type: 'free', size: 3 }], [{ type: 'second-order', size: 3 }], 1);
  const { problem } = compile({ ...program, constant: Float64Array.of(1, 1, 1) });
  expect(problem.blocks).toEqual([{ type: 'second-order', size: 3 }]);
});

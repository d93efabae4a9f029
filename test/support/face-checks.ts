// What the tests of facial reduction share.
import { expect } from 'vitest';
import { Face } from '../../src/presolve/faces/face.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { dimacsErrors } from './answers.js';
import { maxDifference } from './oracle.js';
import { expectValue, solveOnCpu } from './solving.js';

export const array = (...values: number[]) => Float64Array.from(values);
export const faceOf = (problem, side: 'primal' | 'dual', effort: 'quick' | 'thorough' = 'quick') =>
  new Face(packProblem(problem), side, effort);
export const shapeOf = ({ problem }: Face) => problem.blocks.map(({ type, size }) => `${type} ${size}`);
export const full = (blocks, C, A, b) => ({
  blocks,
  C: C.map((part) => array(...part)),
  A: A.map((a) => a.map((part) => array(...part))),
  b: array(...b),
});

/** The value is right, and the errors and the status are those of the point on the caller's data. */
export async function expectSolved(problem, value: number, statuses = ['optimal', 'near-optimal', 'optimal-value']) {
  const result = await solveOnCpu(problem);
  expect(result.status, result.message).toBeOneOf(statuses);
  expectValue(result.objective, value);
  const errors = dimacsErrors(problem, result);
  const worst = Math.max(...errors.map(Math.abs));
  expect(maxDifference(result.errors, errors)).toBeLessThan(1e-7 + worst);
  if (result.status !== 'optimal-value') expect(worst).toBeLessThan(result.status === 'optimal' ? 1.5e-7 : 1e-4);
  return result;
}

export const optimumOf = async (problem) => (await solveOnCpu(problem, { tolerance: 1e-9 })).objective;

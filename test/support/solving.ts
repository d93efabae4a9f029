import { expect } from 'vitest';
import { LongstepError } from '../../src/runtime/errors.js';
import { solveProblem } from '../../src/solver/solve.js';
import type { Result } from '../../src/solver/types.js';
import { claimError } from './answers.js';
import type { FullProblem } from './problems.js';

export const METHODS = ['predictor-corrector', 'long-step'] as const;

export const solveOnCpu = (problem, options = {}, observer?) =>
  solveProblem(problem, { backend: 'cpu', threads: 1, ...options }, observer);

export function expectValue(actual: number, wanted: number, tolerance = 1e-6) {
  expect(Math.abs(actual - wanted), `${actual} should be ${wanted}`).toBeLessThan(tolerance * (1 + Math.abs(wanted)));
}

/** The result has this status, and has earned it. */
export function expectEarned(problem: FullProblem, result: Result, status = 'optimal', tolerance = 1e-7) {
  expect(result.status, result.message).toBe(status);
  expect(claimError(problem, result)).toBeLessThan(1.01 * tolerance);
}

export async function solveChecked(problem: FullProblem, options: Record<string, unknown> = {}, status = 'optimal') {
  const result = await solveOnCpu(problem, options);
  expectEarned(problem, result, status, options.tolerance as number | undefined);
  return result;
}

export async function refusal(problem, options = {}): Promise<LongstepError> {
  const error = await solveProblem(problem, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(LongstepError);
  return error;
}

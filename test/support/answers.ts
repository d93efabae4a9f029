// Checks a result against the problem's data, with none of the solver's code.
import type { Solution } from '../../src/problem/types.js';
import type { Result } from '../../src/solver/types.js';
import { add, apply, combination, type Full, type FullProblem, inner } from './problems.js';
import { dot, lowestEigenvalue, norm, plus } from './spectra.js';

const size = (x: Full) => Math.sqrt(inner(x, x));
const largest = (x: Full) => x.reduce((most, part) => part.reduce((m, value) => Math.max(m, Math.abs(value)), most), 0);

function violation({ blocks }: FullProblem, x: Full, side: 'X' | 'Z'): number {
  return blocks.reduce((worst, block, k) => Math.max(worst, -lowestEigenvalue(block, x[k], side)), 0);
}

export function dimacsErrors(problem: FullProblem, { X, y, Z }: Solution): number[] {
  const { A, b, C } = problem;
  const [primal, dual] = [inner(C, X), dot(b, y)];
  const [ofB, ofC, ofGap] = [1 + largest([b]), 1 + largest(C), 1 + Math.abs(primal) + Math.abs(dual)];
  return [
    norm(plus(apply(A, X), -1, b)) / ofB,
    violation(problem, X, 'X') / ofB,
    size(add(combination(Z, y, A), -1, C)) / ofC,
    violation(problem, Z, 'Z') / ofC,
    (primal - dual) / ofGap,
    inner(X, Z) / ofGap,
  ];
}

export const worstDimacsError = (problem: FullProblem, point: Solution) =>
  Math.max(...dimacsErrors(problem, point).map(Math.abs));

/** How far y and Z are from bᵀy = 1, Σ y[i] A[i] + Z = 0 and Z ⪰ 0, in units of the least X that b asks for. */
function primalRayError(problem: FullProblem, { y, Z }: Solution): number {
  const { A, b } = problem;
  const leastX = Math.max(...A.map((a, i) => (size(a) > 0 ? Math.abs(b[i]) / size(a) : 0))) || 1;
  return Math.abs(dot(b, y) - 1) + leastX * (size(combination(Z, y, A)) + violation(problem, Z, 'Z'));
}

/** How far X is from C•X = −1, A[i]•X = 0 and X ⪰ 0, in units of C. */
function dualRayError(problem: FullProblem, { X }: Solution): number {
  const { A, C } = problem;
  const residual = norm(A.map((a) => inner(a, X) / (size(a) || 1)));
  return Math.abs(inner(C, X) + 1) + size(C) * (residual + violation(problem, X, 'X'));
}

/** The error of whatever the status claims, for a problem in the standard convention. */
export function claimError(problem: FullProblem, result: Result): number {
  if (result.status === 'primal-infeasible') return primalRayError(problem, result);
  return result.status === 'dual-infeasible' ? dualRayError(problem, result) : worstDimacsError(problem, result);
}

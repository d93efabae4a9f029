// Points and rays that have been checked on the caller's own data. A status comes only from one of these.
import type { Workspace } from '../linalg/workspace.js';
import { dualInfeasibilityError, primalInfeasibilityError } from '../problem/certificate.js';
import { type Measurement, measure, worstError } from '../problem/dimacs.js';
import { costOf, dotProduct } from '../problem/operators.js';
import type { PackedProblem } from '../problem/packed.js';
import type { Solution } from '../problem/types.js';

export interface Optimum extends Measurement {
  readonly kind: 'optimum';
  readonly solution: Solution;
  readonly error: number;
}

export interface Certificate {
  readonly kind: 'certificate';
  /** Which of (P) and (D) it shows to be infeasible. */
  readonly side: 'primal' | 'dual';
  readonly solution: Solution;
  readonly error: number;
}

export function checkOptimum(ws: Workspace, problem: PackedProblem, solution: Solution): Optimum {
  const measurement = measure(ws, problem, solution);
  return { kind: 'optimum', solution, error: worstError(measurement.errors), ...measurement };
}

/** Normalizes a ray to bᵀy = 1 or C•X = −1, and measures it. */
export function checkCertificate(
  ws: Workspace,
  problem: PackedProblem,
  side: 'primal' | 'dual',
  { X, y, Z }: Solution,
): Certificate {
  const size = side === 'primal' ? dotProduct(problem.b, y) : -costOf(problem, X);
  const times =
    (wanted: 'primal' | 'dual') =>
    (values: Float64Array): Float64Array =>
      values.map((value) => (side === wanted && size > 0 ? value / size : 0));
  const solution = { X: X.map(times('dual')), y: times('primal')(y), Z: Z.map(times('primal')) };
  const error = (side === 'primal' ? primalInfeasibilityError : dualInfeasibilityError)(ws, problem, solution);
  return { kind: 'certificate', side, solution, error };
}

import { dotProduct } from '../../linalg/dense/vector.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { applyConstraints, costOf, dualResidualNorm, largestMagnitude } from '../operators.js';
import type { PackedProblem } from '../packed.js';
import type { DimacsErrors, Solution } from '../types.js';
import { coneViolation } from './membership.js';

export interface Measurement {
  errors: DimacsErrors;
  /** C•X */
  primalValue: number;
  /** bᵀy */
  dualValue: number;
  /** How far the gap and the residuals, weighed by the point, could move C•X or bᵀy. Absolute. */
  valueError: number;
}

const largestCosts = new WeakMap<PackedProblem['blocks'], number>();

/** What the errors in X and in Z are relative to: one more than the largest entry of b, and of C. */
export function errorScales({ blocks, b }: PackedProblem): { primal: number; dual: number } {
  const cost =
    largestCosts.get(blocks) ?? blocks.reduce((most, block) => Math.max(most, largestMagnitude(block.cost)), 0);
  largestCosts.set(blocks, cost);
  return { primal: 1 + largestMagnitude(b), dual: 1 + cost };
}

/** The six error measures of the 7th DIMACS challenge. */
export function measure(ws: Workspace, problem: PackedProblem, { X, y, Z }: Solution): Measurement {
  const scales = errorScales(problem);
  const residual = applyConstraints(problem, X).map((value, i) => value - problem.b[i]);
  const primalValue = costOf(problem, X);
  const dualValue = dotProduct(problem.b, y);
  const gapScale = 1 + Math.abs(primalValue) + Math.abs(dualValue);
  const errors: DimacsErrors = [
    Math.sqrt(dotProduct(residual, residual)) / scales.primal,
    coneViolation(ws, problem.blocks, X, 'X') / scales.primal,
    dualResidualNorm(problem, y, Z, 1) / scales.dual,
    coneViolation(ws, problem.blocks, Z, 'Z') / scales.dual,
    (primalValue - dualValue) / gapScale,
    X.reduce((sum, x, k) => sum + dotProduct(x, Z[k]), 0) / gapScale,
  ];
  // C•X − bᵀy = X•Z + X•R_d − yᵀr_p, which gives X•R_d without another pass over the data.
  const [gap, product, primalShift] = [primalValue - dualValue, errors[5] * gapScale, dotProduct(y, residual)];
  const valueError = Math.abs(gap) + Math.abs(primalShift) + Math.abs(gap - product - primalShift);
  return { errors, primalValue, dualValue, valueError };
}

/** The largest in magnitude, or Infinity if any is NaN. */
export function worstError(errors: readonly number[]): number {
  const worst = Math.max(...errors.map(Math.abs));
  return Number.isNaN(worst) ? Number.POSITIVE_INFINITY : worst;
}

import { dotProduct } from '../../linalg/dense/vector.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { applyConstraints, costOf, dualResidualNorm, largestMagnitude } from '../operators.js';
import type { PackedProblem } from '../packed.js';
import type { DimacsErrors, Solution } from '../types.js';
import { accurateDualResidual, accurateResidual, accurateValues, accurateViolation } from './accurate.js';
import { piecesOf } from './pieces.js';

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

/** Rounding may change an error by this much. A sum whose terms are so large that it could do more is done with care. */
const NOISE = 1e-11;

function frobenius(point: readonly Float64Array[]): number {
  return Math.sqrt(point.reduce((sum, part) => sum + dotProduct(part, part), 0));
}

/** The six error measures of the 7th DIMACS challenge. */
export function measure(ws: Workspace, problem: PackedProblem, point: Solution): Measurement {
  const { X, y, Z } = point;
  const { blocks, b } = problem;
  const scales = errorScales(problem);
  const [ofX, ofY, ofZ] = [frobenius(X), frobenius([y]), frobenius(Z)];
  const ofA = piecesOf(problem).links.weight.reduce((most, size) => Math.max(most, size), 0);
  const isNoisy = (terms: number, scale: number): boolean => Number.EPSILON * terms > NOISE * scale;
  const residual = isNoisy(ofA * ofX, scales.primal)
    ? accurateResidual(problem, X)
    : applyConstraints(problem, X).map((value, i) => value - b[i]);
  const slip = isNoisy(ofA * ofY + ofZ, scales.dual)
    ? accurateDualResidual(problem, point)
    : dualResidualNorm(problem, y, Z, 1);
  const plain = [costOf(problem, X), dotProduct(b, y), X.reduce((sum, x, k) => sum + dotProduct(x, Z[k]), 0)];
  const terms = ofX * (ofZ + scales.dual) + ofY * scales.primal;
  const [primalValue, dualValue, product] = isNoisy(terms, 1 + Math.abs(plain[0]))
    ? accurateValues(problem, point)
    : plain;
  const gap = primalValue - dualValue;
  const gapScale = 1 + Math.abs(primalValue) + Math.abs(dualValue);
  const errors: DimacsErrors = [
    frobenius([residual]) / scales.primal,
    accurateViolation(ws, blocks, X, 'X', NOISE * scales.primal) / scales.primal,
    slip / scales.dual,
    accurateViolation(ws, blocks, Z, 'Z', NOISE * scales.dual) / scales.dual,
    gap / gapScale,
    product / gapScale,
  ];
  // C•X − bᵀy = X•Z + X•R_d − yᵀr_p, which gives X•R_d without another pass over the data.
  const primalShift = dotProduct(y, residual);
  const valueError = Math.abs(gap) + Math.abs(primalShift) + Math.abs(gap - product - primalShift);
  return { errors, primalValue, dualValue, valueError };
}

/** The largest in magnitude, or Infinity if any is NaN. */
export function worstError(errors: readonly number[]): number {
  const worst = Math.max(...errors.map(Math.abs));
  return Number.isNaN(worst) ? Number.POSITIVE_INFINITY : worst;
}

// How objectives are compared.
import { type Finding, type KnownValue, type Optimum, relativeError } from '../../methods/finding.js';
import type { Convention } from '../../problem/types.js';

/** An objective is accurate within this many times the tolerance. A gap at the tolerance alone makes about 2. */
export const ACCURATE = 5;
/** Two values differ if they are this many times the tolerance apart, and as many times their estimated errors. */
const APART = 10;

export interface Criteria {
  readonly convention: Convention;
  readonly tolerance: number;
}

/** The value that `objective` reports. */
export function ownValue({ form }: Convention, { primalValue, dualValue }: Optimum): number {
  return form === 'primal' ? primalValue : dualValue;
}

/** The relative error of a point's objective: measured where the optimum is known, and otherwise estimated. */
export function objectiveErrorOf(convention: Convention, point: Optimum, known?: KnownValue): number {
  const value = ownValue(convention, point);
  return relativeError(convention, known ? Math.abs(value - known.value) + known.error : point.valueError, value);
}

/** Whether the value on a face speaks against another, of this error. A proven one makes no allowance for that. */
export function disputes(
  face: NonNullable<Finding['face']>,
  value: number,
  error: number,
  criteria: Criteria,
): boolean {
  const excess = Math.abs(face.value - value) - (face.isProven ? face.error : APART * (face.error + error));
  return relativeError(criteria.convention, excess, face.value) > APART * criteria.tolerance;
}

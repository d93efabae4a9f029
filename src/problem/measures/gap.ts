// The 1 in the divisor of errors 5 and 6 makes them absolute, so in small units any point passes. Here the gap is held
// against the objective itself, and against the unit that the data suggest only where the objective may be zero.
import { dotProduct } from '../../linalg/dense/vector.js';
import { reportValues, valueScale } from '../convention.js';
import { unpackBlock } from '../operators.js';
import type { PackedProblem } from '../packed.js';
import type { Solution } from '../types.js';
import type { Measurement } from './dimacs.js';
import { absolute } from './terms.js';

/** What rounding leaves of a sum, as a share of its terms. */
const ROUNDING = 4 * Number.EPSILON;
/** An objective is sharp if the gap is within this many times the tolerance of it. Errors 5 and 6 see to that from 1/3 on. */
const SHARP = 5;
/** It may be a zero if it is within this many times its estimated error. */
const ZERO = 3;
/** A zero is sharp if the gap is within the tolerance of this share of the unit. */
const ZERO_SHARE = 0.01;

type Values = Pick<Measurement, 'primalValue' | 'dualValue'>;

/** What turns error 5 or 6 into the same in the objective's own unit. It is 1 unless that is small. */
export function gapFactor({ convention }: PackedProblem, { primalValue, dualValue }: Values): number {
  const size = Math.abs(primalValue) + Math.abs(dualValue);
  return (1 + size) / valueScale(convention, size) || 1;
}

/** The larger of |C•X − bᵀy| and X•Z. */
export function gapOf({ errors, primalValue, dualValue }: Measurement): number {
  return Math.max(Math.abs(errors[4]), Math.abs(errors[5])) * (1 + Math.abs(primalValue) + Math.abs(dualValue));
}

/** The gap in the objective's own unit, beyond the rounding of the objective's terms. Zero unless that unit is small. */
export function gapError(problem: PackedProblem, { X, y }: Solution, measurement: Measurement): number {
  if (gapFactor(problem, measurement) === 1) return 0;
  const terms = problem.blocks.reduce(
    (sum, block, k) => sum + dotProduct(absolute(unpackBlock(block, block.cost)), absolute(X[k])),
    dotProduct(absolute(problem.b), absolute(y)),
  );
  const size = Math.abs(measurement.primalValue) + Math.abs(measurement.dualValue);
  return Math.max(0, gapOf(measurement) - ROUNDING * terms) / valueScale(problem.convention, size) || 0;
}

/** Whether the objective has as many digits as it would in large units. No status asks for that, but a method may aim at it. */
export function isSharp({ convention }: PackedProblem, measurement: Measurement, tolerance: number): boolean {
  const { primalValue, dualValue, valueError } = measurement;
  const { objective } = reportValues(convention, primalValue, dualValue);
  const size = Math.min(Math.abs(primalValue), Math.abs(dualValue), Math.abs(objective));
  const gap = gapOf(measurement);
  if (gap <= SHARP * tolerance * size || !convention.unit) return true;
  return size <= ZERO * Math.max(gap, valueError) && gap <= ZERO_SHARE * tolerance * convention.unit();
}

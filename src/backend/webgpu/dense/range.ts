// Keeps the B of dense data inside the range of f32.

import type { BlockFactor } from '../../../constraints/dense/group.js';
import { magnitude, safeNorm } from '../../../linalg/webgpu/range.js';

/** Rows of B are scaled to a norm of about 2⁴⁸ or less, which leaves their squares room on both sides. */
const FACTOR_NORM = 2 ** 24;
/** Below this norm, squares that underflow may be a noticeable part of a row's. */
const SMALLEST_NORM = 2 ** -40;

export function factorNorm({ lower, pivots }: BlockFactor): number {
  return safeNorm(lower.subarray(0, pivots.length ** 2));
}

/** The power of two by which every L is multiplied for the device, given their norms; NaN if one is not finite. */
export function factorScale(norms: Float64Array): number {
  return FACTOR_NORM / (2 * magnitude(norms));
}

/** A bound on the norm of a row of B, from the sum of its squares in f32. */
export function rowNorm(squares: number): number {
  return Math.max(Math.sqrt(squares), SMALLEST_NORM);
}

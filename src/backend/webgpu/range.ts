// Keeps numbers inside the range of f32, where overflow gives any value and subnormals may be flushed to zero.
import type { BlockFactor } from '../../constraints/dense/group.js';

/** Rows of B are scaled to a norm of about 2⁴⁸ or less, which leaves their squares room on both sides. */
const FACTOR_NORM = 2 ** 24;
/** Below this norm, squares that underflow may be a noticeable part of a row's. */
const SMALLEST_NORM = 2 ** -40;

/** A power of two near the largest entry, or NaN if one is not finite. */
export function magnitude(vector: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < vector.length; i++) largest = Math.max(largest, Math.abs(vector[i]));
  return largest < Infinity ? 2 ** Math.floor(Math.log2(Math.max(largest, 2 ** -900))) : NaN;
}

/** The 2-norm of a vector of any size. */
export function safeNorm(vector: Float64Array): number {
  const size = magnitude(vector);
  const inverse = 1 / size;
  let sum = 0;
  for (let i = 0; i < vector.length; i++) sum += (vector[i] * inverse) ** 2;
  return size * Math.sqrt(sum);
}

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

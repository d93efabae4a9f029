// Norms are sums of squares. Where those overflow or underflow, a constraint looks infinite or empty, and no check of an
// answer means anything.

import { largestMagnitude } from '../problem/operators.js';
import type { PackedProblem } from '../problem/packed.js';
import { LongstepError } from '../runtime/errors.js';

const RANGE = 1e100;

function refusal(field: string, size: number): LongstepError {
  const cause =
    size < 1
      ? `is not zero, yet all its numbers are below ${1 / RANGE}, which is the limit: rescale it`
      : `has numbers of about ${RANGE} or more, which is the limit: rescale it, and leave out bounds that stand for infinity`;
  return new LongstepError('limit', `${field} ${cause}`, { field });
}

/** The refusal of a problem in which a constraint, b or C is too large or too small, if one is. */
export function rangeError({ blocks, b }: PackedProblem, norms: Float64Array): LongstepError | null {
  const isOutside = (size: number): boolean => !(size <= RANGE && size >= 1 / RANGE);
  for (const { rows } of blocks) {
    for (const i of rows.constraints) if (isOutside(norms[i])) return refusal(`A[${i}]`, norms[i]);
  }
  const sizes = {
    b: largestMagnitude(b),
    C: blocks.reduce((most, { cost }) => Math.max(most, largestMagnitude(cost)), 0),
  };
  const outside = Object.entries(sizes).find(([, size]) => size !== 0 && isOutside(size));
  return outside ? refusal(...outside) : null;
}

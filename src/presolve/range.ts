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

function isOutside(size: number): boolean {
  return !(size <= RANGE && size >= 1 / RANGE);
}

function firstOutside(constraints: Int32Array, norms: Float64Array): number {
  for (let r = 0; r < constraints.length; r++) if (isOutside(norms[constraints[r]])) return constraints[r];
  return -1;
}

/** The refusal of a problem in which a constraint, b or C is too large or too small, if one is. */
export function rangeError({ blocks, b }: PackedProblem, norms: Float64Array): LongstepError | null {
  for (let k = 0; k < blocks.length; k++) {
    const i = firstOutside(blocks[k].rows.constraints, norms);
    if (i >= 0) return refusal(`A[${i}]`, norms[i]);
  }
  const sizes = {
    b: largestMagnitude(b),
    C: blocks.reduce((most, { cost }) => Math.max(most, largestMagnitude(cost)), 0),
  };
  const outside = Object.entries(sizes).find(([, size]) => size !== 0 && isOutside(size));
  return outside ? refusal(...outside) : null;
}

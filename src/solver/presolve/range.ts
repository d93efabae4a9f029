// Norms are sums of squares. Where those overflow or underflow, a constraint looks infinite or empty, and no check of an
// answer means anything.
import { LongstepError } from '../../platform/errors.js';
import { largestMagnitude } from '../../problem/operators.js';
import type { PackedProblem } from '../../problem/packed.js';

const RANGE = 1e100;

function check(field: string, size: number): void {
  if (size <= RANGE && size >= 1 / RANGE) return;
  const cause = !(size < 1)
    ? `has numbers of about ${RANGE} or more, which is the limit: rescale it, and leave out bounds that stand for infinity`
    : `is not zero, yet all its numbers are below ${1 / RANGE}, which is the limit: rescale it`;
  throw new LongstepError('limit', `${field} ${cause}`, { field });
}

export function checkRange({ blocks, b }: PackedProblem, norms: Float64Array): void {
  for (const { rows } of blocks) for (const i of rows.constraints) check(`A[${i}]`, norms[i]);
  check('b', largestMagnitude(b) || 1);
  check('C', blocks.reduce((most, { cost }) => Math.max(most, largestMagnitude(cost)), 0) || 1);
}

// Near its flat faces, an exponential or power cone is so steep that a violation far below the tolerance can stand for
// any change in another entry: √x seems to have a maximum, and exp(x) ≤ 0 a solution. So C − 𝒜*y has to come into the
// cone by moves that X shows to be cheap, and with no move at all in an entry that is a constant.
import { dotProduct } from '../../linalg/dense/vector.js';
import { contains, containsMoved, exponentOf, isNonsymmetric } from '../nonsymmetric.js';
import { slackOf } from '../operators.js';
import { forEachEntry, type PackedBlock, type PackedProblem } from '../packed.js';
import type { Solution } from '../types.js';

/** The moves may change the objective by this many times the error that they count as. */
const SLACK = 100;
/** What rounding leaves of a constant, or of the test. */
const ROUNDING = 16 * Number.EPSILON;
/** No entry moves further than this, however small X is there. */
const FARTHEST = 1e100;

/** Whether moves that each change X•Z by at most `cost` bring z into the cone. */
function isCheaplyInside(block: PackedBlock, z: Float64Array, x: Float64Array, cost: number): boolean {
  const radius = z.map((value) => ROUNDING * Math.abs(value));
  for (let r = 0; r < block.rows.constraints.length; r++) {
    forEachEntry(block.rows, r, (at) => {
      radius[at] = Math.max(radius[at], Math.min(FARTHEST, cost / Math.abs(x[at])));
    });
  }
  return containsMoved(block, 'Z', z, radius, 'some');
}

/** The worst such block and its error, to a factor of 10, if that is above `least`. */
export function worstNonsymmetricSlack(
  problem: PackedProblem,
  { X, y }: Solution,
  least: number,
): { error: number; place: string } {
  const worst = { error: 0, place: '' };
  if (!problem.blocks.some(isNonsymmetric)) return worst;
  const unit = SLACK * (1 + Math.abs(dotProduct(problem.b, y)));
  let error = Math.max(least, Number.EPSILON);
  slackOf(problem, y, 1).forEach((z, k) => {
    const block = problem.blocks[k];
    if (!isNonsymmetric(block) || contains(exponentOf(block), 'Z', z[0], z[1], z[2])) return;
    while (error < 1 && !isCheaplyInside(block, z, X[k], unit * error)) {
      error *= 10;
      [worst.error, worst.place] = [Math.min(1, error), `block ${k + 1}`];
    }
  });
  return worst;
}

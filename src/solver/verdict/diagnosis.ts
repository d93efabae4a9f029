// Why a solve fell short: the likely cause from what its best point shows, what to try, and where it shows.

import type { Optimum } from '../../methods/finding.js';
import type { Settings } from '../../methods/types.js';
import { errorScales } from '../../problem/measures/dimacs.js';
import { nameOf, piecesOf, valuesOn } from '../../problem/measures/pieces.js';
import { constraintNorms, largestMagnitude } from '../../problem/operators.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { Solution } from '../../problem/types.js';
import type { Verdict } from './decide.js';

/** A point is huge if it is this many times larger than the data suggest. */
const HUGE = 1e4;
/** An error within this many roundings of its terms cannot fall further in f64. */
const ROUNDINGS = 1000;
/** Data that spans this factor is worth rescaling. */
const WIDE_RANGE = 1e6;

/** The sentence that names a constraint or a block. A caller with a numbering of its own replaces it. */
export const PLACE: RegExp = / It shows most in [^.]*\./;

const at = (place: string): string => ` It shows most in ${place}.`;
const figure = (value: number): string => value.toExponential(0);

function indexOfLargest(sizes: Float64Array): number {
  return sizes.reduce((best, size, k) => (Math.abs(size) > Math.abs(sizes[best]) ? k : best), 0);
}

/** How many times larger X and y are than b and C suggest, and where they are largest. */
function excessOf(problem: PackedProblem, { X, y }: Solution): Record<'X' | 'y', { ratio: number; place: string }> {
  const norms = constraintNorms(problem);
  const { list, cost } = piecesOf(problem);
  const asked = largestMagnitude(problem.b.map((value, i) => (norms[i] > 0 ? value / norms[i] : 0)));
  const ofX = Float64Array.from(list, (piece) => largestMagnitude(valuesOn(problem, piece, X)));
  const ofY = norms.map((norm, i) => norm * y[i]);
  return {
    X: { ratio: largestMagnitude(ofX) / (asked || 1), place: nameOf(problem, list[indexOfLargest(ofX)]) },
    y: { ratio: largestMagnitude(ofY) / (largestMagnitude(cost) || 1), place: `constraint ${indexOfLargest(ofY) + 1}` },
  };
}

function hugePoint(problem: PackedProblem, { solution }: Optimum, isSolved: boolean): string | undefined {
  const { X, y } = excessOf(problem, solution);
  const { ratio, place } = X.ratio > y.ratio ? X : y;
  if (!(ratio > HUGE)) return undefined;
  const [name, remedy] =
    X.ratio > y.ratio === (problem.convention.form === 'primal')
      ? ['variables', 'rescale or bound them']
      : ['multipliers', 'rescale the constraints, or remove those that leave no strictly feasible point'];
  const caution = isSolved ? '' : ' A problem that is barely infeasible behaves like this too.';
  return `The ${name} are ${figure(ratio)} times larger than the data suggest: ${remedy}.${caution}${at(place)}`;
}

function badUnits(problem: PackedProblem, { error, doubt }: Optimum, tolerance: number): string | undefined {
  const isTiny = (scale: number): boolean => scale > 1 && scale - 1 < 1 / HUGE;
  if (doubt && error <= tolerance && Object.values(errorScales(problem)).some(isTiny))
    return 'The constants or the objective are so small that any point has small errors: scale them up.';
  const { constraint, weight } = piecesOf(problem).links;
  const most = indexOfLargest(Float64Array.from(weight));
  const range = weight.reduce((widest, size) => Math.max(widest, weight[most] / size), 1);
  if (!(range > WIDE_RANGE)) return undefined;
  return `Some coefficients are ${figure(range)} times larger than others: choose units in which they are alike.${at(`constraint ${constraint[most] + 1}`)}`;
}

export function diagnose(
  problem: PackedProblem,
  { suspect, status }: Verdict,
  point: Optimum,
  { precision, tolerance }: Settings,
): string {
  const { block, doubt, error, errors } = point;
  if (suspect) {
    const { place } = excessOf(problem, suspect.solution)[suspect.side === 'primal' ? 'y' : 'X'];
    const name = suspect.side === problem.convention.form ? 'primal' : 'dual';
    return `A feasible point of the ${name} problem, if there is one, is at least ${figure(1 / suspect.error)} times larger than the data suggest: rescale the variables so that a solution would have entries of like size, or bound them.${at(place)}`;
  }
  if (precision === 'f32' || precision === 'split')
    return `The precision is pinned to ${precision}: try precision: 'auto'.`;
  if (!doubt && error <= ROUNDINGS * Number.EPSILON)
    return `A tolerance of ${tolerance} is below what rounding to f64 allows: accept a larger one.`;
  if (doubt === 'margin')
    return 'What the point misses could pay for a small margin in the data, and no other point has met that margin: bring margins to the size of the other data.';
  if (block.error > tolerance)
    return `The point misses a condition by ${figure(block.error)} of its own data, which larger data elsewhere hides: leave out bounds that stand for infinity, and bring margins to the size of the other data.${at(block.place)}`;
  const otherwise =
    Math.max(...errors.slice(4).map(Math.abs)) > Math.max(...errors.slice(0, 4))
      ? 'The gap stays open, as when the optimum is degenerate or is a small difference of large terms: shift or rescale the objective, or accept a larger tolerance.'
      : 'A residual does not fall, as when the constraints are barely feasible: remove redundant ones, or accept a larger tolerance.';
  return hugePoint(problem, point, status !== 'stalled') ?? badUnits(problem, point, tolerance) ?? otherwise;
}

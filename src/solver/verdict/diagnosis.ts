// Why a solve fell short: the likely cause from what its best point shows, where it shows, and what to try.

import type { Certificate, Optimum } from '../../methods/finding.js';
import type { Settings } from '../../methods/types.js';
import { reportInfeasible } from '../../problem/convention.js';
import { errorScales } from '../../problem/measures/dimacs.js';
import { nameOf, piecesOf, valuesOn } from '../../problem/measures/pieces.js';
import {
  applyConstraints,
  combineConstraints,
  constraintNorms,
  largestMagnitude,
  unpackBlock,
} from '../../problem/operators.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { Solution } from '../../problem/types.js';
import type { Verdict } from './decide.js';

/** A point is huge if it is this many times larger than the data suggest. */
const HUGE = 1e4;
/** An error within this many roundings of its terms cannot fall further in f64. */
const ROUNDINGS = 1000;
/** Data that spans this factor is worth rescaling. */
const WIDE_RANGE = 1e6;

interface Extreme {
  readonly size: number;
  readonly place: string;
}

const figure = (value: number): string => value.toExponential(0);

function largest(sizes: ArrayLike<number>, name: (at: number) => string): Extreme {
  let at = 0;
  for (let i = 1; i < sizes.length; i++) if (Math.abs(sizes[i]) > Math.abs(sizes[at])) at = i;
  return sizes.length > 0 ? { size: Math.abs(sizes[at]), place: name(at) } : { size: 0, place: 'the constraints' };
}

const largestConstraint = (sizes: Float64Array): Extreme => largest(sizes, (i) => `constraint ${i + 1}`);

function largestPiece(problem: PackedProblem, point: readonly Float64Array[]): Extreme {
  const { list } = piecesOf(problem);
  const sizes = list.map((piece) => largestMagnitude(valuesOn(problem, piece, point)));
  return largest(sizes, (at) => nameOf(problem, list[at]));
}

function largestMultiplier(problem: PackedProblem, { y }: Solution): Extreme {
  return largestConstraint(constraintNorms(problem).map((norm, i) => norm * y[i]));
}

function suspectedRay(problem: PackedProblem, { side, solution, error }: Certificate): string {
  const name = reportInfeasible(problem.convention, side) === 'primal-infeasible' ? 'primal' : 'dual';
  const { place } = side === 'primal' ? largestMultiplier(problem, solution) : largestPiece(problem, solution.X);
  return (
    `The ${name} problem looks infeasible, most of all in ${place}, but a huge feasible point cannot be ruled out: ` +
    `it would have to be at least ${figure(1 / error)} times larger than the data suggest. ` +
    'Rescale the variables so that a solution would have entries of like size, or bound them.'
  );
}

function hiddenBlock({ block }: Optimum, tolerance: number): string | undefined {
  if (!(block.error > tolerance)) return undefined;
  return (
    `The point misses ${block.place} by ${figure(block.error)} of its own data, which larger data elsewhere hides: ` +
    'leave out bounds that stand for infinity, and bring margins to the size of the other data.'
  );
}

function hugePoint(problem: PackedProblem, { solution }: Optimum): string | undefined {
  const norms = constraintNorms(problem);
  const askedOfX = largestMagnitude(problem.b.map((value, i) => (norms[i] > 0 ? value / norms[i] : 0)));
  const [x, y] = [largestPiece(problem, solution.X), largestMultiplier(problem, solution)];
  const [ofX, ofY] = [x.size / (askedOfX || 1), y.size / (largestMagnitude(piecesOf(problem).cost) || 1)];
  if (!(Math.max(ofX, ofY) > HUGE)) return undefined;
  const [name, ratio, place, other] = ofX > ofY ? ['X', ofX, x.place, 'Z'] : ['y', ofY, y.place, 'X'];
  return (
    `${name} is ${figure(ratio)} times larger than the data suggest, most of all in ${place}. So the problem is likely ` +
    `weakly infeasible, badly scaled, or has constraints that force ${other} to be singular: ` +
    `remove those, rescale the variables, or bound ${name}.`
  );
}

function wideData(problem: PackedProblem): string | undefined {
  const { list, links } = piecesOf(problem);
  const name = (e: number): string =>
    `constraint ${links.constraint[e] + 1} on ${nameOf(problem, list[links.piece[e]])}`;
  const inverses = links.weight.map((weight) => 1 / weight);
  const [most, least] = [largest(links.weight, name), largest(inverses, name)];
  if (!(most.size * least.size > WIDE_RANGE)) return undefined;
  return (
    `The data is ${figure(most.size * least.size)} times larger in ${most.place} than in ${least.place}: ` +
    'choose units in which they are alike.'
  );
}

function worstResidual(problem: PackedProblem, { solution: { X, y, Z }, errors }: Optimum): string {
  const [primal, dual] = [Math.max(errors[0], errors[1]), Math.max(errors[2], errors[3])];
  if (Math.max(Math.abs(errors[4]), errors[5]) > Math.max(primal, dual)) {
    const products = X.map((x, k) => x.reduce((sum, value, at) => sum + value * Z[k][at], 0));
    const { place } = largest(products, (k) => `block ${k + 1}`);
    return `The gap stays open, most of all in ${place}, as when the optimum is degenerate or is a small difference of large terms: shift or rescale the objective, or accept a larger tolerance.`;
  }
  const slips = (): Float64Array[] =>
    combineConstraints(problem, y).map((sum, k) => {
      const block = problem.blocks[k];
      const packed = sum.map((value, p) => value - block.cost[p]);
      return unpackBlock(block, packed).map((value, at) => value + Z[k][at]);
    });
  const { place } =
    primal > dual
      ? largestConstraint(applyConstraints(problem, X).map((value, i) => value - problem.b[i]))
      : largestPiece(problem, slips());
  return `The largest residual is in ${place}, as when constraints are nearly dependent or barely feasible: remove redundant ones, or accept a larger tolerance.`;
}

function tinyData(problem: PackedProblem, { error, doubt }: Optimum, tolerance: number): string | undefined {
  const { primal, dual } = errorScales(problem);
  const isTiny = (scale: number): boolean => scale > 1 && scale - 1 < 1 / HUGE;
  if (!doubt || error > tolerance || !(isTiny(primal) || isTiny(dual))) return undefined;
  return `All of ${isTiny(primal) ? 'b' : 'C'} is so small that any point has small errors: scale it up.`;
}

export function diagnose(
  problem: PackedProblem,
  verdict: Verdict,
  point: Optimum,
  { precision, tolerance }: Settings,
): string {
  if (verdict.suspect) return suspectedRay(problem, verdict.suspect);
  if (precision === 'f32' || precision === 'split')
    return `The precision is pinned to ${precision}: try precision auto.`;
  if (!point.doubt && point.error <= ROUNDINGS * Number.EPSILON)
    return `A tolerance of ${tolerance} is below what rounding to f64 allows: accept a larger one.`;
  return (
    hiddenBlock(point, tolerance) ??
    hugePoint(problem, point) ??
    tinyData(problem, point, tolerance) ??
    wideData(problem) ??
    worstResidual(problem, point)
  );
}

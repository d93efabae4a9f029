// A strict inequality is written with a small margin. Where a constraint's blocks differ much in size, a violation of one
// block that is far below the tolerance can pay for the whole margin of another, and an infeasible problem looks solved.
import { nonsymmetricViolation } from '../nonsymmetric.js';
import { largestMagnitude } from '../operators.js';
import { type PackedBlock, type PackedProblem, triangle } from '../packed.js';
import type { Solution } from '../types.js';
import { errorScales } from './dimacs.js';
import { piecesOf } from './pieces.js';

/** A violation is harmless if it could pay for no more than this share of the least margin. */
const HARMLESS_SHARE = 0.1;
/** What a looser tolerance than this lets a point miss was asked for, and raises no doubt. */
const USUAL_TOLERANCE = 1e-7;
/** Where (P) has an objective, b is seldom a margin, and more leverage than this mostly comes from stray tiny entries. */
const MOST_PRIMAL_LEVERAGE = 1e4;
/** A coefficient this small beside both its constraint's and its piece's largest is rounding in place of a zero. */
const STRAY_COEFFICIENT = 1e-13;

/** The most by which one constraint's size differs from piece to piece, leaving out coefficients under `noise`. */
export function leverage(problem: PackedProblem, noise = 0): number {
  const { list, links } = piecesOf(problem);
  const { constraint, piece, weight } = links;
  const [most, mostOfPiece] = [new Float64Array(problem.b.length), new Float64Array(list.length)];
  for (const [e, i] of constraint.entries()) {
    most[i] = Math.max(most[i], weight[e]);
    mostOfPiece[piece[e]] = Math.max(mostOfPiece[piece[e]], weight[e]);
  }
  const isNoise = (e: number): boolean => weight[e] < noise * Math.min(most[constraint[e]], mostOfPiece[piece[e]]);
  return constraint.reduce((worst, i, e) => (isNoise(e) ? worst : Math.max(worst, most[i] / weight[e])), 1);
}

function leastNonzero(values: Float64Array): number {
  return values.reduce(
    (least, value) => (value === 0 ? least : Math.min(least, Math.abs(value))),
    Number.POSITIVE_INFINITY,
  );
}

/** A negative diagonal entry of C, without which y = 0 asks for no margin. */
function hasMargin(block: PackedBlock): boolean {
  const { type, size, cost } = block;
  switch (type) {
    case 'psd':
    case 'hermitian':
      return Array.from({ length: size }, (_, i) => cost[triangle(i + 1) - 1]).some((value) => value < 0);
    case 'nonnegative':
    case 'free':
      return cost.some((value) => value < 0);
    case 'second-order':
    case 'rotated-second-order':
      return cost[0] < 0;
    case 'exponential':
    case 'power':
      return nonsymmetricViolation(block, cost, 'Z') > 0;
  }
}

/** Whether what a point misses, rounding included, could be all that keeps the problem from being infeasible. */
export function mayOweMargin(
  problem: PackedProblem,
  solution: Solution,
  all: readonly number[],
  tolerance: number,
): boolean {
  const errors = all.map((error) => error * Math.min(1, USUAL_TOLERANCE / tolerance));
  const scales = errorScales(problem);
  const rounding = (point: Float64Array[]): number =>
    Number.EPSILON * point.reduce((most, part) => Math.max(most, largestMagnitude(part)), 0);
  const primal = ((errors[0] + errors[1]) * scales.primal + rounding(solution.X)) / leastNonzero(problem.b);
  const dual = ((errors[2] + errors[3]) * scales.dual + rounding(solution.Z)) / leastNonzero(piecesOf(problem).cost);
  const lever = leverage(problem, STRAY_COEFFICIENT);
  const primalLever = piecesOf(problem).cost.some(Boolean) ? Math.min(lever, MOST_PRIMAL_LEVERAGE) : lever;
  return primal * primalLever > HARMLESS_SHARE || (dual * lever > HARMLESS_SHARE && problem.blocks.some(hasMargin));
}

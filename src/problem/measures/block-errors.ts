// The six errors divide by the largest entry of all of b, or of all of C. So a bound of 1e9 in one place makes a
// violation in another look like rounding. Here each condition is held against its own data and terms.
//
// The conditions of (P) are its constraints, and its unknowns are the pieces of X. The conditions of (D) are the pieces
// of C − 𝒜*y, and its unknowns are the entries of y.

import { dotProduct } from '../../linalg/dense/vector.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { applyConstraints, slackOf, unpackBlock } from '../operators.js';
import type { PackedProblem } from '../packed.js';
import type { DimacsErrors, Solution } from '../types.js';
import { errorScales, worstError } from './dimacs.js';
import { worstNonsymmetricSlack } from './nonsymmetric-slack.js';
import { depthOn, nameOf, type Pieces, piecesOf, sizeOn, valuesOn } from './pieces.js';

/** The iterations spread their residual evenly, so a block with smaller data may have this many times the tolerance. */
const BLOCK_SLACK = 10;
/** A strict inequality is written with a small margin. A point that gives up more of it than this has not met it. */
const MARGIN_SHARE = 1e-2;
/** What rounding leaves of a sum, as a share of its terms. */
const ROUNDING = 16 * Number.EPSILON;
/** Data below this share of the problem's unit is rounding in place of a zero, such as cos(π/2), and no margin. */
const NOISE = 1e-15;
/** A ray may miss a condition by this share of that condition's own terms. */
const RAY_SHARE = 1e-5;
/** It must keep this share of what it proves once the unknowns that miss a condition are set to zero. */
const LEAST_PROOF = 0.5;

export interface BlockError {
  /** To be held against the tolerance, like the six errors. Zero if no block is worse than they are. */
  readonly error: number;
  /** Where it is, such as "block 3" or "constraint 7", counted from 1. */
  readonly place: string;
}

/** Link e says that unknown[e] has a coefficient of size weight[e] in condition[e]. */
interface Side {
  readonly condition: readonly number[];
  readonly unknown: readonly number[];
  readonly weight: readonly number[];
  /** The size of each condition's constant. */
  readonly data: Float64Array;
  /** The size of each unknown's cost, and of its value. */
  readonly cost: Float64Array;
  readonly size: Float64Array;
  /** What every judgement of the point needs. */
  shared?: { scale: ReturnType<typeof unitsOf>; terms: Float64Array };
}

function primalSide(problem: PackedProblem, { list, cost, links }: Pieces, X: readonly Float64Array[]): Side {
  const size = new Float64Array(list.map((piece) => sizeOn(problem, piece, X)));
  const data = problem.b.map(Math.abs);
  return { condition: links.constraint, unknown: links.piece, weight: links.weight, data, cost, size };
}

function dualSide({ b }: PackedProblem, { cost, links }: Pieces, y: Float64Array): Side {
  const { piece: condition, constraint: unknown, weight } = links;
  return { condition, unknown, weight, data: cost, cost: b.map(Math.abs), size: y.map(Math.abs) };
}

/** For each condition, the sum over its unknowns of their coefficients times `size`. */
function termSizes({ condition, unknown, weight, data }: Side, size: Float64Array): Float64Array {
  const terms = new Float64Array(data.length);
  for (let e = 0; e < weight.length; e++) terms[condition[e]] += weight[e] * size[unknown[e]];
  return terms;
}

/** What stands for the 1 in the divisors of the six errors, for each condition, and its data without noise. */
function unitsOf({ condition, weight, data }: Side): { units: Float64Array; data: Float64Array; unit: number } {
  const largest = new Float64Array(data.length);
  for (let e = 0; e < weight.length; e++) largest[condition[e]] = Math.max(largest[condition[e]], weight[e]);
  const unit = Math.min(1, data.reduce((most, size, c) => Math.max(most, size / (largest[c] || 1)), 0) || 1);
  const units = largest.map((size) => unit * (size || 1));
  return { units, unit, data: data.map((size, c) => (size > NOISE * units[c] ? size : 0)) };
}

/**
 * A condition with no constant takes its scale from the others in which its unknowns appear. That is capped by the
 * point's own size, so that a loose bound lends none.
 */
function inherit(side: Side, own: Float64Array, unit: number): Float64Array {
  const { condition, unknown, weight, size, cost } = side;
  const least = new Float64Array(size.length).fill(Number.POSITIVE_INFINITY);
  let cap = size.reduce((most, value, u) => (cost[u] > 0 ? Math.max(most, value) : most), unit);
  for (let e = 0; e < weight.length; e++) {
    if (own[condition[e]] > 0) least[unknown[e]] = Math.min(least[unknown[e]], own[condition[e]] / weight[e]);
    else cap = Math.max(cap, size[unknown[e]]);
  }
  const scales = own.slice();
  for (let e = 0; e < weight.length; e++) {
    const c = condition[e];
    if (own[c] === 0) scales[c] = Math.max(scales[c], weight[e] * Math.min(cap, least[unknown[e]]));
  }
  return scales;
}

/** The worst condition and its error. `ownScales` gives the scale of each condition that has one, from their data. */
function worstCondition(
  side: Side,
  violation: Float64Array,
  ownScales: (data: Float64Array) => Float64Array,
): { error: number; at: number } {
  side.shared ??= { scale: unitsOf(side), terms: termSizes(side, side.size) };
  const { terms } = side.shared;
  const { units, unit, data } = side.shared.scale;
  const scales = inherit(side, ownScales(data), unit);
  let worst = { error: 0, at: 0 };
  violation.forEach((missed, at) => {
    const relative = missed / (units[at] + scales[at] + terms[at]) / BLOCK_SLACK;
    const ofMargin = (missed - ROUNDING * terms[at]) / (scales[at] || units[at]);
    const error = Math.max(relative, ofMargin > MARGIN_SHARE ? Math.min(1, ofMargin) : 0);
    if (error > worst.error) worst = { error, at };
  });
  return worst;
}

/**
 * The scale of each constraint of (P) that has a constant: that of its smallest piece. A piece is as large as the constraints on it ask
 * for, plus its depth in the cone, by which it could take up a residual.
 */
function constraintScales({ condition, unknown, weight }: Side, data: Float64Array, depth: Float64Array): Float64Array {
  const asked = new Float64Array(depth.length);
  for (let e = 0; e < weight.length; e++)
    asked[unknown[e]] = Math.max(asked[unknown[e]], data[condition[e]] / weight[e]);
  const scales = new Float64Array(data.length);
  for (let e = 0; e < weight.length; e++) {
    const c = condition[e];
    const u = unknown[e];
    const scale = weight[e] * (asked[u] + Math.max(0, depth[u]));
    if (data[c] > 0 && (scales[c] === 0 || scale < scales[c])) scales[c] = scale;
  }
  return scales.map((scale, c) => scale || data[c]);
}

function depths(ws: Workspace, problem: PackedProblem, point: readonly Float64Array[], side: 'X' | 'Z'): Float64Array {
  return new Float64Array(piecesOf(problem).list.map((piece) => depthOn(ws, problem, piece, point, side)));
}

function outside(depth: Float64Array): Float64Array {
  return depth.map((value) => Math.max(0, -value));
}

/** By how much X misses each constraint, once it is moved into its cone. */
function primalViolations(side: Side, residual: Float64Array, outsideCone: Float64Array): Float64Array {
  return termSizes(side, outsideCone).map((shift, i) => shift + Math.abs(residual[i]));
}

function worstConstraint(ws: Workspace, problem: PackedProblem, { X }: Solution, errors: DimacsErrors): BlockError {
  const side = primalSide(problem, piecesOf(problem), X);
  const scale = errorScales(problem).primal;
  const judge = (residual: Float64Array, depth: Float64Array): BlockError => {
    const violation = primalViolations(side, residual, outside(depth));
    const { error, at } = worstCondition(side, violation, (data) => constraintScales(side, data, depth));
    return { error, place: `constraint ${at + 1}` };
  };
  // The six errors bound every violation, and mostly that settles it with no further pass over the data.
  const leastDepth = side.size.map(() => -errors[1] * scale);
  const bound = judge(
    problem.b.map(() => errors[0] * scale),
    leastDepth,
  );
  if (bound.error <= worstError(errors)) return bound;
  const residual = applyConstraints(problem, X).map((value, i) => value - problem.b[i]);
  const closer = judge(residual, leastDepth);
  return closer.error <= worstError(errors) ? closer : judge(residual, depths(ws, problem, X, 'X'));
}

function worstPiece(ws: Workspace, problem: PackedProblem, { y }: Solution, errors: DimacsErrors): BlockError {
  const pieces = piecesOf(problem);
  const side = dualSide(problem, pieces, y);
  const judge = (depth: Float64Array): BlockError => {
    const { error, at } = worstCondition(side, outside(depth), (data) =>
      data.map((size, g) => size && size + Math.max(0, depth[g])),
    );
    return { error, place: error > 0 ? nameOf(problem, pieces.list[at]) : '' };
  };
  const leastDepth = -(errors[2] + errors[3]) * errorScales(problem).dual;
  const bound = judge(side.data.map(() => leastDepth));
  return bound.error <= worstError(errors) ? bound : judge(depths(ws, problem, slackOf(problem, y, 1), 'Z'));
}

/** The block or constraint that a point misses most, beside its own data, if that is worse than the six errors. */
export function worstBlock(ws: Workspace, problem: PackedProblem, point: Solution, errors: DimacsErrors): BlockError {
  const none = { error: 0, place: '' };
  if (!Number.isFinite(worstError(errors))) return none;
  const [primal, dual] = [worstConstraint(ws, problem, point, errors), worstPiece(ws, problem, point, errors)];
  const steep = worstNonsymmetricSlack(problem, point, worstError(errors));
  const worst = [primal, steep].reduce((most, own) => (own.error > most.error ? own : most), dual);
  return worst.error > worstError(errors) ? worst : none;
}

function linksBy(owner: readonly number[], count: number): number[][] {
  const lists = Array.from({ length: count }, (): number[] => []);
  for (const [e, at] of owner.entries()) lists[at].push(e);
  return lists;
}

/**
 * The unknowns that a ray cannot count on. A true ray has entries that are only rounding, and a condition that sees no
 * others may be missed by all of its terms. So the unknowns of a missed condition are set to zero, and so on.
 */
function unreliable(side: Side, violation: Float64Array): Uint8Array {
  const { condition, unknown, weight, size } = side;
  const terms = termSizes(side, size);
  const isMissed = (c: number): boolean => !(violation[c] <= RAY_SHARE * terms[c]);
  const missed = new Set(Array.from(violation.keys()).filter(isMissed));
  const isDropped = new Uint8Array(size.length);
  if (missed.size === 0) return isDropped;
  const [ofCondition, ofUnknown] = [linksBy(condition, terms.length), linksBy(unknown, size.length)];
  for (const c of missed) {
    for (const u of ofCondition[c].map((e) => unknown[e])) {
      if (isDropped[u]) continue;
      isDropped[u] = 1;
      for (const e of ofUnknown[u]) {
        violation[condition[e]] += weight[e] * size[u];
        if (isMissed(condition[e])) missed.add(condition[e]);
      }
    }
  }
  return isDropped;
}

/** Whether a ray that shows `side` infeasible holds in every block and constraint, however small their data. */
export function rayHoldsByBlock(
  ws: Workspace,
  problem: PackedProblem,
  side: 'primal' | 'dual',
  ray: Solution,
): boolean {
  const pieces = piecesOf(problem);
  const keepsProof = (shares: Float64Array, isDropped: Uint8Array): boolean =>
    shares.reduce((sum, share, u) => (isDropped[u] ? sum : sum + share), 0) >
    LEAST_PROOF * Math.abs(shares.reduce((sum, share) => sum + share, 0));
  if (side === 'primal') {
    const violation = outside(depths(ws, problem, slackOf(problem, ray.y, 0), 'Z'));
    const shares = ray.y.map((value, i) => value * problem.b[i]);
    return keepsProof(shares, unreliable(dualSide(problem, pieces, ray.y), violation));
  }
  const own = primalSide(problem, pieces, ray.X);
  const outsideCone = outside(depths(ws, problem, ray.X, 'X'));
  const isDropped = unreliable(own, primalViolations(own, applyConstraints(problem, ray.X), outsideCone));
  const C = problem.blocks.map((block) => unpackBlock(block, block.cost));
  const shares = Float64Array.from(
    pieces.list,
    (piece) => -dotProduct(valuesOn(problem, piece, C), valuesOn(problem, piece, ray.X)),
  );
  return keepsProof(shares, isDropped);
}

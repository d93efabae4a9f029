// A ray with a small error in norm only shows that feasible points are huge, and in a chain of amplifying stages they
// are. Such a ray misses some equation by all of that equation's own terms, however the variables are scaled. So here
// each equation is held against its terms. A true ray has rows that are only on their way to zero, and an equation that
// sees no others is missed too: its terms are set to zero, and so on, and what is left must still be a ray.

import { dotProduct } from '../../linalg/dense/vector.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { containsMoved, cutToFlatFace, isNonsymmetric } from '../nonsymmetric.js';
import { applyConstraints, combineConstraints, costOf, unpackBlock } from '../operators.js';
import type { PackedProblem } from '../packed.js';
import type { Block, Solution } from '../types.js';
import { coneViolation } from './membership.js';
import { absolute, absoluteProblem } from './terms.js';

/** What is left must prove this share of what the whole ray did. */
const LEAST_PROOF = 0.5;
/** What rounding leaves of a sum, as a share of its terms. */
const ROUNDING = 16 * Number.EPSILON;

/** The two diagonal entries whose geometric mean bounds an entry of a point in the cone. */
function diagonalsOf({ type, size }: Block, at: number): [number, number] {
  switch (type) {
    case 'psd':
    case 'hermitian':
      return [(Math.floor(at / size) % size) * (size + 1), (at % size) * (size + 1)];
    case 'second-order':
      return [0, 0];
    case 'rotated-second-order':
      return at > 1 ? [0, 1] : [at, at];
    case 'nonnegative':
    case 'free':
    case 'exponential':
    case 'power':
      return [at, at];
  }
}

/** Whether an entry is one that no point of the cone has negative, and that bounds others. */
function isDiagonal(block: Block, at: number): boolean {
  return !isNonsymmetric(block) && diagonalsOf(block, at)[0] === at;
}

/** X or Z of a ray, in which rows can be set to zero. */
class Trimmed {
  readonly values: Float64Array[];
  private readonly isCut: Uint8Array[];

  constructor(
    private readonly blocks: readonly Block[],
    point: readonly Float64Array[],
  ) {
    this.values = point.map((x) => x.slice());
    this.isCut = point.map((x) => new Uint8Array(x.length));
  }

  /** The bound on each entry that the diagonal sets, once `extra` is added to that. */
  bounds(extra?: readonly Float64Array[]): Float64Array[] {
    return this.values.map((x, k) => {
      const root = (at: number): number => Math.sqrt(Math.abs(x[at]) + (extra ? extra[k][at] : 0));
      return x.map((_, at) => {
        const [first, second] = diagonalsOf(this.blocks[k], at);
        return root(first) * root(second);
      });
    });
  }

  /** Of the two rows that each marked entry joins, sets the smaller to zero. Returns whether anything changed. */
  cut(isMarked: (k: number, at: number) => boolean): boolean {
    let hasChanged = false;
    this.values.forEach((x, k) => {
      const [block, isCut] = [this.blocks[k], this.isCut[k]];
      for (let at = 0; at < x.length; at++) {
        if (!isMarked(k, at)) continue;
        const [first, second] = diagonalsOf(block, at);
        isCut[x[first] < x[second] ? first : second] = 1;
      }
      for (let at = 0; at < x.length; at++) {
        if (x[at] === 0 || !diagonalsOf(block, at).some((diagonal) => isCut[diagonal])) continue;
        x[at] = 0;
        hasChanged = true;
      }
    });
    return hasChanged;
  }

  /**
   * An exponential or power cone has no diagonal to scale by. Where moving each entry by `share` of its bound does not
   * bring it inside, this cuts it to a face. Returns whether anything changed.
   */
  cutNonsymmetric(bounds: readonly Float64Array[], share: number, side: 'X' | 'Z'): boolean {
    let hasChanged = false;
    this.blocks.forEach((block, k) => {
      if (!isNonsymmetric(block)) return;
      const radius = bounds[k].map((bound) => share * bound);
      if (containsMoved(block, side, this.values[k], radius, 'some')) return;
      cutToFlatFace(block, side, this.values[k]);
      hasChanged = true;
    });
    return hasChanged;
  }

  /** How far the point is outside its symmetric cones, in the scaling in which `bounds` are 1. */
  violation(ws: Workspace, bounds: readonly Float64Array[], side: 'X' | 'Z'): number {
    const scaled = this.values.map((x, k) =>
      isNonsymmetric(this.blocks[k]) ? new Float64Array(3) : x.map((value, at) => value && value / bounds[k][at]),
    );
    const isBounded = scaled.every((x) => x.every(Number.isFinite));
    return isBounded ? coneViolation(ws, this.blocks, scaled, side) : Number.POSITIVE_INFINITY;
  }
}

function unpack({ blocks }: PackedProblem, packed: Float64Array[]): Float64Array[] {
  return packed.map((values, k) => unpackBlock(blocks[k], values));
}

function xRayHolds(
  ws: Workspace,
  problem: PackedProblem,
  sizes: PackedProblem,
  { X }: Solution,
  share: number,
): boolean {
  const ray = new Trimmed(problem.blocks, X);
  // Rounding can leave a vanishing row with nothing on its diagonal.
  ray.cut((k, at) => problem.blocks[k].type !== 'free' && isDiagonal(problem.blocks[k], at) && X[k][at] <= 0);
  const least = -LEAST_PROOF * costOf(problem, X);
  while (-costOf(problem, ray.values) > least) {
    const bounds = ray.bounds();
    if (ray.cutNonsymmetric(bounds, share, 'X')) continue;
    const terms = applyConstraints(sizes, bounds);
    const missed = applyConstraints(problem, ray.values).map((sum, i) => Number(Math.abs(sum) > share * terms[i]));
    if (!missed.includes(1)) return ray.violation(ws, bounds, 'X') <= share;
    const touched = unpack(problem, combineConstraints(sizes, missed));
    if (!ray.cut((k, at) => touched[k][at] !== 0)) break;
  }
  return false;
}

function yRayHolds(ws: Workspace, problem: PackedProblem, sizes: PackedProblem, ray: Solution, share: number): boolean {
  const { blocks, b } = problem;
  const slack = new Trimmed(blocks, ray.Z);
  const y = ray.y.slice();
  const least = LEAST_PROOF * dotProduct(b, y);
  while (dotProduct(b, y) > least) {
    const terms = unpack(problem, combineConstraints(sizes, absolute(y))).map(absolute);
    const bounds = slack.bounds(terms);
    const missed = unpack(problem, combineConstraints(problem, y)).map((sums, k) =>
      sums.map((sum, at) => Number(Math.abs(sum + slack.values[k][at]) > share * (terms[k][at] + bounds[k][at]))),
    );
    // Where Z was formed as −𝒜*y, a missed equation shows as an entry that leaves the cone.
    const isOutside = (k: number, at: number): boolean => {
      const [value, bound] = [slack.values[k][at], bounds[k][at]];
      return isDiagonal(blocks[k], at) ? value < -share * bound : Math.abs(value) > 2 * bound;
    };
    let hasChanged = slack.cut((k, at) => missed[k][at] > 0 || isOutside(k, at));
    if (slack.cutNonsymmetric(bounds, share, 'Z')) hasChanged = true;
    applyConstraints(sizes, missed).forEach((touches, i) => {
      if (touches === 0 || y[i] === 0) return;
      y[i] = 0;
      hasChanged = true;
    });
    if (!hasChanged) return !missed.some((own) => own.includes(1)) && slack.violation(ws, bounds, 'Z') <= share;
  }
  return false;
}

/** Whether some part of a ray meets each of its equations, and the cone, to `share` of their own terms. */
export function rayHoldsByEntry(
  ws: Workspace,
  problem: PackedProblem,
  side: 'primal' | 'dual',
  ray: Solution,
  share: number,
): boolean {
  const sizes = absoluteProblem(problem);
  return (side === 'primal' ? yRayHolds : xRayHolds)(ws, problem, sizes, ray, share);
}

/** Whether bᵀy > 0 and −𝒜*y is in the cone whatever rounding did to those sums, so that y is an exact certificate. */
export function isExactRay(ws: Workspace, problem: PackedProblem, y: Float64Array): boolean {
  const { blocks, b } = problem;
  if (!(dotProduct(b, y) > ROUNDING * dotProduct(absolute(b), absolute(y)))) return false;
  const opposite = y.map((value) => -value);
  const slack = new Trimmed(blocks, unpack(problem, combineConstraints(problem, opposite)));
  const terms = unpack(problem, combineConstraints(absoluteProblem(problem), absolute(y)));
  const isSurelyInside = (block: Block, k: number): boolean => {
    const radius = terms[k].map((size) => 2 * ROUNDING * size);
    return containsMoved(block, 'Z', slack.values[k], radius, 'every');
  };
  if (!blocks.every((block, k) => !isNonsymmetric(block) || isSurelyInside(block, k))) return false;
  const bounds = slack.bounds();
  slack.values.forEach((z, k) => {
    const shares = terms[k].map((size, at) => size && size / bounds[k][at]);
    const doubt = 2 * ROUNDING * Math.sqrt(dotProduct(shares, shares));
    for (let at = 0; at < z.length; at++) {
      if (diagonalsOf(blocks[k], at)[0] !== at) continue;
      if (blocks[k].type === 'free') z[at] = terms[k][at];
      else if (terms[k][at] === 0) z[at] = bounds[k][at] = 1;
      else z[at] -= doubt * bounds[k][at];
    }
  });
  return slack.violation(ws, bounds, 'Z') === 0;
}

// The rotated cone 2uv ≥ ‖w‖² is kept by a boost (u, v) ↦ (ku, v/k). A bound t ≥ ‖w‖² is written with v = 1/2 whatever
// the size of w, and rounding then loses the smaller of u and v beside the larger. A boost by a power of two evens them out.

import { mapEntries } from '../cones/embedding.js';
import { rotated } from '../cones/rotated.js';
import { isNonsymmetric } from '../problem/nonsymmetric.js';
import { forEachEntry, type PackedBlock, type PackedProblem } from '../problem/packed.js';
import type { Solution } from '../problem/types.js';
import { boostNonsymmetric, boostNonsymmetricPoint, evenNonsymmetricBoost } from './nonsymmetric-boost.js';
import { blockwise, type Reduction } from './reduction.js';

/** For each block, the logarithm to base 2 of the k by which the data of u is multiplied. */
export type Boosts = readonly number[];

/** A point calls for another boost if that differs by this much from the one it was found with. */
const LOPSIDED = 5;

/** Whether a second-order cone is a rotated one written out, as in ‖(1 − t, 2w)‖ ≤ 1 + t. */
function isWrittenOut({ rows }: PackedBlock): boolean {
  const head = [0, 0];
  const note = (position: number, value: number): void => {
    if (position < 2) head[position] = value;
  };
  let count = 0;
  for (let r = 0; r < rows.constraints.length; r++) {
    head.fill(0);
    forEachEntry(rows, r, note);
    if (Math.abs(head[0]) !== Math.abs(head[1])) return false;
    if (head[0] !== 0) count++;
  }
  return count > 0;
}

export function isBoostable(block: PackedBlock): boolean {
  return (
    block.type === 'rotated-second-order' || (block.type === 'second-order' && block.size > 2 && isWrittenOut(block))
  );
}

/** A boostable block as a rotated cone. The rotation is its own inverse. */
export function asRotated(block: PackedBlock): PackedBlock {
  return block.type === 'second-order' ? { ...rotated.embedData(block), type: 'rotated-second-order' } : block;
}

function turned({ type, size }: PackedBlock, x: Float64Array): Float64Array {
  return type === 'second-order' ? rotated.embedPoint(x, size, 'X') : x;
}

export function boostCones(problem: PackedProblem, boosts: Boosts): Reduction | null {
  if (!boosts.some(Boolean)) return null;
  const { blocks } = problem;
  const boosted = (value: number, position: number, log: number): number =>
    position > 1 ? value : value * 2 ** (position === 0 ? log : -log);
  const boostBlock = (block: PackedBlock, log: number): PackedBlock =>
    isNonsymmetric(block)
      ? boostNonsymmetric(block, log)
      : mapEntries(asRotated(block), { type: 'rotated-second-order', size: block.size }, (position, value, emit) =>
          emit(position, boosted(value, position, log)),
        );
  const boostPoint = (x: Float64Array, log: number): Float64Array => x.map((value, p) => boosted(value, p, log));
  return {
    problem: { ...problem, blocks: blocks.map((block, k) => (boosts[k] ? boostBlock(block, boosts[k]) : block)) },
    reduce: blockwise((x, k, side) => {
      if (!boosts[k]) return x;
      if (isNonsymmetric(blocks[k])) return boostNonsymmetricPoint(blocks[k], x, side, boosts[k]);
      return boostPoint(turned(blocks[k], x), side === 'Z' ? boosts[k] : -boosts[k]);
    }),
    restore: blockwise((x, k, side) => {
      if (!boosts[k]) return x;
      if (isNonsymmetric(blocks[k])) return boostNonsymmetricPoint(blocks[k], x, side, -boosts[k]);
      return turned(blocks[k], boostPoint(x, side === 'X' ? boosts[k] : -boosts[k]));
    }),
  };
}

/** The smaller of u and v may be lost to rounding. On the boundary it follows from the larger. */
function logRatio(point: Float64Array): number {
  const least = point.subarray(2).reduce((sum, w) => sum + w * w, 0) / (2 * Math.max(point[0], point[1]));
  return Math.log2(Math.max(point[0], least) / Math.max(point[1], least));
}

/** The boost that evens out x and z in a rotated cone, or NaN if they do not show one. Without x, z shows it alone. */
export function evenBoost(x: Float64Array | undefined, z: Float64Array): number {
  const log = Math.round(x ? (logRatio(x) - logRatio(z)) / 4 : -logRatio(z) / 2);
  return Number.isFinite(log) ? log : Number.NaN;
}

/** The boosts that even out a point, or null if those that it was found with nearly do. */
export function boostsAt({ blocks }: PackedProblem, { X, Z }: Solution, used: Boosts): Boosts | null {
  const boosts = blocks.map((block, k) => {
    if (!isBoostable(block) && !isNonsymmetric(block)) return 0;
    const log = isNonsymmetric(block)
      ? evenNonsymmetricBoost(block, X[k], Z[k])
      : evenBoost(turned(block, X[k]), turned(block, Z[k]));
    return Number.isNaN(log) ? (used[k] ?? 0) : log;
  });
  return boosts.some((log, k) => Math.abs(log - (used[k] ?? 0)) >= LOPSIDED) ? boosts : null;
}

// A block whose data is tiny beside the other blocks', in every constraint and in C. Balancing would take it for noise,
// and its squares may underflow. It is raised to the size of the rest first, by a power of two.
import { piecesOf } from '../problem/measures/pieces.js';
import type { PackedProblem } from '../problem/packed.js';
import { scaleBlocks } from './balance.js';
import type { Reduction } from './reduction.js';

/** Below the square of the machine precision, no rounding of ordinary data explains a whole block. */
const TINY = Number.EPSILON ** 2;

/** Whether all the data is sparse, and no entry is tiny beside any other: then no block is. */
function isEven({ blocks }: PackedProblem): boolean {
  let [least, most] = [Number.POSITIVE_INFINITY, 0];
  for (const { rows } of blocks) {
    if (rows.kind !== 'sparse') return false;
    for (let e = 0; e < rows.value.length; e++) {
      least = Math.min(least, Math.abs(rows.value[e]));
      most = Math.max(most, Math.abs(rows.value[e]));
    }
  }
  return least >= TINY * most;
}

export function raiseTinyBlocks(problem: PackedProblem): Reduction | null {
  const { blocks, b } = problem;
  if (blocks.length === 1 && blocks[0].type === 'psd') return null;
  if (isEven(problem)) return null;
  const { list, cost, links } = piecesOf(problem);
  const largest = new Float64Array(b.length);
  for (const [e, i] of links.constraint.entries()) largest[i] = Math.max(largest[i], links.weight[e]);
  const largestCost = cost.reduce((most, size) => Math.max(most, size), 0);
  const share = new Float64Array(list.length);
  for (const [e, g] of links.piece.entries())
    share[g] = Math.max(share[g], links.weight[e] / largest[links.constraint[e]]);
  // A cost may be all of C and still be tiny, so it counts against 1 too.
  const size = share.map((own, g) => own && Math.max(own, cost[g] / Math.max(1, largestCost)));
  const isTiny = (own: number): boolean => own > 0 && own < TINY;
  if (!size.some(isTiny)) return null;
  const d = blocks.map((block) => new Float64Array(block.size).fill(1));
  list.forEach(({ block, indices }, g) => {
    if (isTiny(size[g])) for (const i of indices) d[block][i] = 2 ** -Math.round(Math.log2(size[g]) / 2);
  });
  return scaleBlocks(problem, d);
}

// Whether a chordal decomposition pays, and of which blocks. It looks only at where the nonzeros are.
import { planElimination } from '../../linalg/sparse/elimination.js';
import { ListsBuilder } from '../../linalg/sparse/lists.js';
import { TRAITS } from '../../problem/block-types.js';
import { isMatrix, type PackedBlock, type PackedProblem } from '../../problem/packed.js';
import { type CliqueTree, cliqueTree } from './clique-tree.js';
import { cliqueCost, mergeCliques } from './merge.js';
import { asSparseBlock, type SparseBlock } from './pattern.js';

/** A block of lower real order gains little from its cliques. */
const LEAST_ORDER = 100;
/** Blocks whose orders' cubes add up to less are solved whole in about the time that it takes to set up their cliques. */
const LEAST_CUBES = 200 ** 3;
/** Cliques take more iterations, and their solution is degenerate. So they have to cut the cost to this share. */
const WORTH_CLIQUES = 1 / 3;
/** Completing X and checking it take about this many flops for each entry, and as many more for each column of its factor. */
const ENTRY_COST = 400;
const COLUMN_COST = 4;

export interface BlockPlan {
  readonly block: SparseBlock;
  readonly tree: CliqueTree;
}

export interface ChordalPlan {
  /** Null for a block that stays whole. */
  readonly blocks: readonly (BlockPlan | null)[];
  /** The predicted flops of an iteration, and of the way back to the caller's problem. */
  readonly iterationFlops: number;
  readonly completionFlops: number;
}

function realOrder({ type, size }: PackedBlock): number {
  return TRAITS[type].triangles * size;
}

function planBlock(given: PackedBlock): (BlockPlan & { cost: number; wholeCost: number }) | null {
  const block = realOrder(given) >= LEAST_ORDER ? asSparseBlock(given) : null;
  if (!block) return null;
  const elimination = planElimination({
    order: block.size,
    cliques: block.edges,
    borders: new ListsBuilder().finish(),
  });
  // The cubes of the cliques' orders add up to at least three times the flops of this factor.
  if (3 * elimination.flops > WORTH_CLIQUES * block.size ** 3) return null;
  const merged = mergeCliques(cliqueTree(elimination), block);
  return merged.cost <= WORTH_CLIQUES * merged.wholeCost ? { block, ...merged } : null;
}

export function planChordal({ blocks }: PackedProblem): ChordalPlan | null {
  if (blocks.reduce((sum, block) => sum + realOrder(block) ** 3, 0) < LEAST_CUBES) return null;
  const plans = blocks.map(planBlock);
  if (!plans.some(Boolean)) return null;
  let [cost, wholeCost, completionFlops, mostRows] = [0, 0, 0, 0];
  blocks.forEach((block, k) => {
    const plan = plans[k];
    const own = isMatrix(block) ? cliqueCost(realOrder(block), 0, 0) : 0;
    cost += plan?.cost ?? own;
    wholeCost += plan?.wholeCost ?? own;
    if (!plan && isMatrix(block)) mostRows = Math.max(mostRows, block.rows.constraints.length);
    const rank = plan?.tree.cliques.reduce((most, { vertices }) => Math.max(most, vertices.length), 0);
    if (rank) completionFlops += realOrder(block) ** 2 * (ENTRY_COST + COLUMN_COST * rank);
  });
  // The constraints of a block that stays whole stay a dense part of the Schur matrix.
  const iterationFlops = cost + cliqueCost(0, mostRows, 0);
  if (iterationFlops > WORTH_CLIQUES * (wholeCost + cliqueCost(0, mostRows, 0))) return null;
  return { blocks: plans, iterationFlops, completionFlops };
}

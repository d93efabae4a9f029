// Sends each PSD block down the dense or the sparse route. A block is never divided between the two: a mix of rounded
// and exact rows would leave M no Gram matrix at all.
import { type PackedBlock, type SparseRows, triangle } from '../problem/packed.js';
import { toSparse } from '../problem/rows-builder.js';
import { schurFlops } from './dense/group.js';
import { areFew, type SplitBlock } from './low-rank/split.js';
import { planSparse, type SparsePlan } from './sparse/plan.js';

// Costs are in flops of a dense f64 product that would take as long.
/** Each entry of dense data is read in about ten passes an iteration, at the speed of memory. */
const PASSES_COST = 120;
/** What a group costs whatever its size. A group that is much of the work is kept even so. */
const GROUP_COST = 4e6;
/** Blocks share a group while that adds no more than this share of zero rows to any of them. */
const PADDING = 0.25;

export interface DenseRoute {
  readonly blocks: number[];
  /** The constraints that any of the blocks has, ascending. */
  readonly constraints: Int32Array;
}

export interface SparseRoute {
  readonly block: number;
  readonly rows: SparseRows;
  readonly plan: SparsePlan;
}

export interface Routes {
  readonly dense: DenseRoute[];
  readonly sparse: SparseRoute[];
  /** The blocks of all the dense routes. */
  readonly denseBlocks: ReadonlySet<number>;
}

interface Candidate {
  readonly block: number;
  readonly denseCost: number;
  readonly sparseCost: number;
  readonly sparse: SparseRoute | null;
}

function sparseRoute(blocks: readonly PackedBlock[], block: number): SparseRoute {
  const rows = toSparse(blocks[block].rows);
  return { block, rows, plan: planSparse(blocks[block].size, rows) };
}

function price(blocks: readonly PackedBlock[], block: number): Candidate {
  const { size, rows } = blocks[block];
  const count = rows.constraints.length;
  const denseCost = schurFlops([size], count) + PASSES_COST * count * triangle(size);
  // Planning full rows would copy them, only to find the sparse formulas several times more expensive.
  if (rows.kind === 'dense') return { block, denseCost, sparseCost: 4 * denseCost, sparse: null };
  const sparse = sparseRoute(blocks, block);
  return { block, denseCost, sparseCost: sparse.plan.cost, sparse };
}

function gather(
  blocks: readonly PackedBlock[],
  candidates: Candidate[],
): { members: Candidate[]; constraints: Set<number> }[] {
  const constraintsOf = ({ block }: Candidate): Int32Array => blocks[block].rows.constraints;
  const groups: { members: Candidate[]; constraints: Set<number> }[] = [];
  const latestGroupWith = new Map<number, (typeof groups)[number]>();
  for (const candidate of candidates.sort((p, q) => constraintsOf(q).length - constraintsOf(p).length)) {
    const own = constraintsOf(candidate);
    const near = latestGroupWith.get(own[own.length >> 1]);
    const fits =
      near &&
      own.reduce((size, i) => size + Number(!near.constraints.has(i)), near.constraints.size) <=
        (1 + PADDING) * own.length;
    const group = fits ? near : { members: [], constraints: new Set<number>() };
    if (!fits) groups.push(group);
    group.members.push(candidate);
    for (const i of own) {
      group.constraints.add(i);
      latestGroupWith.set(i, group);
    }
  }
  return groups;
}

/** Beside factors a few other rows take the sparse route, whatever it costs, so that M stays exact. */
function mustBeSparse({ rest, factors }: SplitBlock): boolean {
  return factors !== null && areFew(rest.rows, rest.size);
}

export function chooseRoutes(split: readonly SplitBlock[]): Routes {
  const blocks = split.map(({ rest }) => rest);
  const candidates = blocks.flatMap(({ type, rows }, k) =>
    type === 'psd' && rows.constraints.length > 0 ? [price(blocks, k)] : [],
  );
  const total = candidates.reduce((sum, { sparseCost }) => sum + sparseCost, 0);
  const dense: DenseRoute[] = [];
  for (const { members, constraints } of gather(
    blocks,
    candidates.filter(({ block, denseCost, sparseCost }) => denseCost < sparseCost && !mustBeSparse(split[block])),
  )) {
    const sparseCost = members.reduce((sum, member) => sum + member.sparseCost, 0);
    const denseCost = members.reduce((sum, member) => sum + member.denseCost, 0);
    if (sparseCost - denseCost < GROUP_COST && sparseCost < total / 4) continue;
    dense.push({
      blocks: members.map(({ block }) => block).sort((p, q) => p - q),
      constraints: Int32Array.from(constraints).sort(),
    });
  }
  const denseBlocks = new Set(dense.flatMap((route) => route.blocks));
  const rest = candidates.filter(({ block }) => !denseBlocks.has(block));
  return { dense, denseBlocks, sparse: rest.map(({ block, sparse }) => sparse ?? sparseRoute(blocks, block)) };
}

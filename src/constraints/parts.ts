// Divides the constraint data among the structures. A new `ConstraintPart` is registered here.
import type { ProductCone } from '../cones/product.js';
import type { PackedBlock } from '../problem/packed.js';
import { DensePart } from './dense/part.js';
import { LowRankPart } from './low-rank/part.js';
import { type SplitBlock, splitLowRank } from './low-rank/split.js';
import type { ConstraintPart } from './part.js';
import { chooseRoutes, type Routes } from './routes.js';
import type { SchurRoute } from './schur-route.js';
import { SparsePart } from './sparse/part.js';

/** Which rows of each block go to which structure. It is settled before the cones are made, since they depend on it. */
export interface PartPlan {
  readonly split: readonly SplitBlock[];
  readonly routes: Routes;
}

/** The parts by structure, and `all` of them in the order in which they are summed. */
export interface Parts {
  readonly all: readonly ConstraintPart[];
  readonly dense: readonly DensePart[];
  readonly lowRank: readonly LowRankPart[];
}

/** With `keepDense`, dense data takes the dense route even where its matrices have low rank. */
export function planParts(blocks: readonly PackedBlock[], keepDense: boolean): PartPlan {
  const split = blocks.map((block) => splitLowRank(block, keepDense));
  return { split, routes: chooseRoutes(split) };
}

/** Block k of the data is part k of the product cone, which may have further parts that no constraint touches. */
export function buildParts(
  cone: ProductCone,
  { split, routes }: PartPlan,
  rowScale: Float64Array,
  schur: SchurRoute,
): Parts {
  const { ws } = cone;
  const blocks = split.map(({ rest }) => rest);
  const longest = schur.kind === 'sparse' ? schur.elimination.longest : Number.POSITIVE_INFINITY;
  const sparse = new SparsePart(cone, blocks, routes, rowScale, longest);
  const lowRank = split.flatMap(({ rest, factors }, k) =>
    factors ? [new LowRankPart(ws, k, rest, factors, rowScale)] : [],
  );
  // Dense data is placed last, since it takes what memory is to spare.
  const dense = routes.dense.map((route) => new DensePart(ws, blocks, route, rowScale));
  return { all: [...dense, sparse, ...lowRank], dense, lowRank };
}

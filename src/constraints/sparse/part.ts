import type { Blocks, ProductCone } from '../../cones/product.js';
import { lower, matrix, mirrorLower, transposed } from '../../linalg/dense/matrix.js';
import { multiply } from '../../linalg/dense/product.js';
import type { PackedBlock } from '../../problem/packed.js';
import type { ConstraintPart, SchurTarget } from '../part.js';
import type { Routes } from '../routes.js';
import { SparseOperator } from './operator.js';
import { SparsePsdSchur } from './psd.js';
import { SmallPsdSchur, smallAmong } from './small-psd.js';
import type { SparseSummand } from './summand.js';
import { VectorSchur } from './vector.js';

/** Every block that is not on the dense route, worked from its nonzeros. */
export class SparsePart implements ConstraintPart {
  readonly flops: number;
  private readonly operator: SparseOperator;
  private readonly matrices: { block: number; n: number; summand: SparseSummand; schur: SparsePsdSchur }[];
  private readonly small: SmallPsdSchur;
  private readonly vectors: VectorSchur;

  constructor(
    private readonly cone: ProductCone,
    blocks: readonly PackedBlock[],
    routes: Routes,
    rowScale: Float64Array,
    longest: number,
  ) {
    const { ws, cones } = cone;
    const small = new Set(smallAmong(routes.sparse, cone));
    this.small = new SmallPsdSchur(cone, [...small], rowScale);
    const large = routes.sparse.filter((route) => !small.has(route));
    this.matrices = large.map(({ block, rows, plan }) => {
      const n = blocks[block].size;
      const summand = { kind: 'sparse', flops: plan.cost, block, n, rows, rowScale } as const;
      return { block, n, summand, schur: new SparsePsdSchur(ws, n, rows, plan, rowScale) };
    });
    this.vectors = new VectorSchur(cone, blocks, rowScale, longest);
    this.flops = routes.sparse.reduce((sum, { plan }) => sum + plan.cost, this.vectors.cost);
    const own = blocks.map((block, k) => (routes.denseBlocks.has(k) ? null : block));
    this.operator = new SparseOperator(ws, own, cones, rowScale);
  }

  get summands(): SparseSummand[] {
    return this.matrices.map(({ summand }) => summand);
  }

  addApplied(xs: readonly Blocks[], outs: readonly Float64Array[]): void {
    for (const [k, x] of xs.entries()) this.operator.addApplied(x.all, outs[k]);
  }

  addAdjoint(ys: readonly Float64Array[], outs: readonly Blocks[]): void {
    for (const [k, y] of ys.entries()) this.operator.addAdjoint(y, outs[k].all);
  }

  async addSchur(scaling: Blocks, to: SchurTarget): Promise<void> {
    const { ws } = this.cone;
    for (const { block, n, summand, schur } of this.matrices) {
      if (to.delegate?.(summand)) continue;
      const ld = matrix(scaling.parts[block], n);
      await this.cone.scratch.lease(1, async ([{ all: w }]) => {
        multiply(ws, lower(matrix(w, n)), ld, transposed(ld));
        mirrorLower(ws, w, n);
        await to.addClique(summand.rows.constraints, (clique) => schur.addTo(clique, w, to.checkpoint));
      });
    }
    await this.small.addTo(to, scaling);
    this.vectors.addTo(to, scaling);
  }

  addTermSizes(scaling: Blocks, sizes: Float64Array): void {
    for (const { block, schur } of this.matrices) schur.addTermSizes(sizes, scaling.parts[block]);
    this.small.addTermSizes(sizes, scaling);
  }
}

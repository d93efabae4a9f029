import type { Blocks, ProductCone } from '../cones/product.js';
import { clearLower, lower, matrix, mirrorLower, transposed } from '../linalg/dense/matrix.js';
import { multiply } from '../linalg/dense/product.js';
import { clear } from '../linalg/dense/vector.js';
import type { Checkpoint } from '../runtime/checkpoint.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import type { DenseSchur, Precision } from './dense/group.js';
import { DensePart } from './dense/part.js';
import type { FreeVariables } from './free.js';
import { RankOneRows, type SplitBlock } from './low-rank/rank-one.js';
import type { Routes } from './routes.js';
import { SparseData } from './sparse/data.js';
import { SparsePsdSchur } from './sparse/psd.js';
import { OuterProducts, VectorSchur } from './sparse/vector.js';

/**
 * The constraints as the solver sees them: 𝒜, 𝒜* and the Schur matrix, with rows scaled and free variables eliminated.
 * Block k of the data is part k of the product cone, which may have further parts that no constraint touches.
 */
export class Constraints {
  /** How many there are once free variables are eliminated. */
  readonly count: number;
  readonly dense: readonly DensePart[];
  /** The cost of the parts of M that are not on the dense route, in flops of a dense product. */
  readonly sparseFlops: number;
  /** After `assemble`, its first count² entries hold the lower triangle of M. */
  readonly schur: Float64Array;
  /** As large as `schur`, and free for other use between assemblies. */
  readonly room: Float64Array;
  /** After `applyScaled`, these hold L_d d L_dᵀ, at least where C or a constraint has an entry. */
  readonly unscaled: readonly Blocks[];
  private readonly ws: Workspace;
  private readonly m: number;
  private readonly data: SparseData;
  private readonly matrices: { block: number; n: number; part: SparsePsdSchur }[];
  private readonly vectors: { block: number; part: VectorSchur }[];
  private readonly rankOne: { block: number; part: RankOneRows }[];
  private readonly outerProducts: OuterProducts;
  private readonly w: Float64Array;
  private readonly unreduced: Float64Array[];

  constructor(
    private readonly cone: ProductCone,
    split: readonly SplitBlock[],
    routes: Routes,
    rowScale: Float64Array,
    readonly free: FreeVariables | null,
  ) {
    const { ws } = cone;
    const m = rowScale.length;
    this.ws = ws;
    this.m = m;
    this.count = free?.dimension ?? m;
    this.schur = ws.f64(m * m);
    this.room = ws.f64(m * m);
    this.unreduced = [ws.f64(m), ws.f64(m)];
    this.outerProducts = new OuterProducts(ws, this.schur, m);
    this.unscaled = [cone.vector(), cone.vector()];
    this.rankOne = split.flatMap((own, block) =>
      own.terms.length > 0 ? [{ block, part: new RankOneRows(ws, own, rowScale) }] : [],
    );
    const blocks = split.map(({ rest }) => rest);
    this.matrices = routes.sparse.map(({ block, rows, plan }) => {
      const n = blocks[block].size;
      return { block, n, part: new SparsePsdSchur(ws, n, rows, plan, rowScale) };
    });
    this.w = ws.f64(this.matrices.reduce((most, { n }) => Math.max(most, n * n), 0));
    this.vectors = blocks.flatMap((data, block) =>
      data.type === 'psd' ? [] : [{ block, part: new VectorSchur(data, rowScale) }],
    );
    this.sparseFlops = [
      ...routes.sparse.map(({ plan }) => plan),
      ...[...this.vectors, ...this.rankOne].map(({ part }) => part),
    ].reduce((sum, { cost }) => sum + cost, 0);
    this.data = new SparseData(
      ws,
      blocks.map((block, k) => (routes.denseBlocks.has(k) ? null : block)),
      cone.cones,
      rowScale,
    );
    this.dense = routes.dense.map((route) => new DensePart(ws, blocks, route, rowScale));
  }

  /** out = 𝒜x */
  async apply(x: Blocks, out: Float64Array): Promise<void> {
    await this.applyUnreduced(x, this.free ? this.unreduced[0] : out);
    this.free?.reduce(this.unreduced[0], out);
  }

  /** out = 𝒜*w */
  adjoint(w: Float64Array, out: Blocks): Promise<void> {
    return this.adjointUnreduced(this.expand([w])[0], out);
  }

  /** `apply` with every constraint, as if there were no free variables. */
  async applyUnreduced(x: Blocks, out: Float64Array): Promise<void> {
    await this.applyByEntries([x], [out]);
    for (const { block, part } of this.rankOne) part.addApplied(x.parts[block], out, false);
  }

  async adjointUnreduced(y: Float64Array, out: Blocks): Promise<void> {
    await this.adjointByEntries([y], [out]);
    for (const { block, part } of this.rankOne) part.addAdjoint(y, out.parts[block], false);
  }

  /** Zeroes the multipliers of rank-one rows, so that 𝒜*w stays on the blocks' patterns. */
  leaveOutRankOne(w: Float64Array): void {
    // With free variables these blocks have no pattern, and w has other coordinates.
    if (!this.free) for (const { part } of this.rankOne) for (const i of part.constraints) w[i] = 0;
  }

  /** Begins work at a new L_d: call it before `applyScaled`, `adjointScaled` and `assemble`. */
  setFrame(frame: Blocks): void {
    for (const { block, part } of this.rankOne) part.setFrame(frame.parts[block]);
  }

  /** outs = B ds, for one or two vectors. Given `schurs`, the dense parts use their own B in place of the data. */
  async applyScaled(
    frame: Blocks,
    ds: readonly Blocks[],
    outs: readonly Float64Array[],
    schurs?: readonly DenseSchur[],
  ): Promise<void> {
    const xs = this.unscaled.slice(0, ds.length);
    const sums = this.free ? this.unreduced.slice(0, ds.length) : outs;
    for (const [k, d] of ds.entries()) this.cone.unscalePrimal(frame, d, xs[k], false);
    await this.applyByEntries(xs, sums, schurs);
    for (const [k, d] of ds.entries()) {
      for (const { block, part } of this.rankOne) part.addApplied(d.parts[block], sums[k], true);
      this.free?.reduce(sums[k], outs[k]);
    }
  }

  /** outs = Bᵀws, likewise. */
  async adjointScaled(
    frame: Blocks,
    ws: readonly Float64Array[],
    outs: readonly Blocks[],
    schurs?: readonly DenseSchur[],
  ): Promise<void> {
    const ys = this.expand(ws);
    await this.adjointByEntries(ys, this.unscaled.slice(0, ys.length), schurs);
    for (const [k, out] of outs.entries()) {
      this.cone.scaleDual(frame, this.unscaled[k], out);
      for (const { block, part } of this.rankOne) part.addAdjoint(ys[k], out.parts[block], true);
    }
  }

  async assemble(
    frame: Blocks,
    schurs: readonly DenseSchur[],
    precision: Precision,
    checkpoint: Checkpoint,
  ): Promise<void> {
    const { ws, schur, m, w } = this;
    clearLower(ws, schur, m);
    for (const [g, part] of this.dense.entries())
      await part.addTo(schur, m, this.room, frame, schurs[g], precision, checkpoint);
    for (const { block, n, part } of this.matrices) {
      const scaling = matrix(frame.parts[block], n);
      multiply(ws, lower(matrix(w, n)), scaling, transposed(scaling));
      mirrorLower(ws, w, n);
      await part.addTo(schur, m, w, checkpoint);
    }
    for (const { block, part } of this.rankOne) part.addTo(schur, m, frame.parts[block]);
    for (const { block, part } of this.vectors) part.addTo(this.outerProducts, frame.parts[block]);
    this.outerProducts.flush();
    this.free?.compress(schur, m);
  }

  /**
   * The sparse formulas can cancel, which leaves an entry of M with a rounding error far above its own size: about
   * ε √(sᵢ sⱼ) for these s.
   */
  termSizes(frame: Blocks): Float64Array {
    const sizes = new Float64Array(this.m);
    for (const { block, part } of this.matrices) part.addTermSizes(sizes, frame.parts[block]);
    return this.free?.coordinates(sizes) ?? sizes;
  }

  private expand(ws: readonly Float64Array[]): readonly Float64Array[] {
    for (const [k, w] of ws.entries()) this.free?.expand(w, this.unreduced[k]);
    return this.free ? this.unreduced.slice(0, ws.length) : ws;
  }

  /** 𝒜 without the rank-one rows. */
  private async applyByEntries(
    xs: readonly Blocks[],
    outs: readonly Float64Array[],
    schurs?: readonly DenseSchur[],
  ): Promise<void> {
    for (const [k, x] of xs.entries()) this.data.addApplied(x.all, outs[k].fill(0));
    for (const [g, part] of this.dense.entries()) await part.addApplied(xs, outs, schurs?.[g]);
  }

  private async adjointByEntries(
    ys: readonly Float64Array[],
    outs: readonly Blocks[],
    schurs?: readonly DenseSchur[],
  ): Promise<void> {
    for (const [k, y] of ys.entries()) this.data.addAdjoint(y, clear(this.ws, outs[k].all));
    for (const [g, part] of this.dense.entries()) await part.writeAdjoint(ys, outs, schurs?.[g]);
  }
}

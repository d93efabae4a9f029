import type { Workspace } from '../../../runtime/wasm/workspace.js';
import type { Layout } from '../layout.js';
import { type BlockProjection, LARGEST_SMALL, projectionOn } from './blocks.js';
import { EXACT_FLOPS, PsdProjection } from './psd.js';

/** A large PSD block, with its parts of S and of X. */
export interface LargeBlock {
  readonly projection: PsdProjection;
  readonly s: Float64Array;
  readonly x: Float64Array;
}

/** Projects some large blocks, each to about `allowed`, and returns for each whether it was exact. */
export interface Offload {
  project(allowed: number): Promise<ReadonlyMap<PsdProjection, boolean>>;
}

/** X = Π(S), on the product of all blocks. */
export class ConeProjection {
  readonly large: readonly LargeBlock[];
  offload: Offload | undefined;
  /** Of the small PSD blocks' eigendecompositions: in one projection, and so far. */
  private readonly smallFlops: number;
  private spentOnSmall = 0;
  private readonly parts: { projection: BlockProjection; s: Float64Array; x: Float64Array }[];

  constructor(
    private readonly ws: Workspace,
    private readonly layout: Layout,
    S: Float64Array,
    X: Float64Array,
  ) {
    this.parts = layout.blocks.map((block, k) => ({
      projection: projectionOn(ws, block),
      s: layout.part(S, k),
      x: layout.part(X, k),
    }));
    this.large = this.parts.filter((part): part is LargeBlock => part.projection instanceof PsdProjection);
    const small = layout.blocks.filter(({ type, size }) => type === 'psd' && size <= LARGEST_SMALL);
    this.smallFlops = small.reduce((sum, { size }) => sum + EXACT_FLOPS * size ** 3, 0);
  }

  get hostFlops(): number {
    return this.large.reduce((sum, { projection }) => sum + projection.flops, this.spentOnSmall);
  }

  /** The error may be about `allowed` in all. Returns whether there is none. */
  async project(allowed: number): Promise<boolean> {
    const each = allowed / Math.sqrt(this.large.length || 1);
    const done: ReadonlyMap<BlockProjection, boolean> | undefined = await this.offload?.project(each);
    this.spentOnSmall += this.smallFlops;
    let isExact = true;
    for (const { projection, s, x } of this.parts) {
      this.ws.poll();
      if (!(done?.get(projection) ?? projection.project(s, x, each))) isExact = false;
    }
    return isExact;
  }

  /** The exact projection of any other vector. */
  projectOther(from: Float64Array, to: Float64Array): void {
    const { layout } = this;
    for (const [k, { projection }] of this.parts.entries())
      projection.project(layout.part(from, k), layout.part(to, k), 0);
  }
}

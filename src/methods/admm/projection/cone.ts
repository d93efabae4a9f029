import type { Workspace } from '../../../runtime/wasm/workspace.js';
import type { Layout } from '../layout.js';
import { type BlockProjection, projectionOn } from './blocks.js';
import { PsdProjection } from './psd.js';

/** A large PSD block, with its parts of S and of X. */
export interface LargeBlock {
  readonly projection: PsdProjection;
  readonly s: Float64Array;
  readonly x: Float64Array;
}

/** Takes over large blocks, and returns those that it has projected, each to about `allowed`. */
export interface Offload {
  project(blocks: readonly LargeBlock[], allowed: number): Promise<ReadonlyMap<PsdProjection, boolean>>;
}

/** X = Π(S), on the product of all blocks. */
export class ConeProjection {
  readonly large: readonly LargeBlock[];
  offload: Offload | undefined;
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
  }

  /** The error may be about `allowed` in all. Returns whether there is none. */
  async project(allowed: number): Promise<boolean> {
    const each = allowed / Math.sqrt(this.large.length || 1);
    const done: ReadonlyMap<BlockProjection, boolean> | undefined = await this.offload?.project(this.large, each);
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

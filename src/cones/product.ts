import type { PackedBlock } from '../problem/packed.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import type { Cone } from './cone.js';
import { NonnegativeCone } from './nonnegative.js';
import { Pattern } from './pattern.js';
import { PsdCone, PsdScratch } from './psd.js';
import { SecondOrderCone } from './second-order.js';
import { SMALL_ORDER, SmallPsdCone } from './small-psd.js';

/** A vector or a frame of the product: all of it, and a view of each cone's part. */
export interface Blocks {
  readonly all: Float64Array;
  readonly parts: readonly Float64Array[];
}

/** The cones of blocks that are `psd`, `second-order` or `nonnegative`, as presolve leaves them. */
export function conesOf(ws: Workspace, blocks: readonly PackedBlock[], mayUsePattern: (k: number) => boolean): Cone[] {
  const largest = blocks.reduce((most, { type, size }) => (type === 'psd' ? Math.max(most, size) : most), 0);
  const scratch = new PsdScratch(ws, largest);
  const room = SmallPsdCone.room(ws);
  return blocks.map((block, k) => {
    if (block.type === 'psd' && block.size <= SMALL_ORDER) return new SmallPsdCone(ws, block.size, scratch, room);
    if (block.type === 'psd')
      return new PsdCone(ws, block.size, scratch, mayUsePattern(k) ? Pattern.of(ws, block) : null);
    return block.type === 'second-order' ? new SecondOrderCone(block.size) : new NonnegativeCone(block.size);
  });
}

/** Cones side by side. Each operation is that of `Cone`, on every part. */
export class ProductCone {
  readonly degree: number;

  constructor(
    readonly ws: Workspace,
    readonly cones: readonly Cone[],
  ) {
    this.degree = cones.reduce((sum, cone) => sum + cone.degree, 0);
  }

  vector(): Blocks {
    return this.allocate(this.cones.map((cone) => cone.length));
  }

  frame(): Blocks {
    const frame = this.allocate(this.cones.map((cone) => cone.frameLength));
    for (const [k, cone] of this.cones.entries()) cone.identityFrame(frame.parts[k]);
    return frame;
  }

  addIdentity(x: Blocks, amount: number): void {
    for (let k = 0; k < this.cones.length; k++) this.cones[k].addIdentity(x.parts[k], amount);
  }

  square(x: Blocks, out: Blocks): void {
    for (let k = 0; k < this.cones.length; k++) this.cones[k].square(x.parts[k], out.parts[k]);
  }

  divide(v: Blocks, x: Blocks): void {
    for (let k = 0; k < this.cones.length; k++) this.cones[k].divide(v.parts[k], x.parts[k]);
  }

  mapEigenvalues(x: Blocks, map: (eigenvalue: number) => number): void {
    for (let k = 0; k < this.cones.length; k++) this.cones[k].mapEigenvalues(x.parts[k], map);
  }

  scaleDual(frame: Blocks, s: Blocks, out: Blocks): void {
    for (let k = 0; k < this.cones.length; k++) this.cones[k].scaleDual(frame.parts[k], s.parts[k], out.parts[k]);
  }

  unscalePrimal(frame: Blocks, d: Blocks, out: Blocks, whole: boolean): void {
    for (let k = 0; k < this.cones.length; k++)
      this.cones[k].unscalePrimal(frame.parts[k], d.parts[k], out.parts[k], whole);
  }

  rescale(frame: Blocks, x: Blocks, z: Blocks, nextFrame: Blocks, nextV: Blocks): number {
    let lowest = Number.POSITIVE_INFINITY;
    for (let k = 0; k < this.cones.length && lowest > 0; k++) {
      lowest = Math.min(
        lowest,
        this.cones[k].rescale(frame.parts[k], x.parts[k], z.parts[k], nextFrame.parts[k], nextV.parts[k]),
      );
    }
    return lowest;
  }

  private allocate(lengths: number[]): Blocks {
    const all = this.ws.f64(lengths.reduce((sum, length) => sum + length, 0));
    let end = 0;
    const parts = lengths.map((length) => {
      end += length;
      return all.subarray(end - length, end);
    });
    return { all, parts };
  }
}

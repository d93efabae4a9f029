import { baseType, unexpectedBlock } from '../problem/block-types.js';
import { exponentOf } from '../problem/nonsymmetric.js';
import type { PackedBlock } from '../problem/packed.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import { type Cone, isSymmetric } from './cone.js';
import { NonnegativeCone } from './nonnegative.js';
import { NonsymmetricCones } from './nonsymmetric/cones.js';
import { patternsOf } from './pattern.js';
import { PsdCone } from './psd.js';
import { Scratch } from './scratch.js';
import { SecondOrderCone, SecondOrderCones } from './second-order.js';
import { SMALL_ORDER, SmallPsdCones } from './small-psd.js';

/** A vector or a scaling of the product: all of it, a view of each block's part, and one of each run's. */
export interface Blocks {
  readonly all: Float64Array;
  readonly parts: readonly Float64Array[];
  readonly runs: readonly Float64Array[];
}

function coneOf(ws: Workspace, block: PackedBlock, mayUsePattern: boolean): Cone {
  const { size } = block;
  switch (baseType(block)) {
    case 'psd':
      return new PsdCone(ws, size, size > SMALL_ORDER && mayUsePattern ? patternsOf(ws, block) : null);
    case 'second-order':
      return new SecondOrderCone(ws, size);
    case 'nonnegative':
      return new NonnegativeCone(size);
    case 'exponential':
    case 'power':
      return new NonsymmetricCones([exponentOf(block)]);
    case 'free':
      throw unexpectedBlock(block.type);
  }
}

/** The cones of blocks as presolve leaves them, none of which is free. */
export function conesOf(ws: Workspace, blocks: readonly PackedBlock[], mayUsePattern: (k: number) => boolean): Cone[] {
  return blocks.map((block, k) => coneOf(ws, block, mayUsePattern(k)));
}

/** A kind of cone of which neighbours are faster as one. */
interface Batch {
  takes(cone: Cone): boolean;
  join(ws: Workspace, cones: readonly Cone[]): Cone;
}

const BATCHES: readonly Batch[] = [
  {
    takes: (cone) => cone instanceof PsdCone && cone.degree <= SMALL_ORDER,
    join: (ws, cones) =>
      new SmallPsdCones(
        ws,
        cones.map(({ degree }) => degree),
      ),
  },
  {
    takes: (cone) => cone instanceof SecondOrderCone,
    join: (ws, cones) =>
      new SecondOrderCones(
        ws,
        cones.map(({ length }) => length),
      ),
  },
  {
    takes: (cone) => cone instanceof NonsymmetricCones,
    join: (_, cones) => new NonsymmetricCones(cones.map((cone) => (cone as NonsymmetricCones).exponents[0])),
  },
];

function runsOf(ws: Workspace, cones: readonly Cone[]): Cone[] {
  const runs: Cone[] = [];
  for (let first = 0, end = 1; first < cones.length; first = end++) {
    const batch = BATCHES.find(({ takes }) => takes(cones[first]));
    while (end < cones.length && batch?.takes(cones[end])) end++;
    runs.push(batch?.join(ws, cones.slice(first, end)) ?? cones[first]);
  }
  return runs;
}

function viewsOf(all: Float64Array, cones: readonly Cone[], size: 'length' | 'scalingLength'): Float64Array[] {
  let end = 0;
  return cones.map((cone) => {
    end += cone[size];
    return all.subarray(end - cone[size], end);
  });
}

/** A class, because an object literal with a getter is slow to make and to read. */
class BlockViews implements Blocks {
  private views: Float64Array[] | undefined;

  constructor(
    readonly all: Float64Array,
    readonly runs: readonly Float64Array[],
    private readonly cones: readonly Cone[],
    private readonly size: 'length' | 'scalingLength',
  ) {}

  /** Few vectors are ever read by the block, and thousands of views take time to make and to collect. */
  get parts(): Float64Array[] {
    this.views ??= viewsOf(this.all, this.cones, this.size);
    return this.views;
  }
}

/** Cones side by side. Each operation is that of `Cone` on every run, or that of `SymmetricCone` on the runs that have it. */
export class ProductCone {
  readonly degree: number;
  /** The same product, with neighbouring small cones joined into one. */
  readonly runs: readonly Cone[];
  readonly scratch: Scratch<Blocks>;

  constructor(
    readonly ws: Workspace,
    readonly cones: readonly Cone[],
  ) {
    this.degree = cones.reduce((sum, cone) => sum + cone.degree, 0);
    this.runs = runsOf(ws, cones);
    this.scratch = new Scratch(() => this.vector());
  }

  vector(): Blocks {
    return this.allocate('length');
  }

  scaling(): Blocks {
    const scaling = this.allocate('scalingLength');
    for (const [r, run] of this.runs.entries()) run.identityScaling(scaling.runs[r]);
    return scaling;
  }

  addIdentity(x: Blocks, amount: number): void {
    for (let r = 0; r < this.runs.length; r++) this.runs[r].addIdentity(x.runs[r], amount);
  }

  square(x: Blocks, out: Blocks): void {
    this.runs.forEach((run, r) => {
      if (isSymmetric(run)) run.square(x.runs[r], out.runs[r]);
    });
  }

  divide(v: Blocks, x: Blocks): void {
    this.runs.forEach((run, r) => {
      if (isSymmetric(run)) run.divide(v.runs[r], x.runs[r]);
    });
  }

  mapEigenvalues(x: Blocks, map: (eigenvalue: number) => number): void {
    this.runs.forEach((run, r) => {
      if (isSymmetric(run)) run.mapEigenvalues(x.runs[r], map);
    });
  }

  /** Visits the runs that those three leave out. */
  forEachNonsymmetric(visit: (run: NonsymmetricCones, r: number) => void): void {
    this.runs.forEach((run, r) => {
      if (run instanceof NonsymmetricCones) visit(run, r);
    });
  }

  scaleDual(scaling: Blocks, s: Blocks, out: Blocks): void {
    for (let r = 0; r < this.runs.length; r++) this.runs[r].scaleDual(scaling.runs[r], s.runs[r], out.runs[r]);
  }

  unscalePrimal(scaling: Blocks, d: Blocks, out: Blocks, whole: boolean): void {
    for (let r = 0; r < this.runs.length; r++)
      this.runs[r].unscalePrimal(scaling.runs[r], d.runs[r], out.runs[r], whole);
  }

  rescale(scaling: Blocks, x: Blocks, z: Blocks, nextScaling: Blocks, nextV: Blocks): number {
    let lowest = Number.POSITIVE_INFINITY;
    for (let r = 0; r < this.runs.length && lowest > 0; r++) {
      lowest = Math.min(
        lowest,
        this.runs[r].rescale(scaling.runs[r], x.runs[r], z.runs[r], nextScaling.runs[r], nextV.runs[r]),
      );
    }
    return lowest;
  }

  private allocate(size: 'length' | 'scalingLength'): Blocks {
    const { cones, runs } = this;
    const all = this.ws.f64(runs.reduce((sum, run) => sum + run[size], 0));
    return new BlockViews(all, viewsOf(all, runs, size), cones, size);
  }
}

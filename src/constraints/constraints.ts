import type { Blocks, ProductCone } from '../cones/product.js';
import { clear } from '../linalg/dense/vector.js';
import type { DensePart } from './dense/part.js';
import type { FreeVariables } from './free/variables.js';
import type { LowRankPart } from './low-rank/part.js';
import type { ConstraintMap, ConstraintPart, SchurTarget } from './part.js';
import type { Parts } from './parts.js';
import type { SchurRoute } from './schur-route.js';

/** B, the constraints in V-space: the maps that work on L_d d L_dᵀ for this scaling, and those that work on d itself. */
export interface ScaledConstraints {
  readonly scaling: Blocks;
  readonly outer: readonly ConstraintMap[];
  readonly inner: readonly ConstraintMap[];
}

/** The constraints as the solver sees them: the sum of their parts, with free variables eliminated. */
export class Constraints {
  /** How many there are once free variables are eliminated. */
  readonly count: number;
  readonly parts: readonly ConstraintPart[];
  readonly dense: readonly DensePart[];
  readonly lowRank: readonly LowRankPart[];
  readonly free: FreeVariables | null;
  /** The cost of forming M, in flops of a dense product, and how much of it is on the dense route. */
  readonly flops: number;
  readonly denseFlops: number;
  /** After `applyScaled`, these hold L_d d L_dᵀ, at least where C or a constraint has an entry. */
  readonly unscaled: readonly Blocks[];
  /** The last B from `scaledBy`. */
  scaled!: ScaledConstraints;
  private readonly unreduced: Float64Array[];
  private roundedScaling: Blocks | undefined;

  /** `rows` counts the constraints before free variables are eliminated, and so is the order of M as assembled. */
  constructor(
    readonly cone: ProductCone,
    parts: Parts,
    readonly rows: number,
    readonly route: SchurRoute,
  ) {
    const flopsOf = (some: readonly ConstraintPart[]): number => some.reduce((sum, { flops }) => sum + flops, 0);
    [this.parts, this.dense, this.lowRank] = [parts.all, parts.dense, parts.lowRank];
    this.free = route.free;
    this.count = route.free?.dimension ?? rows;
    this.flops = flopsOf(parts.all);
    this.denseFlops = flopsOf(this.dense);
    this.unreduced = [cone.ws.f64(rows), cone.ws.f64(rows)];
    this.unscaled = [cone.vector(), cone.vector()];
  }

  /** Whether the last M was partial, so that it only preconditions B Bᵀ however exactly it is factored. */
  get isPartial(): boolean {
    return this.dense.some(({ isPartial }) => isPartial);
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
    out.fill(0);
    for (const part of this.parts) await part.addApplied([x], [out]);
  }

  async adjointUnreduced(y: Float64Array, out: Blocks): Promise<void> {
    clear(this.cone.ws, out.all);
    for (const part of this.parts) await part.addAdjoint([y], [out]);
  }

  /** Zeroes multipliers so that 𝒜*w stays on the blocks' patterns. */
  keepOnPatterns(w: Float64Array): void {
    // With free variables the blocks in question have no pattern, and w has other coordinates.
    if (!this.free) for (const part of this.parts) part.leaveOutOffPattern?.(w);
  }

  /** B at this L_d. It lasts until the next call. */
  scaledBy(scaling: Blocks): ScaledConstraints {
    const inner = this.parts.flatMap(({ scaled }) => scaled ?? []);
    for (const map of inner) map.setScaling(scaling);
    this.scaled = { scaling, inner, outer: this.parts.filter(({ scaled }) => !scaled) };
    return this.scaled;
  }

  /** The same B with the rounded copies that the last `addSchur` left, on a rung below f64. */
  rounded({ scaling, inner }: ScaledConstraints): ScaledConstraints {
    this.roundedScaling ??= this.cone.scaling();
    const own = this.roundedScaling;
    own.all.set(scaling.all);
    const outer = this.parts.filter(({ scaled }) => !scaled).map((part) => part.rounded?.(own) ?? part);
    return { scaling: own, inner, outer };
  }

  /** The same B with the f32 copies of the data that partial matrices left, which serve at any scaling. */
  copied(b: ScaledConstraints): ScaledConstraints {
    const copyOf = (map: ConstraintMap) =>
      this.dense.find((part) => part === map && part.isPartial)?.rounded(b.scaling);
    return { ...b, outer: b.outer.map((map) => copyOf(map) ?? map) };
  }

  /** outs = B ds, for one or two vectors. */
  async applyScaled(b: ScaledConstraints, ds: readonly Blocks[], outs: readonly Float64Array[]): Promise<void> {
    const xs = this.unscaled.slice(0, ds.length);
    const sums = this.free ? this.unreduced.slice(0, ds.length) : outs;
    for (const [k, d] of ds.entries()) this.cone.unscalePrimal(b.scaling, d, xs[k], false);
    for (const sum of sums) sum.fill(0);
    for (const map of b.outer) await map.addApplied(xs, sums);
    for (const map of b.inner) await map.addApplied(ds, sums);
    for (const [k, out] of outs.entries()) this.free?.reduce(sums[k], out);
  }

  /** outs = Bᵀws, likewise. */
  async adjointScaled(b: ScaledConstraints, ws: readonly Float64Array[], outs: readonly Blocks[]): Promise<void> {
    const ys = this.expand(ws);
    const sums = this.unscaled.slice(0, ys.length);
    for (const sum of sums) clear(this.cone.ws, sum.all);
    for (const map of b.outer) await map.addAdjoint(ys, sums);
    for (const [k, out] of outs.entries()) this.cone.scaleDual(b.scaling, sums[k], out);
    for (const map of b.inner) await map.addAdjoint(ys, outs);
  }

  /** Adds M = B Bᵀ, with a row for every constraint. `scaledBy` must have been called with this scaling. */
  async addSchur(scaling: Blocks, to: SchurTarget): Promise<void> {
    for (const part of this.parts) await part.addSchur(scaling, to);
  }

  /**
   * The sparse formulas can cancel, which leaves an entry of M with a rounding error far above its own size: about
   * ε √(sᵢ sⱼ) for these s.
   */
  termSizes(scaling: Blocks): Float64Array {
    const sizes = new Float64Array(this.rows);
    for (const part of this.parts) part.addTermSizes?.(scaling, sizes);
    return this.free?.coordinates(sizes) ?? sizes;
  }

  private expand(ws: readonly Float64Array[]): readonly Float64Array[] {
    for (const [k, w] of ws.entries()) this.free?.expand(w, this.unreduced[k]);
    return this.free ? this.unreduced.slice(0, ws.length) : ws;
  }
}

// x = (x₀, x̄) has the eigenvalues (x₀ ± ‖x̄‖)/√2, and I = (√2, 0). With that √2 the dot product is the trace inner
// product, and the paper's lemmas hold as they stand.
//
// The scaling is (w, β), with w₀² − ‖w̄‖² = 1. It stands for the symmetric map β H(w), where H(w) is the hyperbolic
// rotation that takes (1, 0) to w. Its square is β²(2wwᵀ − J), with J = diag(1, −1, …, −1).
import { clear, dotProduct } from '../linalg/dense/vector.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import type { RankOneTerm, SymmetricCone, VectorCone } from './cone.js';

/** Second-order cones that lie side by side, as one cone. Each operation is one kernel call. */
export class SecondOrderCones implements SymmetricCone {
  readonly degree: number;
  readonly length: number;
  readonly scalingLength: number;
  private placed: { table: [count: number, lengths: number]; room: number } | undefined;

  constructor(
    private readonly ws: Workspace,
    private readonly lengths: readonly number[],
  ) {
    this.degree = 2 * lengths.length;
    this.length = lengths.reduce((sum, length) => sum + length, 0);
    this.scalingLength = this.length + lengths.length;
  }

  addIdentity(x: Float64Array, amount: number): void {
    const { lengths } = this;
    for (let k = 0, at = 0; k < lengths.length; at += lengths[k++]) x[at] += Math.SQRT2 * amount;
  }

  square(x: Float64Array, out: Float64Array): void {
    this.ws.kernels.squareCones(...this.place().table, x.byteOffset, out.byteOffset);
  }

  divide(v: Float64Array, x: Float64Array): void {
    this.ws.kernels.divideCones(...this.place().table, v.byteOffset, x.byteOffset);
  }

  mapEigenvalues(x: Float64Array, map: (eigenvalue: number) => number): void {
    const { ws } = this;
    const { table } = this.place();
    ws.scope(() => {
      const values = ws.temp(this.degree);
      ws.kernels.eigenvaluesOfCones(...table, x.byteOffset, values.byteOffset);
      for (let i = 0; i < values.length; i++) values[i] = map(values[i]);
      ws.kernels.composeCones(...table, x.byteOffset, values.byteOffset);
    });
  }

  identityScaling(scaling: Float64Array): void {
    const { lengths } = this;
    clear(this.ws, scaling);
    for (let k = 0, at = 0; k < lengths.length; at += lengths[k++] + 1) scaling[at] = scaling[at + lengths[k]] = 1;
  }

  scaleDual(scaling: Float64Array, s: Float64Array, out: Float64Array): void {
    this.ws.kernels.scaleCones(...this.place().table, scaling.byteOffset, s.byteOffset, out.byteOffset, 1);
  }

  unscalePrimal(scaling: Float64Array, d: Float64Array, out: Float64Array): void {
    this.scaleDual(scaling, d, out);
  }

  unscaleDual(scaling: Float64Array, d: Float64Array, out: Float64Array): void {
    this.ws.kernels.scaleCones(...this.place().table, scaling.byteOffset, d.byteOffset, out.byteOffset, -1);
  }

  rescale(
    scaling: Float64Array,
    x: Float64Array,
    z: Float64Array,
    nextScaling: Float64Array,
    nextV: Float64Array,
  ): number {
    const { table, room } = this.place();
    const pair = [x.byteOffset, z.byteOffset] as const;
    return this.ws.kernels.rescaleCones(
      ...table,
      scaling.byteOffset,
      ...pair,
      nextScaling.byteOffset,
      nextV.byteOffset,
      room,
    );
  }

  stepToBoundary(v: Float64Array, d: Float64Array): number {
    const { table, room } = this.place();
    return 1 / this.ws.kernels.exitRateOfCones(...table, v.byteOffset, d.byteOffset, room);
  }

  lowestProduct(v: Float64Array, dx: Float64Array, dz: Float64Array, alpha: number): number {
    const { table, room } = this.place();
    return this.ws.kernels.lowestProductOfCones(...table, v.byteOffset, dx.byteOffset, dz.byteOffset, alpha, room);
  }

  /** Only a cone that is worked on takes memory: most stand for one block of a run. */
  private place(): NonNullable<SecondOrderCones['placed']> {
    if (this.placed) return this.placed;
    const { ws, lengths } = this;
    const table = ws.i32(lengths.length);
    table.set(lengths);
    const room = ws.f64(2 * lengths.reduce((most, length) => Math.max(most, length), 0));
    this.placed = { table: [lengths.length, table.byteOffset], room: room.byteOffset };
    return this.placed;
  }
}

/** One block. */
export class SecondOrderCone extends SecondOrderCones implements VectorCone {
  constructor(ws: Workspace, length: number) {
    super(ws, [length]);
  }

  squaredScaling(scaling: Float64Array, diagonal: Float64Array, definite: boolean): RankOneTerm[] {
    const { length } = this;
    const weight = scaling[length] * scaling[length];
    for (let i = 0; i < length; i++) diagonal[i] = weight;
    if (!definite) {
      diagonal[0] = -weight;
      return [{ weight: 2 * weight, vector: scaling }];
    }
    // H(w) has the eigenvalues w₀ ± ‖w̄‖ along (1, ±w̄/‖w̄‖), and 1 everywhere else.
    const tail = Math.sqrt(dotProduct(scaling.subarray(1, length), scaling.subarray(1)));
    const stretch = scaling[0] + tail;
    return [1, -1].map((sign) => {
      const vector = new Float64Array(length);
      vector[0] = 1;
      for (let i = 1; i < length && tail > 0; i++) vector[i] = (sign * scaling[i]) / tail;
      return { weight: sign * weight * tail * stretch ** sign, vector };
    });
  }
}

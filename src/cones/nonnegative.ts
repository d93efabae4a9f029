import type { RankOneTerm, SymmetricCone, VectorCone } from './cone.js';

/** Diagonal matrices. The scaling is the diagonal of W = L_d², which is √(x/z). */
export class NonnegativeCone implements SymmetricCone, VectorCone {
  readonly degree: number;
  readonly scalingLength: number;

  constructor(readonly length: number) {
    this.degree = length;
    this.scalingLength = length;
  }

  addIdentity(x: Float64Array, amount: number): void {
    for (let i = 0; i < this.length; i++) x[i] += amount;
  }

  square(x: Float64Array, out: Float64Array): void {
    for (let i = 0; i < this.length; i++) out[i] = x[i] * x[i];
  }

  divide(v: Float64Array, x: Float64Array): void {
    for (let i = 0; i < this.length; i++) x[i] /= v[i];
  }

  mapEigenvalues(x: Float64Array, map: (eigenvalue: number) => number): void {
    for (let i = 0; i < this.length; i++) x[i] = map(x[i]);
  }

  identityScaling(scaling: Float64Array): void {
    scaling.fill(1);
  }

  scaleDual(scaling: Float64Array, s: Float64Array, out: Float64Array): void {
    for (let i = 0; i < this.length; i++) out[i] = scaling[i] * s[i];
  }

  unscalePrimal(scaling: Float64Array, d: Float64Array, out: Float64Array): void {
    this.scaleDual(scaling, d, out);
  }

  unscaleDual(scaling: Float64Array, d: Float64Array, out: Float64Array): void {
    for (let i = 0; i < this.length; i++) out[i] = d[i] / scaling[i];
  }

  squaredScaling(scaling: Float64Array, diagonal: Float64Array): RankOneTerm[] {
    for (let i = 0; i < this.length; i++) diagonal[i] = scaling[i] ** 2;
    return [];
  }

  rescale(
    scaling: Float64Array,
    x: Float64Array,
    z: Float64Array,
    nextScaling: Float64Array,
    nextV: Float64Array,
  ): number {
    let lowest = Number.POSITIVE_INFINITY;
    for (let i = 0; i < this.length; i++) {
      if (!(x[i] > 0 && z[i] > 0)) return Number.NaN;
      nextScaling[i] = scaling[i] * Math.sqrt(x[i] / z[i]);
      nextV[i] = Math.sqrt(x[i] * z[i]);
      lowest = Math.min(lowest, nextV[i]);
    }
    return lowest;
  }

  stepToBoundary(v: Float64Array, d: Float64Array): number {
    let rate = 0;
    for (let i = 0; i < this.length; i++) rate = Math.max(rate, -d[i] / v[i]);
    return 1 / rate;
  }

  lowestProduct(v: Float64Array, dx: Float64Array, dz: Float64Array, alpha: number): number {
    let lowest = Number.POSITIVE_INFINITY;
    for (let i = 0; i < this.length; i++) {
      const x = v[i] + alpha * dx[i];
      lowest = Math.min(lowest, x > 0 ? x * (v[i] + alpha * dz[i]) : 0);
    }
    return lowest;
  }
}

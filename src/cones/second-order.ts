// x = (x₀, x̄) has the eigenvalues (x₀ ± ‖x̄‖)/√2, and I = (√2, 0). With that √2 the dot product is the trace inner
// product, and the paper's lemmas hold as they stand.
//
// The frame is (w, β), with w₀² − ‖w̄‖² = 1. It stands for the symmetric map β H(w), where H(w) is the hyperbolic
// rotation that takes (1, 0) to w. Its square is β²(2wwᵀ − J), with J = diag(1, −1, …, −1).
import type { RankOneTerm, VectorCone } from './cone.js';

export class SecondOrderCone implements VectorCone {
  readonly degree = 2;
  readonly frameLength: number;
  private readonly x: Float64Array;
  private readonly z: Float64Array;

  constructor(readonly length: number) {
    this.frameLength = length + 1;
    this.x = new Float64Array(length);
    this.z = new Float64Array(length);
  }

  addIdentity(x: Float64Array, amount: number): void {
    x[0] += Math.SQRT2 * amount;
  }

  square(x: Float64Array, out: Float64Array): void {
    out[0] = (x[0] * x[0] + this.tailDot(x, x)) * Math.SQRT1_2;
    for (let i = 1; i < this.length; i++) out[i] = Math.SQRT2 * x[0] * x[i];
  }

  divide(v: Float64Array, x: Float64Array): void {
    const head = (v[0] * x[0] - this.tailDot(v, x)) / this.lorentzNorm(v) ** 2;
    x[0] = Math.SQRT2 * head;
    for (let i = 1; i < this.length; i++) x[i] = (Math.SQRT2 * (x[i] - head * v[i])) / v[0];
  }

  mapEigenvalues(x: Float64Array, map: (eigenvalue: number) => number): void {
    const tail = Math.sqrt(this.tailDot(x, x));
    const high = map((x[0] + tail) * Math.SQRT1_2);
    const low = map((x[0] - tail) * Math.SQRT1_2);
    x[0] = (high + low) * Math.SQRT1_2;
    for (let i = 1; i < this.length && tail > 0; i++) x[i] *= ((high - low) * Math.SQRT1_2) / tail;
  }

  identityFrame(frame: Float64Array): void {
    frame.fill(0);
    frame[0] = frame[this.length] = 1;
  }

  scaleDual(frame: Float64Array, s: Float64Array, out: Float64Array): void {
    this.boost(frame, frame[this.length], s, out, 1);
  }

  unscalePrimal(frame: Float64Array, d: Float64Array, out: Float64Array): void {
    this.scaleDual(frame, d, out);
  }

  squaredScaling(frame: Float64Array, diagonal: Float64Array, definite: boolean): RankOneTerm[] {
    const weight = frame[this.length] ** 2;
    for (let i = 0; i < this.length; i++) diagonal[i] = weight;
    if (!definite) {
      diagonal[0] = -weight;
      return [{ weight: 2 * weight, vector: frame }];
    }
    // H(w) has the eigenvalues w₀ ± ‖w̄‖ along (1, ±w̄/‖w̄‖), and 1 everywhere else.
    const tail = Math.sqrt(this.tailDot(frame, frame));
    const stretch = frame[0] + tail;
    return [1, -1].map((sign) => ({
      weight: sign * weight * tail * stretch ** sign,
      vector: diagonal.map((_, i) => (i === 0 ? 1 : (sign * frame[i]) / (tail || 1))),
    }));
  }

  rescale(frame: Float64Array, x: Float64Array, z: Float64Array, nextFrame: Float64Array, nextV: Float64Array): number {
    const lowest = Math.sqrt(this.lowestOf(x, z));
    if (!(lowest > 0)) return Number.NaN;
    // The invariants come from the scaled pair, which is well inside the cone: the unscaled one would cancel.
    const xNorm = this.lorentzNorm(x);
    const zNorm = this.lorentzNorm(z);
    const gamma = Math.sqrt((1 + (x[0] * z[0] + this.tailDot(x, z)) / (xNorm * zNorm)) / 2);
    const { x: unitX, z: unitZ } = this;
    this.boost(frame, 1 / xNorm, x, unitX, 1);
    this.boost(frame, 1 / zNorm, z, unitZ, -1);
    const size = Math.sqrt(xNorm * zNorm);
    const weight = size / (unitX[0] + unitZ[0] + 2 * gamma);
    for (let i = 1; i < this.length; i++) {
      nextFrame[i] = (unitX[i] - unitZ[i]) / (2 * gamma);
      nextV[i] = weight * ((gamma + unitZ[0]) * unitX[i] + (gamma + unitX[0]) * unitZ[i]);
    }
    const stretch = this.tailDot(nextFrame, nextFrame);
    if (stretch > 1) {
      // That sum cancels, and the frame magnifies its error along w̄. But w̄•v̄ is known without cancellation.
      const slip = ((size * (unitX[0] - unitZ[0])) / 2 - this.tailDot(nextFrame, nextV)) / stretch;
      for (let i = 1; i < this.length; i++) nextV[i] += slip * nextFrame[i];
    }
    nextFrame[0] = Math.sqrt(1 + stretch);
    nextFrame[this.length] = frame[this.length] * Math.sqrt(xNorm / zNorm);
    nextV[0] = size * gamma;
    return lowest;
  }

  stepToBoundary(v: Float64Array, d: Float64Array): number {
    // The map that takes V to (1, 0) takes d to this.x.
    const norm = this.lorentzNorm(v);
    for (let i = 0; i < this.length; i++) this.z[i] = v[i] / norm;
    this.boost(this.z, 1 / norm, d, this.x, -1);
    return 1 / Math.max(0, Math.sqrt(this.tailDot(this.x, this.x)) - this.x[0]);
  }

  lowestProduct(v: Float64Array, dx: Float64Array, dz: Float64Array, alpha: number): number {
    for (let i = 0; i < this.length; i++) {
      this.x[i] = v[i] + alpha * dx[i];
      this.z[i] = v[i] + alpha * dz[i];
    }
    return this.lowestOf(this.x, this.z);
  }

  /** The two eigenvalues of xz have the sum x•z and the product det x × det z. */
  private lowestOf(x: Float64Array, z: Float64Array): number {
    if (!(x[0] > 0 && z[0] > 0)) return 0;
    const mean = (x[0] * z[0] + this.tailDot(x, z)) / 2;
    const product = ((this.lorentzNorm(x) * this.lorentzNorm(z)) / 2) ** 2;
    return product / (mean + Math.sqrt(Math.max(0, mean * mean - product)));
  }

  /** out = factor × H(w) s, or factor × H(w)⁻¹ s if `sign` is −1. */
  private boost(w: Float64Array, factor: number, s: Float64Array, out: Float64Array, sign: 1 | -1): void {
    const along = sign * this.tailDot(w, s);
    const shift = sign * (s[0] + along / (1 + w[0]));
    out[0] = factor * (w[0] * s[0] + along);
    for (let i = 1; i < this.length; i++) out[i] = factor * (s[i] + shift * w[i]);
  }

  /** √(x₀² − ‖x̄‖²) */
  private lorentzNorm(x: Float64Array): number {
    const tail = Math.sqrt(this.tailDot(x, x));
    return Math.sqrt((x[0] - tail) * (x[0] + tail));
  }

  private tailDot(x: Float64Array, y: Float64Array): number {
    let sum = 0;
    for (let i = 1; i < this.length; i++) sum += x[i] * y[i];
    return sum;
  }
}

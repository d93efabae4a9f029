// Symmetric matrices, stored whole. The frame is L_d, and V is diagonal.
import { cholesky } from '../linalg/dense/cholesky.js';
import { divideByMeans, lowerHalf, scaleBothSides, scaleLower } from '../linalg/dense/diagonal.js';
import { eigen } from '../linalg/dense/eigen.js';
import { smallestEigenvalue, smallestOfProduct } from '../linalg/dense/lanczos.js';
import { lower, type MatrixView, matrix, mirrorLower, scaleRows, transposed } from '../linalg/dense/matrix.js';
import { multiply } from '../linalg/dense/product.js';
import { clear, scale } from '../linalg/dense/vector.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import type { Cone } from './cone.js';
import type { Pattern } from './pattern.js';

/** The relative accuracy of the eigenvalues that steps are chosen by. Each new iterate is then checked exactly. */
const STEP_ACCURACY = 2e-3;

/** Room that all PSD cones of a solve share. */
export class PsdScratch {
  readonly matrices: Float64Array[];
  readonly vectors: Float64Array[];

  constructor(ws: Workspace, largestOrder: number) {
    this.matrices = [0, 1, 2].map(() => ws.f64(largestOrder ** 2));
    this.vectors = [ws.f64(largestOrder), ws.f64(largestOrder).fill(1)];
  }
}

export class PsdCone implements Cone {
  readonly length: number;
  readonly frameLength: number;
  private readonly a: Float64Array;
  private readonly b: Float64Array;
  private readonly c: Float64Array;
  private readonly values: Float64Array;
  private readonly ones: Float64Array;

  constructor(
    protected readonly ws: Workspace,
    readonly degree: number,
    scratch: PsdScratch,
    private readonly pattern: Pattern | null,
  ) {
    this.length = this.frameLength = degree * degree;
    [this.a, this.b, this.c] = scratch.matrices.map((room) => room.subarray(0, this.length));
    [this.values, this.ones] = scratch.vectors.map((room) => room.subarray(0, degree));
  }

  addIdentity(x: Float64Array, amount: number): void {
    for (let at = 0; at < this.length; at += this.degree + 1) x[at] += amount;
  }

  square(x: Float64Array, out: Float64Array): void {
    this.symmetricProduct(out, this.view(x), this.view(x));
  }

  divide(v: Float64Array, x: Float64Array): void {
    divideByMeans(this.ws, x, this.degree, this.diagonalOf(v));
  }

  mapEigenvalues(x: Float64Array, map: (eigenvalue: number) => number): void {
    const { ws, degree: n, a, b, values } = this;
    if (this.isDiagonal(x)) {
      for (let at = 0; at < this.length; at += n + 1) x[at] = map(x[at]);
      return;
    }
    scale(ws, a, 1, x);
    eigen(ws, a, n, values);
    for (let i = 0; i < n; i++) values[i] = map(values[i]);
    scaleRows(ws, b, a, n, values);
    this.symmetricProduct(x, transposed(this.view(a)), this.view(b));
  }

  identityFrame(frame: Float64Array): void {
    this.addIdentity(clear(this.ws, frame), 1);
  }

  scaleDual(frame: Float64Array, s: Float64Array, out: Float64Array): void {
    if (this.pattern) this.pattern.times(s, frame, this.a);
    else multiply(this.ws, this.view(this.a), this.view(s), this.view(frame));
    this.symmetricProduct(out, transposed(this.view(frame)), this.view(this.a));
  }

  unscalePrimal(frame: Float64Array, d: Float64Array, out: Float64Array, whole: boolean): void {
    const { ws, degree: n, a, b, values } = this;
    const pattern = whole ? null : this.pattern;
    // a = L_d d, or on a pattern L_d H with H + Hᵀ = d, which takes half the flops.
    if (this.isDiagonal(d)) {
      scale(ws, values, pattern ? 0.5 : 1, this.diagonalOf(d));
      scaleBothSides(ws, a, frame, n, this.ones, values);
    } else if (pattern) {
      lowerHalf(ws, b, d, n);
      multiply(ws, this.view(a), this.view(frame), lower(this.view(b)));
    } else multiply(ws, this.view(a), this.view(frame), this.view(d));
    if (pattern) pattern.symmetricProduct(a, frame, out);
    else this.symmetricProduct(out, this.view(a), transposed(this.view(frame)));
  }

  rescale(frame: Float64Array, x: Float64Array, z: Float64Array, nextFrame: Float64Array, nextV: Float64Array): number {
    // With x = Lₓ Lₓᵀ and Lₓᵀ z Lₓ = Q V² Qᵀ, the pair's own scaling is Lₓ Q V^(−1/2). Inside N(θ) the eigenvalues
    // of V² differ by a factor of n/θ² at most, so little is lost by forming it.
    const { ws, degree: n, a, values } = this;
    if (!this.congruence(x, z)) return Number.NaN;
    eigen(ws, z, n, values);
    if (!(values[0] > 0)) return Number.NaN;
    clear(ws, nextV);
    for (let i = 0; i < n; i++) {
      nextV[i * n + i] = Math.sqrt(values[i]);
      values[i] = 1 / Math.sqrt(nextV[i * n + i]);
    }
    scaleRows(ws, z, z, n, values);
    multiply(ws, this.view(a), lower(this.view(x)), transposed(this.view(z)));
    multiply(ws, this.view(nextFrame), this.view(frame), this.view(a));
    return nextV[0];
  }

  stepToBoundary(v: Float64Array, d: Float64Array): number {
    const { ws, degree: n, a, values } = this;
    for (let i = 0; i < n; i++) values[i] = 1 / Math.sqrt(v[i * n + i]);
    scaleLower(ws, a, d, n, values);
    return 1 / Math.max(0, -smallestEigenvalue(ws, a, n, STEP_ACCURACY));
  }

  lowestProduct(v: Float64Array, dx: Float64Array, dz: Float64Array, alpha: number): number {
    const { ws, degree: n, b: x, c: z } = this;
    let trace = 0;
    for (let i = 0; i < n; i++) {
      const at = i * n + i;
      trace += Math.abs((v[at] + alpha * dx[at]) * (v[at] + alpha * dz[at]));
    }
    // The product is formed in units of a tenth of its typical eigenvalue, which is where the edge of N(θ) lies.
    const unit = trace / (10 * n);
    scale(ws, x, alpha, dx);
    scale(ws, z, alpha / unit, dz);
    for (let at = 0; at < this.length; at += n + 1) {
      x[at] += v[at];
      z[at] += v[at] / unit;
    }
    const estimate = smallestOfProduct(ws, z, x, n, 5 * STEP_ACCURACY);
    if (estimate !== undefined) return unit * estimate;
    if (!this.congruence(x, z)) return 0;
    return unit * smallestEigenvalue(ws, z, n, 5 * STEP_ACCURACY);
  }

  /** Overwrites x with its Cholesky factor Lₓ, and the lower triangle of z with Lₓᵀ z Lₓ. */
  private congruence(x: Float64Array, z: Float64Array): boolean {
    const { ws, degree: n, a } = this;
    if (!cholesky(ws, x, n)) return false;
    const factor = lower(this.view(x));
    // Only the lower triangle of z Lₓ reaches the lower triangle of the result.
    multiply(ws, lower(this.view(a)), this.view(z), factor);
    ws.kernels.keepLower(n, a.byteOffset, n);
    multiply(ws, lower(this.view(z)), transposed(factor), lower(this.view(a)));
    return true;
  }

  private symmetricProduct(out: Float64Array, left: MatrixView, right: MatrixView): void {
    multiply(this.ws, lower(this.view(out)), left, right);
    mirrorLower(this.ws, out, this.degree);
  }

  private view(data: Float64Array): MatrixView {
    return matrix(data, this.degree);
  }

  private diagonalOf(x: Float64Array): Float64Array {
    for (let i = 0; i < this.degree; i++) this.values[i] = x[i * this.degree + i];
    return this.values;
  }

  private isDiagonal(x: Float64Array): boolean {
    const n = this.degree;
    for (let i = 1; i < n; i++) for (let j = 0; j < i; j++) if (x[i * n + j] !== 0) return false;
    return true;
  }
}

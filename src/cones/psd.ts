// Symmetric matrices, stored whole. The scaling is L_d, and V is diagonal. No operation borrows more than two n × n arrays
// and a few rows, which is what lets a block of order 5,000 fit the workspace.
import { cholesky } from '../linalg/dense/cholesky.js';
import { divideByMeans, isDiagonal, lowerHalf, scaleBothSides } from '../linalg/dense/diagonal.js';
import { eigen } from '../linalg/dense/eigen.js';
import {
  type ScaledSymmetric,
  smallestEigenvalue,
  smallestOfProduct,
  smallestOfScaled,
} from '../linalg/dense/lanczos.js';
import { lower, type MatrixView, matrix, mirrorLower, scaleRows, transposed } from '../linalg/dense/matrix.js';
import { multiply, multiplyRoughly } from '../linalg/dense/product.js';
import { congruenceInPlace } from '../linalg/dense/triangular.js';
import { clear, combine, norm, scale } from '../linalg/dense/vector.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import type { SymmetricCone } from './cone.js';
import { multiplyIfSparse, type Patterns } from './pattern.js';

/** The relative accuracies of the eigenvalues that steps are chosen by. Each new iterate is then checked exactly. */
const STEP_ACCURACY = 2e-3;
const PRODUCT_ACCURACY = 1e-2;
/** Below this order f32 gains nothing: the rounding costs what the faster products save. */
const LEAST_ROUGH_ORDER = 64;
/** A matrix whose norm is within this factor of 1 loses nothing to the range of f32 when it is squared. */
const ROUGH_RANGE = 1e9;

export class PsdCone implements SymmetricCone {
  readonly length: number;
  readonly scalingLength: number;

  constructor(
    private readonly ws: Workspace,
    readonly degree: number,
    private readonly patterns: Patterns | null,
  ) {
    this.length = this.scalingLength = degree * degree;
  }

  addIdentity(x: Float64Array, amount: number): void {
    for (let at = 0; at < this.length; at += this.degree + 1) x[at] += amount;
  }

  square(x: Float64Array, out: Float64Array): void {
    const size = this.degree < LEAST_ROUGH_ORDER ? 0 : norm(this.ws, x);
    const product = size > 1 / ROUGH_RANGE && size < ROUGH_RANGE ? multiplyRoughly : multiply;
    product(this.ws, lower(this.view(out)), this.view(x), transposed(this.view(x)));
    mirrorLower(this.ws, out, this.degree);
  }

  divide(v: Float64Array, x: Float64Array): void {
    this.ws.scope(() => divideByMeans(this.ws, x, this.degree, this.diagonalOf(v)));
  }

  mapEigenvalues(x: Float64Array, map: (eigenvalue: number) => number): void {
    const { ws, degree: n, length } = this;
    if (isDiagonal(ws, x, n)) {
      for (let at = 0; at < length; at += n + 1) x[at] = map(x[at]);
      return;
    }
    ws.scope(() => {
      const values = ws.temp(n);
      eigen(ws, x, n, values);
      for (let i = 0; i < n; i++) values[i] = map(values[i]);
      const [vectors, weighted] = [ws.temp(length), ws.temp(length)];
      scale(ws, vectors, 1, x);
      scaleRows(ws, weighted, x, n, values);
      this.symmetricProduct(x, transposed(this.view(vectors)), this.view(weighted));
    });
  }

  identityScaling(scaling: Float64Array): void {
    this.addIdentity(clear(this.ws, scaling), 1);
  }

  scaleDual(scaling: Float64Array, s: Float64Array, out: Float64Array): void {
    const { ws } = this;
    ws.scope(() => {
      if (this.scaleByDiagonal(scaling, s, out)) return;
      const a = ws.temp(this.length);
      if (!multiplyIfSparse(ws, this.degree, a, s, scaling))
        multiply(ws, this.view(a), this.view(s), this.view(scaling));
      this.symmetricProduct(out, transposed(this.view(scaling)), this.view(a));
    });
  }

  unscalePrimal(scaling: Float64Array, d: Float64Array, out: Float64Array, whole: boolean): void {
    const { ws, degree: n } = this;
    // C is applied only to the iterate itself.
    const isLikeV = isDiagonal(ws, d, n);
    const pattern = whole ? null : this.patterns?.[isLikeV ? 'data' : 'constraints'];
    ws.scope(() => {
      if (this.scaleByDiagonal(scaling, d, out)) return;
      // a = L_d d, or on a pattern L_d H with H + Hᵀ = d, which takes half the flops.
      const a = ws.temp(this.length);
      if (isLikeV) {
        scaleBothSides(ws, a, scaling, n, ws.temp(n).fill(pattern ? 0.5 : 1), this.diagonalOf(d));
      } else if (pattern) {
        const half = ws.temp(this.length);
        lowerHalf(ws, half, d, n);
        multiply(ws, this.view(a), this.view(scaling), lower(this.view(half)));
      } else multiply(ws, this.view(a), this.view(scaling), this.view(d));
      if (pattern) pattern.symmetricProduct(a, scaling, out);
      else this.symmetricProduct(out, this.view(a), transposed(this.view(scaling)));
    });
  }

  rescale(
    scaling: Float64Array,
    x: Float64Array,
    z: Float64Array,
    nextScaling: Float64Array,
    nextV: Float64Array,
  ): number {
    // With x = Lₓ Lₓᵀ and Lₓᵀ z Lₓ = Q V² Qᵀ, the pair's own scaling is Lₓ Q V^(−1/2). Inside N(θ) the eigenvalues
    // of V² differ by a factor of n/θ² at most, so little is lost by forming it.
    const { ws, degree: n } = this;
    if (!cholesky(ws, x, n)) return Number.NaN;
    congruenceInPlace(ws, z, x, n);
    return ws.scope(() => {
      const values = ws.temp(n);
      eigen(ws, z, n, values);
      if (!(values[0] > 0)) return Number.NaN;
      clear(ws, nextV);
      for (let i = 0; i < n; i++) {
        nextV[i * n + i] = Math.sqrt(values[i]);
        values[i] = 1 / Math.sqrt(nextV[i * n + i]);
      }
      scaleRows(ws, z, z, n, values);
      const own = ws.temp(this.length);
      multiply(ws, this.view(own), lower(this.view(x)), transposed(this.view(z)));
      if (isDiagonal(ws, scaling, n)) scaleRows(ws, nextScaling, own, n, this.diagonalOf(scaling));
      else multiply(ws, this.view(nextScaling), this.view(scaling), this.view(own));
      return nextV[0];
    });
  }

  stepToBoundary(v: Float64Array, d: Float64Array): number {
    const { ws, degree: n } = this;
    return ws.scope(() => {
      const [scales, shifts] = [this.diagonalOf(v), ws.temp(n).fill(0)];
      for (let i = 0; i < n; i++) scales[i] = 1 / Math.sqrt(scales[i]);
      return 1 / Math.max(0, -smallestOfScaled(ws, { entries: d, factor: 1, shifts, scales }, n, STEP_ACCURACY));
    });
  }

  lowestProduct(v: Float64Array, dx: Float64Array, dz: Float64Array, alpha: number): number {
    const { ws, degree: n, length } = this;
    let trace = 0;
    for (let at = 0; at < length; at += n + 1) trace += Math.abs((v[at] + alpha * dx[at]) * (v[at] + alpha * dz[at]));
    // The product is formed in units of a tenth of its typical eigenvalue, which is where the edge of N(θ) lies.
    const unit = trace / (10 * n);
    return ws.scope(() => {
      const [shifts, scales] = [this.diagonalOf(v), ws.temp(n).fill(unit ** -0.25)];
      const along = (entries: Float64Array): ScaledSymmetric => ({ entries, factor: alpha, shifts, scales });
      const estimate = smallestOfProduct(ws, along(dz), along(dx), n, PRODUCT_ACCURACY);
      if (estimate !== undefined) return unit * estimate;
      const z = ws.temp(length);
      combine(ws, z, 1 / unit, v, alpha / unit, dz);
      const isInside = ws.scope(() => {
        const x = ws.temp(length);
        combine(ws, x, 1, v, alpha, dx);
        if (!cholesky(ws, x, n)) return false;
        congruenceInPlace(ws, z, x, n);
        return true;
      });
      return isInside ? unit * smallestEigenvalue(ws, z, n, PRODUCT_ACCURACY) : 0;
    });
  }

  /** out = L_d s L_d, if the scaling is diagonal, as it is in the first iteration. */
  private scaleByDiagonal(scaling: Float64Array, s: Float64Array, out: Float64Array): boolean {
    const { ws, degree: n } = this;
    if (!isDiagonal(ws, scaling, n)) return false;
    const diagonal = this.diagonalOf(scaling);
    scaleBothSides(ws, out, s, n, diagonal, diagonal);
    return true;
  }

  private symmetricProduct(out: Float64Array, left: MatrixView, right: MatrixView): void {
    multiply(this.ws, lower(this.view(out)), left, right);
    mirrorLower(this.ws, out, this.degree);
  }

  private view(data: Float64Array): MatrixView {
    return matrix(data, this.degree);
  }

  /** A copy that lasts until the enclosing scope ends. */
  private diagonalOf(x: Float64Array): Float64Array {
    const diagonal = this.ws.temp(this.degree);
    for (let i = 0; i < this.degree; i++) diagonal[i] = x[i * this.degree + i];
    return diagonal;
  }
}

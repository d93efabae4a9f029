// The exact rung: an eigendecomposition S₀ = Σ λ qqᵀ in f64, at which the linear rung is then anchored.
//
// S₀ is the sum of a positive and a negative part. The one of lower rank is the *minor* part, and only it is computed.
import { eigen } from '../../../linalg/dense/eigen.js';
import { lower, matrix, transposed } from '../../../linalg/dense/matrix.js';
import { multiply } from '../../../linalg/dense/product.js';
import { clear, combine, scale } from '../../../linalg/dense/vector.js';
import { triangle } from '../../../problem/packed.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import { packLower, unpackLower } from '../layout.js';

/** The linear rung also watches this share of the other eigenvalues, those nearest to zero, and at least `FEW`. */
const WATCHED_SHARE = 0.03;
const FEW = 8;

export class Anchor {
  /** S₀ and its minor part, packed. */
  readonly point: Float64Array;
  readonly minorPart: Float64Array;
  /** The eigenvectors as rows, in the order of their eigenvalues from the minor part's end. */
  readonly vectors: Float64Array;
  /** |λ|, in the same order. */
  readonly sizes: Float64Array;
  /** The minor part's rank and sign. */
  rank = 0;
  isPositive = true;
  /** How often the vectors have been computed. */
  count = 0;

  constructor(
    private readonly ws: Workspace,
    readonly n: number,
  ) {
    [this.point, this.minorPart] = [ws.f64(triangle(n)), ws.f64(triangle(n))];
    [this.vectors, this.sizes] = [ws.f64(n * n), ws.f64(n)];
  }

  /** How many rows of E the linear rung forms. */
  get watched(): number {
    return Math.min(this.n, this.rank + Math.max(FEW, Math.ceil(WATCHED_SHARE * this.n)));
  }

  moveTo(s: Float64Array): void {
    const { ws, n, vectors, sizes } = this;
    scale(ws, this.point, 1, s);
    unpackLower(ws, s, n, vectors);
    eigen(ws, vectors, n, sizes);
    const positive = sizes.reduce((count, value) => count + Number(value > 0), 0);
    const negative = sizes.reduce((count, value) => count + Number(value < 0), 0);
    this.isPositive = positive <= negative;
    this.rank = Math.min(positive, negative);
    this.count++;
    if (this.isPositive) this.reverse();
    for (let i = 0; i < n; i++) sizes[i] = Math.abs(sizes[i]);
    this.formMinorPart();
  }

  /** Multiplies the negative part of S₀ by `factor`, which changes no eigenvector. */
  scaleNegative(factor: number): void {
    const { ws, point, minorPart, rank, sizes } = this;
    const negative = this.isPositive ? sizes.subarray(rank) : sizes.subarray(0, rank);
    for (let i = 0; i < negative.length; i++) negative[i] *= factor;
    if (this.isPositive) combine(ws, point, factor, point, 1 - factor, minorPart);
    else {
      combine(ws, point, 1, point, factor - 1, minorPart);
      scale(ws, minorPart, factor, minorPart);
    }
  }

  /** x = Π(s), given the minor part of s. That may be x itself. */
  complete(s: Float64Array, minorPart: Float64Array, x: Float64Array): void {
    if (!this.isPositive) combine(this.ws, x, 1, s, -1, minorPart);
    else if (x !== minorPart) scale(this.ws, x, 1, minorPart);
  }

  private row(i: number, rows = this.vectors): Float64Array {
    return rows.subarray(i * this.n, (i + 1) * this.n);
  }

  private reverse(): void {
    const { ws, n } = this;
    this.sizes.reverse();
    ws.scope(() => {
      const spare = ws.temp(n);
      for (let i = 0, j = n - 1; i < j; i++, j--) {
        scale(ws, spare, 1, this.row(i));
        scale(ws, this.row(i), 1, this.row(j));
        scale(ws, this.row(j), 1, spare);
      }
    });
  }

  private formMinorPart(): void {
    const { ws, n, rank } = this;
    if (rank === 0) return void clear(ws, this.minorPart);
    ws.scope(() => {
      const [roots, full] = [ws.temp(rank * n), ws.temp(n * n)];
      for (let i = 0; i < rank; i++) scale(ws, this.row(i, roots), Math.sqrt(this.sizes[i]), this.row(i));
      const rows = matrix(roots, rank, n);
      multiply(ws, lower(matrix(full, n)), transposed(rows), rows, this.isPositive ? 1 : -1);
      packLower(ws, full, n, this.minorPart, 0);
    });
  }
}

// The rows of a block that are dense or factored, and so have products of their own and a full Gram matrix.
import { lower, matrix, mirrorLower, transposed } from '../../linalg/dense/matrix.js';
import { multiply, multiplyVector } from '../../linalg/dense/product.js';
import { dot, scale } from '../../linalg/dense/vector.js';
import { realTermsOf } from '../../problem/factors.js';
import type { DenseRows, Factors } from '../../problem/packed.js';
import type { Block } from '../../problem/types.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { packLower, unpackLower } from './layout.js';

/** Rows of norm at most 1. Here x is the block's part of a vector, and y has an item for each row. */
export interface BulkRows {
  readonly constraints: Int32Array;
  /** y = 𝒜x */
  apply(x: Float64Array, y: Float64Array): void;
  /** x += 𝒜*y */
  addAdjoint(y: Float64Array, x: Float64Array): void;
  /** Writes the lower triangle of 𝒜𝒜*, in a square of zeros. */
  gram(square: Float64Array): void;
}

export function denseRows(ws: Workspace, rows: DenseRows, weights: Float64Array, rowScale: Float64Array): BulkRows {
  const { constraints, values } = rows;
  const [count, length] = [constraints.length, weights.length];
  const data = ws.uninitialized(count * length);
  for (const [r, row] of values.entries()) {
    const factor = rowScale[constraints[r]];
    for (let p = 0; p < length; p++) data[r * length + p] = factor * weights[p] * row[p];
  }
  const a = matrix(data, count, length);
  return {
    constraints,
    apply: (x, y) => multiplyVector(ws, y, a, x),
    addAdjoint: (y, x) => multiplyVector(ws, x, transposed(a), y, 1, 1),
    gram: (square) => multiply(ws, lower(matrix(square, count)), a, transposed(a)),
  };
}

/** The products of all vectors with this many of them are formed at a time. */
const GRAM_BAND = 256;

export class FactoredBulk implements BulkRows {
  readonly constraints: Int32Array;
  private readonly n: number;
  private readonly vectors: Float64Array;
  /** Of each vector: its row, and its weight. */
  private readonly terms: { readonly row: number; readonly weight: number }[];

  constructor(
    private readonly ws: Workspace,
    { size }: Block,
    factors: Factors,
    rowScale: Float64Array,
  ) {
    const terms = Array.from(factors.constraints).flatMap((i, row) =>
      realTermsOf(factors, row).map(({ weight, vector }) => ({ row, weight: weight * rowScale[i], vector })),
    );
    [this.constraints, this.n] = [factors.constraints, size];
    this.vectors = ws.uninitialized(terms.length * size);
    for (const [k, { vector }] of terms.entries()) this.vectors.set(vector, k * size);
    this.terms = terms.map(({ row, weight }) => ({ row, weight }));
  }

  apply(x: Float64Array, y: Float64Array): void {
    const { ws, n, terms, vectors } = this;
    ws.scope(() => {
      const [full, images] = [ws.temp(n * n), ws.temp(vectors.length)];
      unpackLower(ws, x, n, full);
      mirrorLower(ws, full, n);
      multiply(ws, matrix(images, terms.length, n), matrix(vectors, terms.length, n), matrix(full, n));
      y.fill(0);
      for (const [k, { row, weight }] of terms.entries())
        y[row] += weight * dot(ws, this.rowIn(images, k), this.rowIn(vectors, k));
    });
  }

  addAdjoint(y: Float64Array, x: Float64Array): void {
    const { ws, n, terms, vectors } = this;
    ws.scope(() => {
      const [full, weighted] = [ws.temp(n * n), ws.temp(vectors.length)];
      for (const [k, { row, weight }] of terms.entries())
        scale(ws, this.rowIn(weighted, k), weight * y[row], this.rowIn(vectors, k));
      const left = transposed(matrix(weighted, terms.length, n));
      multiply(ws, lower(matrix(full, n)), left, matrix(vectors, terms.length, n));
      packLower(ws, full, n, x, 1);
    });
  }

  gram(square: Float64Array): void {
    const { ws, n, terms, vectors } = this;
    const [count, all] = [this.constraints.length, transposed(matrix(vectors, terms.length, n))];
    ws.scope(() => {
      const products = ws.temp(GRAM_BAND * terms.length);
      for (let first = 0; first < terms.length; first += GRAM_BAND) {
        const band = terms.slice(first, first + GRAM_BAND);
        const left = matrix(vectors.subarray(first * n), band.length, n);
        multiply(ws, matrix(products, band.length, terms.length), left, all);
        for (const [k, { row, weight }] of band.entries()) {
          for (let l = 0; l < terms.length && terms[l].row <= row; l++)
            square[row * count + terms[l].row] += weight * terms[l].weight * products[k * terms.length + l] ** 2;
        }
      }
    });
  }

  /** y += value × 𝒜(eᵢeⱼᵀ) */
  addEntry(i: number, j: number, value: number, y: Float64Array): void {
    const { n, terms, vectors } = this;
    for (let k = 0; k < terms.length; k++)
      y[terms[k].row] += value * terms[k].weight * vectors[k * n + i] * vectors[k * n + j];
  }

  private rowIn(rows: Float64Array, k: number): Float64Array {
    return rows.subarray(k * this.n, (k + 1) * this.n);
  }
}

// Checks a device's results on the host, in a few milliseconds an iteration.
//
// Each check compares two ways to the same number, along a fresh random vector. Its tolerance is a generous bound on
// f32 rounding, measured against the operands and never against the result, which may be all cancellation.
// Everything here is in the device's units, in which each L is multiplied by `scale`.

import type { DenseRowStore } from '../../constraints/dense/data.js';
import type { BlockFactor, DenseGroup } from '../../constraints/dense/group.js';
import { multiplySymmetric } from '../../linalg/dense/product.js';
import { dotProduct } from '../../linalg/dense/vector.js';
import { triangle } from '../../problem/packed.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { GpuFault } from '../../runtime/webgpu/fault.js';
import type { VectorProducts } from './dense/vectors.js';
import { rowNorm, safeNorm } from './range.js';

/** For each term of the sums in Lᵀ A L: two stages, on a device that may round every step the same way. */
const CONGRUENCE_TOLERANCE = 2 ** -22;
const GRAM_TOLERANCE = 2 ** -12;
const VECTOR_TOLERANCE = 2 ** -14;
/** About this many rows of B are compared with the data, evenly spread and different each time. */
const SAMPLED_ROWS = 64;

function demand(error: number, tolerance: number, what: string): void {
  if (!(Math.abs(error) <= tolerance)) throw new GpuFault(`the device returned wrong numbers for ${what}`);
}

function rowProduct({ orders, matrices, scales }: DenseGroup, row: number, vector: Float64Array): number {
  let sum = 0;
  for (let block = 0, at = 0; block < orders.length; at += triangle(orders[block++])) {
    const matrix = matrices[block][row];
    if (matrix) sum += dotProduct(matrix, vector.subarray(at));
  }
  return scales[row] * sum;
}

/** G x, where G is `scale` L with its rows put back in the order of A. */
function timesFactor({ lower, pivots }: BlockFactor, scale: number, x: Float64Array): Float64Array {
  const n = x.length;
  const out = new Float64Array(n);
  for (let i = 0; i < n; i++) out[pivots[i]] = scale * dotProduct(x.subarray(0, i + 1), lower.subarray(i * n));
  return out;
}

/** Writes the lower triangle of (x yᵀ + y xᵀ)/2 from `at` on, with the off-diagonal entries times `weight`. */
function packOuter(x: Float64Array, y: Float64Array, weight: number, out: Float64Array, at: number): number {
  for (let i = 0; i < x.length; i++) {
    for (let j = 0; j < i; j++) out[at++] = 0.5 * weight * (x[i] * y[j] + x[j] * y[i]);
    out[at++] = x[i] * y[i];
  }
  return at;
}

export class Guard {
  /** p = svec(sym(u vᵀ)) for random u and v. B p is A_i • sym(G u (G v)ᵀ), which the host has without B. */
  private readonly probe: Float64Array;
  private readonly liftedProbe: Float64Array;
  /** The sampled entries of B p, by row. */
  private readonly expected = new Map<number, number>();
  private congruenceTolerance = 0;
  /** B p, by the device. */
  private readonly probeImage: Float64Array;
  private readonly norms: Float64Array;
  /** w, a random vector that weighs every row of B alike, and Bᵀ w by the device. */
  private readonly weights: Float64Array;
  private readonly weightsImage: Float64Array;
  /** M w from the Schur matrix, and as B (Bᵀ w). */
  private readonly direct: Float64Array;
  private readonly roundTrip: Float64Array;
  private state = 0x2545f491;

  constructor(
    private readonly ws: Workspace,
    private readonly data: DenseRowStore,
    private readonly products: VectorProducts,
  ) {
    const { rows, width } = data;
    this.probe = new Float64Array(width);
    this.liftedProbe = new Float64Array(width);
    this.probeImage = new Float64Array(rows);
    this.norms = new Float64Array(rows);
    this.weights = ws.f64(rows);
    this.weightsImage = new Float64Array(width);
    this.direct = ws.f64(rows);
    this.roundTrip = new Float64Array(rows);
  }

  /** The part that needs nothing from the device, and so can overlap its work. `norms` are those of the factors. */
  prepare(factors: readonly BlockFactor[], norms: Float64Array, scale: number): void {
    let at = 0;
    for (const factor of factors) {
      const [u, v] = [this.random(factor.pivots.length), this.random(factor.pivots.length)];
      packOuter(u, v, Math.SQRT2, this.probe, at);
      at = packOuter(timesFactor(factor, scale, u), timesFactor(factor, scale, v), 2, this.liftedProbe, at);
    }
    const step = Math.ceil(this.data.rows / SAMPLED_ROWS);
    this.expected.clear();
    for (let row = (this.state >>> 0) % step; row < this.data.rows; row += step) {
      this.expected.set(row, rowProduct(this.data.group, row, this.liftedProbe));
    }
    // ‖|L|ᵀ|A||L|‖ ≤ ‖A‖ ‖L‖² in each block, and a row of A has a norm of about 1 or less.
    const bounds = norms.map((norm, block) => (factors[block].pivots.length + 16) * (scale * norm) ** 2);
    this.congruenceTolerance = CONGRUENCE_TOLERANCE * safeNorm(bounds);
  }

  /** Checks every row of `gram` against B, and the sampled rows of B against the data. */
  async checkAssembly(gram: Float64Array): Promise<void> {
    const { norms, weights, weightsImage, probe, probeImage, direct, roundTrip } = this;
    const rows = norms.length;
    weights.set(this.random(rows));
    for (let i = 0; i < rows; i++) {
      norms[i] = rowNorm(gram[i * rows + i]);
      weights[i] /= norms[i];
    }
    await this.products.multiplyTransposed({ vectors: [weights], results: [weightsImage] });
    await this.products.multiply({ vectors: [probe, weightsImage], results: [probeImage, roundTrip] });
    multiplySymmetric(this.ws, direct, gram, rows, weights);
    const probeNorm = safeNorm(probe);
    for (let i = 0; i < rows; i++) {
      // Cauchy–Schwarz, which a row of zeros in `gram` would otherwise escape.
      demand(probeImage[i], 2 * norms[i] * probeNorm, 'the Schur matrix');
      demand(direct[i] - roundTrip[i], GRAM_TOLERANCE * Math.sqrt(rows) * norms[i], 'the Schur matrix');
    }
    for (const [i, expected] of this.expected) {
      demand(probeImage[i] - expected, this.congruenceTolerance + VECTOR_TOLERANCE * norms[i], 'the scaled data');
    }
  }

  /** wᵀ(B v) = (Bᵀ w)ᵀ v */
  checkProduct(vector: Float64Array, result: Float64Array): void {
    const tolerance = VECTOR_TOLERANCE * Math.sqrt(this.weights.length) * safeNorm(vector);
    demand(
      dotProduct(this.weights, result) - dotProduct(this.weightsImage, vector),
      tolerance,
      'a product with a vector',
    );
  }

  /** pᵀ(Bᵀ u) = (B p)ᵀ u */
  checkTransposedProduct(vector: Float64Array, result: Float64Array): void {
    const sizes = this.norms.map((norm, i) => norm * Math.abs(vector[i]));
    // The second term is for rows so alike that their rounding errors add up.
    const tolerance = VECTOR_TOLERANCE * (safeNorm(sizes) + sizes.reduce((sum, size) => sum + size) / 64);
    demand(dotProduct(this.probe, result) - dotProduct(this.probeImage, vector), tolerance, 'a product with a vector');
  }

  /** Entries of either sign, between ½ and 1 in size so that no part of a result goes unseen. By xorshift. */
  private random(length: number): Float64Array {
    return new Float64Array(length).map(() => {
      this.state ^= this.state << 13;
      this.state ^= this.state >>> 17;
      this.state ^= this.state << 5;
      return Math.sign(this.state) / 2 + this.state / 2 ** 32;
    });
  }
}

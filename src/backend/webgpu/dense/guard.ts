// Checks a device's results on the host, in a few milliseconds an iteration.
//
// Each check compares two ways to the same number, along a fresh random vector. Its tolerance is a generous bound on
// f32 rounding, measured against the operands and never against the result, which may be all cancellation.
// Everything here is in the device's units, in which each L is multiplied by `scale`.

import type { DenseRowStore } from '../../../constraints/dense/data.js';
import type { DenseGroup } from '../../../constraints/dense/group.js';
import { multiplySymmetric } from '../../../linalg/dense/product.js';
import { dotProduct } from '../../../linalg/dense/vector.js';
import { safeNorm } from '../../../linalg/webgpu/range.js';
import { triangle } from '../../../problem/packed.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import { demand, ProbeSource } from '../checks.js';
import type { Probe } from './probes.js';
import { rowNorm } from './range.js';
import type { VectorProducts } from './vectors.js';

/** For each term of the sums in Lᵀ A L: two stages, on a device that may round every step the same way. */
const CONGRUENCE_TOLERANCE = 2 ** -22;
const GRAM_TOLERANCE = 2 ** -12;
/** For a long sum of squares, whose roundings may all go one way. */
const NORM_TOLERANCE = 2 ** -8;
const VECTOR_TOLERANCE = 2 ** -14;
/** About this many rows of B are compared with the data, evenly spread and different each time. */
const SAMPLED_ROWS = 32;
const UNSCALED = [1, 1];

/** What the split rung needs to know of B. */
export interface Survey {
  /** Of the rows. */
  readonly norms: Float64Array;
  /** Each column's sum of squares, once the rows are normalized. */
  readonly columnWeights: Float64Array;
}

function rowProduct({ orders, matrices, scales }: DenseGroup, row: number, vector: Float64Array): number {
  let sum = 0;
  for (let block = 0, at = 0; block < orders.length; at += triangle(orders[block++])) {
    const matrix = matrices[block][row];
    if (matrix) sum += dotProduct(matrix, vector.subarray(at));
  }
  return scales[row] * sum;
}

export class Guard {
  /** p, and the P with which the host has B p without B. */
  private readonly probe: Float64Array;
  private readonly liftedProbe: Float64Array;
  /** The sampled entries of B p, by row. */
  private readonly expected = new Map<number, number>();
  private congruenceTolerance = 0;
  /** B p, by the device. */
  private readonly probeImage: Float64Array;
  private readonly norms: Float64Array;
  private readonly squares: Float64Array;
  private readonly columnWeights: Float64Array;
  private readonly signs: Float64Array;
  /** w, a random vector that weighs every row of B alike, and Bᵀ w by the device. */
  private readonly weights: Float64Array;
  private readonly weightsImage: Float64Array;
  /** M w from the Schur matrix, and as B (Bᵀ w). */
  private readonly direct: Float64Array;
  private readonly roundTrip: Float64Array;
  private readonly source = new ProbeSource();

  constructor(
    private readonly ws: Workspace,
    private readonly data: DenseRowStore,
    private readonly products: VectorProducts,
    /** The most columns that B has. */
    width: number = data.width,
  ) {
    const { rows } = data;
    this.probe = new Float64Array(width);
    this.liftedProbe = new Float64Array(data.width);
    this.probeImage = new Float64Array(rows);
    this.norms = new Float64Array(rows);
    this.squares = new Float64Array(rows);
    this.columnWeights = new Float64Array(width);
    this.signs = new Float64Array(rows);
    this.weights = ws.f64(rows);
    this.weightsImage = new Float64Array(width);
    this.direct = ws.f64(rows);
    this.roundTrip = new Float64Array(rows);
  }

  /** Has the device take three passes over B, with no wait between them. */
  async startSurvey(draw: Probe): Promise<void> {
    const { products, source } = this;
    draw(source, this.probe.fill(0), this.liftedProbe.fill(0));
    products.wide.write([this.probe, this.probe], UNSCALED);
    products.setCoefficients(source.fill(this.signs));
    await products.multiply(true);
    products.tall.read([this.squares, this.probeImage], UNSCALED);
    products.stepRows('normalize');
    await products.multiplyTransposed(true);
    products.wide.read([this.weightsImage, this.columnWeights], UNSCALED);
    await products.multiply();
    products.tall.read([this.roundTrip], UNSCALED);
  }

  /** Valid once the stream has finished. */
  get survey(): Survey {
    return { norms: this.squares.map(rowNorm), columnWeights: this.columnWeights };
  }

  /** The part that needs nothing from the device, and so can overlap its work. `norms` are those of the factors. */
  sampleData(norms: Float64Array, scale: number): void {
    const step = Math.ceil(this.data.rows / SAMPLED_ROWS);
    this.expected.clear();
    for (let row = this.source.below(step); row < this.data.rows; row += step) {
      this.expected.set(row, rowProduct(this.data.group, row, this.liftedProbe));
    }
    // ‖|L|ᵀ|A||L|‖ ≤ ‖A‖ ‖L‖² in each block, and a row of A has a norm of about 1 or less.
    const bounds = norms.map((norm, block) => (this.data.group.orders[block] + 16) * (scale * norm) ** 2);
    this.congruenceTolerance = CONGRUENCE_TOLERANCE * safeNorm(bounds);
  }

  /** Checks every row of `gram` against B, and the sampled rows of B against the data. */
  checkAssembly(gram: Float64Array): void {
    const { norms, weights, probe, probeImage, direct, roundTrip } = this;
    const rows = norms.length;
    for (let i = 0; i < rows; i++) {
      const surveyed = rowNorm(this.squares[i]);
      norms[i] = rowNorm(gram[i * rows + i]);
      demand(surveyed - norms[i], NORM_TOLERANCE * norms[i], 'the Schur matrix');
      weights[i] = this.signs[i] / surveyed;
    }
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

  /** wᵀ(B v) = (Bᵀ w)ᵀ v. Returns the check of B v, after which v itself is not needed. */
  productCheck(vector: Float64Array): (result: Float64Array) => void {
    const tolerance = VECTOR_TOLERANCE * Math.sqrt(this.weights.length) * safeNorm(vector);
    const expected = dotProduct(this.weightsImage, vector);
    return (result) => demand(dotProduct(this.weights, result) - expected, tolerance, 'a product with a vector');
  }

  /** pᵀ(Bᵀ u) = (B p)ᵀ u */
  checkTransposedProduct(vector: Float64Array, result: Float64Array): void {
    const sizes = this.norms.map((norm, i) => norm * Math.abs(vector[i]));
    // The second term is for rows so alike that their rounding errors add up.
    const tolerance = VECTOR_TOLERANCE * (safeNorm(sizes) + sizes.reduce((sum, size) => sum + size) / 64);
    demand(dotProduct(this.probe, result) - dotProduct(this.probeImage, vector), tolerance, 'a product with a vector');
  }
}

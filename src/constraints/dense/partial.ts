// The partial Schur matrix of a group with one block. Write W = U Uᵀ + R, where U holds what W's largest eigenvalues
// have above the mean σ of the others. Then
//
//     A•W A'W = UᵀAU•UᵀA'U + 2 AU•R A'U + A•R A'R,
//
// and the last term is replaced by σ² A•A'. Those make the Gram matrix G, which is formed once.
import { cholesky } from '../../linalg/dense/cholesky.js';
import { eigen } from '../../linalg/dense/eigen.js';
import { lower, matrix, transposed } from '../../linalg/dense/matrix.js';
import { multiply } from '../../linalg/dense/product.js';
import { combine, scale } from '../../linalg/dense/vector.js';
import { triangle } from '../../problem/packed.js';
import type { Checkpoint } from '../../runtime/checkpoint.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { DenseSchur, Prices } from './group.js';
import { chooseRank, FEW_STEPS, mayPay, meanOfRest, type RankChoice, saving } from './partial-rank.js';

/** After so many iterations that the full matrix would have made cheaper, it is used for good. */
const MOST_LOSSES = 2;
/** Steps beyond this multiple of the forecast, and a few more, show that the data is not in general position. */
const FORECAST_SLACK = 1.5;
/** Below this share of the largest, an eigenvalue of W is mostly rounding. */
const LEAST_EIGENVALUE = 1e-14;
/** The steps that the forecast leaves out: one for each direction, which a full matrix takes too. */
const FIRST_STEPS = 5;

export class PartialSchur {
  /** Of the last matrix, or null if that was left to be formed in full. */
  choice: RankChoice | null = null;
  private prices!: Prices;
  private distrust = 1;
  private losses = 0;
  /** G, packed. */
  private gram: Float64Array | undefined;

  constructor(
    private readonly ws: Workspace,
    private readonly n: number,
    private readonly m: number,
  ) {}

  /** Overwrites the lower triangle of `out` with the partial matrix at this L_d, or returns false if it would not pay. */
  async assemble(
    schur: DenseSchur,
    scaling: Float64Array,
    out: Float64Array,
    checkpoint: Checkpoint,
  ): Promise<boolean> {
    const { ws, n, m } = this;
    this.choice = null;
    this.prices = schur.prices();
    if (this.losses >= MOST_LOSSES || !mayPay(n, m, this.prices)) return false;
    const [vectors, rest, values] = [ws.f64(n * n), ws.f64(n * n), ws.f64(n)];
    try {
      multiply(ws, lower(matrix(vectors, n)), matrix(scaling, n), transposed(matrix(scaling, n)));
      eigen(ws, vectors, n, values);
      const top = values[n - 1];
      const spectrum = values.map((w) => w / top).reverse();
      const choice = spectrum[n - 1] > LEAST_EIGENVALUE && chooseRank(spectrum, m, this.prices, this.distrust);
      if (!choice) return false;
      const { rank } = choice;
      const mean = meanOfRest(spectrum, rank);
      if (rank > 0 && !this.split(vectors, spectrum, rank, rest)) return false;
      const gram = this.gram ?? (await this.formGram(schur, out, checkpoint));
      await schur.assemblePartial({ rank, kept: vectors.subarray((n - rank) * n), rest }, out, checkpoint);
      for (let i = 0; i < m; i++) {
        const row = out.subarray(i * m, i * m + i + 1);
        combine(ws, row, top, row, top * mean ** 2, gram.subarray(triangle(i), triangle(i + 1)));
        scale(ws, row, top, row);
      }
      this.choice = choice;
      return true;
    } finally {
      ws.free(vectors, rest, values);
    }
  }

  /** Takes note of the conjugate-gradient steps that all directions took with the last matrix. */
  record(allSteps: number): void {
    const steps = Math.max(0, allSteps - FIRST_STEPS);
    const { choice, n, m } = this;
    if (!choice) return;
    if (steps > FORECAST_SLACK * choice.steps + FEW_STEPS) this.distrust *= 2;
    if (saving(n, m, { ...choice, steps }, this.prices) < 0) this.losses++;
  }

  /** Leaves all later matrices to be formed in full. */
  giveUp(): void {
    this.losses = MOST_LOSSES;
    this.choice = null;
  }

  /** From the eigenvectors, in rising order, to Uᵀ in their last `rank` rows and the Cholesky factor of R in `rest`. */
  private split(vectors: Float64Array, spectrum: Float64Array, rank: number, rest: Float64Array): boolean {
    const { ws, n } = this;
    const mean = meanOfRest(spectrum, rank);
    ws.scope(() => {
      const roots = ws.temp(n * n);
      for (const [k, w] of spectrum.entries()) {
        const at = (n - 1 - k) * n;
        const vector = vectors.subarray(at, at + n);
        scale(ws, roots.subarray(at, at + n), Math.sqrt(k < rank ? mean : w), vector);
        if (k < rank) scale(ws, vector, Math.sqrt(Math.max(0, w - mean)), vector);
      }
      multiply(ws, lower(matrix(rest, n)), transposed(matrix(roots, n)), matrix(roots, n));
    });
    return cholesky(ws, rest, n);
  }

  private async formGram(schur: DenseSchur, square: Float64Array, checkpoint: Checkpoint): Promise<Float64Array> {
    const { m } = this;
    await schur.assembleData(square, checkpoint);
    this.gram = this.ws.uninitialized(triangle(m));
    for (let i = 0; i < m; i++) this.gram.set(square.subarray(i * m, i * m + i + 1), triangle(i));
    return this.gram;
  }
}

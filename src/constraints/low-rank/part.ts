// Constraints whose matrix in a block is Σ ±v vᵀ. In V-space that is Σ ±p pᵀ with p = L_dᵀv, so a vector costs n² where
// a matrix costs n³. Working from p also avoids the cancellation in vᵀWv that ruins M when a constraint makes X singular.
import type { Blocks } from '../../cones/product.js';
import { matrix, transposed } from '../../linalg/dense/matrix.js';
import { dot } from '../../linalg/dense/vector.js';
import type { EntryRows, Factors, PackedBlock } from '../../problem/packed.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { ConstraintMap, ConstraintPart, ScaledMap, SchurTarget } from '../part.js';
import { RowsBeside } from './beside.js';
import { squaresFlops } from './cost.js';
import type { LowRankSummand } from './summand.js';
import { multiplyRows, type PanelSource, SignedVectors } from './vectors.js';

/** One block's factored rows. Their entries of M with the block's other rows are theirs too. */
export class LowRankPart implements ConstraintPart {
  readonly flops: number;
  readonly scaled: ScaledMap;
  /** Those of the whole block, among which M is full. */
  readonly constraints: Int32Array;
  readonly summand: LowRankSummand;
  private readonly plain: ConstraintMap;
  private readonly vectors: SignedVectors;
  /** A row for each p. */
  private readonly images: Float64Array;
  private readonly beside: RowsBeside | null;

  constructor(
    private readonly ws: Workspace,
    private readonly block: number,
    { size: n, rows }: PackedBlock<EntryRows>,
    factors: Factors,
    rowScale: Float64Array,
    panelSize?: number,
  ) {
    const vectors = new SignedVectors(ws, n, factors, rowScale, panelSize);
    this.vectors = vectors;
    this.images = ws.f64(vectors.count * n);
    this.beside = rows.constraints.length > 0 ? new RowsBeside(vectors, rows, rowScale) : null;
    this.constraints = Int32Array.from([...factors.constraints, ...rows.constraints]).sort();
    const { count, owners, signs } = vectors;
    this.summand = { kind: 'low-rank', flops: squaresFlops(count, n), n, owners, signs, images: this.images };
    this.flops = this.summand.flops + (this.beside ? 2 * count * n * n + this.beside.flops : 0);
    this.plain = this.mapOf(vectors.given);
    this.scaled = {
      ...this.mapOf(this.imagesOf),
      flops: count * n * n,
      setScaling: ({ parts }) => {
        for (const panel of vectors.panels) {
          ws.scope(() => multiplyRows(ws, this.imagesOf(panel), vectors.given(panel), matrix(parts[block], n)));
        }
      },
    };
  }

  get summands(): LowRankSummand[] {
    return [this.summand];
  }

  addApplied(xs: readonly Blocks[], outs: readonly Float64Array[]): void {
    this.plain.addApplied(xs, outs);
  }

  addAdjoint(ys: readonly Float64Array[], outs: readonly Blocks[]): void {
    this.plain.addAdjoint(ys, outs);
  }

  async addSchur(scaling: Blocks, to: SchurTarget): Promise<void> {
    const { ws, vectors, beside, imagesOf } = this;
    const isDelegated = to.delegate?.(this.summand) ?? false;
    if (isDelegated && !beside) return;
    const back = transposed(matrix(scaling.parts[this.block], vectors.n));
    await to.addClique(this.constraints, async (clique) => {
      for (const panel of vectors.panels) {
        if (!isDelegated) vectors.addSquares(imagesOf, panel, clique);
        const p = imagesOf(panel);
        ws.scope(() => beside?.addTo(clique, panel, multiplyRows(ws, ws.temp(p.length), p, back)));
        await to.checkpoint();
      }
    });
  }

  /** Terms of opposite signs can cancel. */
  addTermSizes(_scaling: Blocks, sizes: Float64Array): void {
    const { count, owners, signs } = this.vectors;
    for (let k = 0, positive = 0, negative = 0; k < count; k++) {
      const p = this.imagesOf({ first: k, count: 1 });
      if (signs[k] > 0) positive += dot(this.ws, p, p);
      else negative += dot(this.ws, p, p);
      if (owners[k + 1] === owners[k]) continue;
      sizes[owners[k]] += 2 * positive * negative;
      positive = negative = 0;
    }
  }

  leaveOutOffPattern(y: Float64Array): void {
    for (const i of this.vectors.owners) y[i] = 0;
  }

  private readonly imagesOf: PanelSource = ({ first, count }) =>
    this.images.subarray(first * this.vectors.n, (first + count) * this.vectors.n);

  private mapOf(source: PanelSource): ConstraintMap {
    const { vectors, block } = this;
    return {
      addApplied: (xs, outs) => {
        for (const [k, x] of xs.entries()) vectors.addForms(source, x.parts[block], outs[k]);
      },
      addAdjoint: (ys, outs) => {
        for (const [k, y] of ys.entries()) vectors.addOuterProducts(source, y, outs[k].parts[block]);
      },
    };
  }
}

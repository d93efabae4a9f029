import type { Blocks } from '../../cones/product.js';
import { Clique } from '../../constraints/clique.js';
import type { Constraints } from '../../constraints/constraints.js';
import type { Precision } from '../../constraints/dense/group.js';
import type { SchurTarget } from '../../constraints/part.js';
import { OuterProducts } from '../../constraints/sparse/outer-products.js';
import { choleskyInSteps } from '../../linalg/dense/cholesky.js';
import { scaleLower } from '../../linalg/dense/diagonal.js';
import { clearLower } from '../../linalg/dense/matrix.js';
import { solveCholesky } from '../../linalg/dense/triangular.js';
import type { Factorization, FactorQuality } from '../../newton/factorization.js';
import { ShiftSearch } from '../../newton/shift.js';
import type { SystemClock } from '../../newton/system.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';

/** M as a dense matrix, and the f64 Cholesky factor of M scaled to a unit diagonal. */
export class DenseFactorization implements Factorization {
  readonly flops: number;
  private readonly ws: Workspace;
  private readonly schur: Float64Array;
  private readonly factor: Float64Array;
  private readonly scales: Float64Array;
  private readonly clique: Clique;
  private readonly outerProducts: OuterProducts;
  private readonly shifts = new ShiftSearch();

  constructor(
    private readonly constraints: Constraints,
    private readonly denseSchur: SchurTarget['denseSchur'],
    private readonly clock: SystemClock,
  ) {
    const { rows, count } = constraints;
    const { ws } = constraints.cone;
    this.ws = ws;
    this.flops = count ** 3 / 3;
    this.schur = ws.f64(rows * rows);
    this.factor = ws.f64(count * count);
    this.scales = ws.f64(count);
    this.clique = new Clique(ws, ws.u32(rows), ws.i32(rows));
    for (let i = 0; i < rows; i++) {
      this.clique.rowAddress[i] = this.schur.byteOffset + 8 * i * rows;
      this.clique.column[i] = i;
    }
    this.outerProducts = new OuterProducts(ws, this.schur, rows);
  }

  /** Each diagonal entry is shifted in proportion to its rounding: by its own size, or that of its terms if larger. */
  async compute(frame: Blocks, precision: Precision, largestShift: number): Promise<FactorQuality | null> {
    const { ws, schur, factor, scales, clock } = this;
    const m = this.constraints.count;
    clock.enter('schur');
    await this.assemble(frame, precision);
    clock.enter('factor');
    await clock.checkpoint();
    for (let i = 0; i < m; i++) scales[i] = 1 / Math.sqrt(Math.abs(schur[i * m + i]) || 1);
    let sizes: Float64Array | undefined;
    let smallestPivot = 1;
    const shift = await this.shifts.find(largestShift, async (shift) => {
      scaleLower(ws, factor, schur, m, scales);
      if (shift > 0) sizes ??= this.constraints.termSizes(frame);
      for (let i = 0; i < m; i++) factor[i * m + i] = 1 + shift * Math.max(1, (sizes?.[i] ?? 0) * scales[i] ** 2);
      if (m > 0) smallestPivot = await choleskyInSteps(ws, factor, m, clock.checkpoint, Number.EPSILON);
      return smallestPivot > 0;
    });
    return shift === null ? null : { smallestPivot, shift };
  }

  solve(xs: readonly Float64Array[]): void {
    const { scales } = this;
    const m = scales.length;
    for (const x of xs) {
      for (let i = 0; i < m; i++) x[i] *= scales[i];
      if (m > 0) solveCholesky(this.ws, this.factor, m, x);
      for (let i = 0; i < m; i++) x[i] *= scales[i];
    }
  }

  /** Leaves the lower triangle of M, with free variables eliminated, in the first count² entries of `schur`. */
  private async assemble(frame: Blocks, precision: Precision): Promise<void> {
    const { constraints, schur, outerProducts } = this;
    clearLower(this.ws, schur, constraints.rows);
    await constraints.addSchur(frame, {
      precision,
      denseSchur: this.denseSchur,
      checkpoint: this.clock.checkpoint,
      addClique: async (_, add) => add(this.clique),
      addOuterProduct: (weight, index, value, first, end) => outerProducts.add(weight, index, value, first, end),
    });
    outerProducts.flush();
    constraints.free?.compress(schur, constraints.rows);
  }
}

// The normal equations in double-double, with the free variables' columns F beside them.
import { byRows, DdCholesky, ddAddProduct } from '../../linalg/double-double/matrix.js';
import {
  type DdArray,
  ddAddScaled,
  ddMultiplyEntries,
  ddRange,
  ddZeros,
  negate,
} from '../../linalg/double-double/vector.js';
import type { Clock } from '../clock.js';
import type { DdColumns } from './columns.js';
import type { DdProblem } from './problem.js';

/** A pivot under this share of its diagonal entry is rounding error. Its unknown stays as it is for this step. */
const LOST_PIVOT = 1e-31;

/** M may be singular where F is not, so M + FΓFᵀ is factored as LLᵀ, and then BBᵀ with B = FᵀL⁻ᵀ. */
export class DdSystem {
  private readonly schur: DdCholesky;
  private readonly reduced: DdCholesky;
  private readonly border: DdArray;
  /** Γ */
  private readonly weights: DdArray;
  private readonly shifted: DdArray;

  constructor(
    private readonly problem: DdProblem,
    private readonly clock: Clock,
  ) {
    const { ws, m } = problem;
    const count = problem.free?.length ?? 0;
    this.schur = new DdCholesky(ws, m);
    this.reduced = new DdCholesky(ws, count);
    this.border = ddZeros(ws, count * m);
    this.weights = ddZeros(ws, count);
    this.shifted = ddZeros(ws, count);
  }

  /** For the cones' current scaling. */
  async factor(): Promise<void> {
    const { problem, clock, schur } = this;
    clock.enter('schur');
    schur.entries.fill(0);
    for (const { cone } of problem.cones) await cone.addSchur(schur.entries, clock.checkpoint);
    if (problem.free) this.addFreeTerms(problem.free.columns);
    clock.enter('factor');
    await schur.factorInSteps(LOST_PIVOT, clock.checkpoint);
    if (problem.free) await this.factorBorder(problem.free.columns);
  }

  /** Solves M y + F x = r and Fᵀy = h. y replaces r, and x replaces h. */
  solve(r: DdArray, h: DdArray): void {
    const { ws, m } = this.problem;
    const { schur, reduced, border, shifted } = this;
    const count = reduced.order;
    schur.solveLower(r);
    if (count > 0) {
      ddMultiplyEntries(ws, shifted, this.weights, h);
      negate(h);
      ddAddProduct(ws, h, byRows(r, m), byRows(border, m), { rows: 1, columns: count, depth: m });
      reduced.solveLower(h);
      reduced.solveUpper(h);
      const columns = { data: border, line: 1, step: m };
      ddAddProduct(ws, r, byRows(h, count), columns, { rows: 1, columns: m, depth: count, sign: -1 });
      ddAddScaled(ws, h, 1, shifted);
    }
    schur.solveUpper(r);
  }

  /** Each term is about as large as the diagonal of M that it meets, so that neither drowns the other. */
  private addFreeTerms(columns: DdColumns): void {
    const { entries, order: m } = this.schur;
    const { start, constraint, value } = columns;
    for (let j = 0; j < this.reduced.order; j++) {
      let [logs, count] = [0, 0];
      for (let e = start[j]; e < start[j + 1]; e++) {
        const diagonal = entries[2 * constraint[e] * (m + 1)];
        if (!(diagonal > 0)) continue;
        logs += Math.log(diagonal / value[2 * e] ** 2);
        count++;
      }
      this.weights[2 * j] = Math.exp(logs / Math.max(1, count));
    }
    for (let j = 0; j < this.reduced.order; j++) columns.addOuter(entries, j, this.weights, j);
  }

  private async factorBorder({ start, constraint, value }: DdColumns): Promise<void> {
    const { ws, m } = this.problem;
    const { reduced, border, clock } = this;
    const count = reduced.order;
    border.fill(0);
    for (let j = 0; j < count; j++) {
      const row = ddRange(border, j * m, m);
      for (let e = start[j]; e < start[j + 1]; e++) row[2 * constraint[e]] = value[2 * e];
      this.schur.solveLower(row);
      await clock.checkpoint();
    }
    const rows = byRows(border, m);
    ddAddProduct(ws, reduced.entries.fill(0), rows, rows, { rows: count, columns: count, depth: m, lower: true });
    await reduced.factorInSteps(LOST_PIVOT, clock.checkpoint);
  }
}

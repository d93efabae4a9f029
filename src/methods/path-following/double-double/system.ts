// The normal equations in double-double, with the free variables' columns F beside them.
import { byRows, DdCholesky, ddAddProduct } from '../../../linalg/double-double/matrix.js';
import {
  type DdArray,
  ddAddScaled,
  ddMultiplyEntries,
  ddNorm,
  ddRange,
  ddZeros,
  negate,
} from '../../../linalg/double-double/vector.js';
import type { Clock } from '../../clock.js';
import type { DdColumns } from './columns.js';
import { BYTES_A_NUMBER, doubleDoubleCost } from './cost.js';
import { type DdProblem, ddPart } from './problem.js';

/** A pivot under this share of its diagonal entry is rounding error. Its unknown stays as it is for this step. */
const LOST_PIVOT = 1e-31;
/** Below this one, M is too close to singular to be worth forming, if it can be factored from its square root. */
const SMALL_PIVOT = 1e-22;
/** That is done if it takes at most this many multiply-adds, or this many times an ordinary iteration. */
const CHEAP_WORK = 5e7;
const MOST_SLOWDOWN = 3;
/** Otherwise M's diagonal is raised by this share for each row, which is about what factoring it rounds away. */
const SHIFT_A_ROW = 2e-32;

/** M may be singular where F is not, so M + FΓFᵀ is factored as LLᵀ, and then BBᵀ with B = FᵀL⁻ᵀ. */
export class DdSystem {
  private readonly schur: DdCholesky;
  private readonly reduced: DdCholesky;
  private readonly border: DdArray;
  /** Γ */
  private readonly weights: DdArray;
  private readonly shifted: DdArray;
  private readonly mayOrthogonalize: boolean;
  /** The rows GᵀAᵢG, once M has proved too close to singular. */
  private scaledRows: DdArray | undefined;
  /** Zero until a pivot is lost. The pivots just before a lost one are mostly rounding, and spoil all that follow. */
  private shift = 0;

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
    const { work, orthogonalWork, bytes } = doubleDoubleCost(problem.presolved.problem);
    const fits = bytes + BYTES_A_NUMBER * m * problem.length <= ws.available;
    this.mayOrthogonalize = fits && orthogonalWork <= Math.max(CHEAP_WORK, MOST_SLOWDOWN * work);
  }

  /** For the cones' current scaling. */
  async factor(): Promise<void> {
    const { problem } = this;
    if (!this.scaledRows && !(await this.factorSchur()))
      this.scaledRows = ddZeros(problem.ws, problem.m * problem.length);
    if (this.scaledRows) await this.factorScaledRows(this.scaledRows);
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

  /** Returns false if orthogonalization has to take over. */
  private async factorSchur(): Promise<boolean> {
    const { problem, clock, schur, mayOrthogonalize } = this;
    const { free, m } = problem;
    clock.enter('schur');
    schur.entries.fill(0);
    for (const { cone } of problem.cones) await cone.addSchur(schur.entries, clock.checkpoint);
    if (free) {
      this.chooseWeights(free.columns, (i) => schur.entries[2 * i * (m + 1)]);
      for (let j = 0; j < free.length; j++) free.columns.addOuter(schur.entries, j, this.weights, j);
    }
    clock.enter('factor');
    for (let at = 0; at < schur.entries.length; at += 2 * (m + 1))
      schur.entries[at + 1] += this.shift * schur.entries[at];
    const dropped = await schur.factorInSteps(mayOrthogonalize ? SMALL_PIVOT : LOST_PIVOT, clock.checkpoint);
    if (dropped === 0 || this.shift > 0) return true;
    if (mayOrthogonalize) return false;
    this.shift = SHIFT_A_ROW * m;
    return this.factorSchur();
  }

  private async factorScaledRows(rows: DdArray): Promise<void> {
    const { problem, clock } = this;
    const { ws, m, length, free } = problem;
    const rowAt = (i: number): DdArray => ddRange(rows, i * length, length);
    const [unit, data] = [ddZeros(ws, m), problem.vector()];
    clock.enter('schur');
    rows.fill(0);
    for (let i = 0; i < m; i++) {
      unit.fill(0)[2 * i] = 1;
      problem.adjoint(unit, data);
      for (const span of problem.cones) span.cone.scaleDual(ddPart(data, span), ddPart(rowAt(i), span));
      await clock.checkpoint();
    }
    ws.free(unit, data);
    if (free) {
      const { start, constraint, value } = free.columns;
      this.chooseWeights(free.columns, (i) => ddNorm(ws, rowAt(i)) ** 2);
      for (let j = 0; j < free.length; j++) {
        const root = Math.sqrt(this.weights[2 * j]);
        for (let e = start[j]; e < start[j + 1]; e++) rowAt(constraint[e])[2 * (free.from + j)] = root * value[2 * e];
      }
    }
    clock.enter('factor');
    await this.schur.factorRows(rows, LOST_PIVOT ** 2, clock.checkpoint);
  }

  /** Each term of FΓFᵀ is about as large as the diagonal of M that it meets. Γ has exact roots. */
  private chooseWeights({ start, constraint, value }: DdColumns, diagonalAt: (i: number) => number): void {
    for (let j = 0; j < this.reduced.order; j++) {
      let [logs, count] = [0, 0];
      for (let e = start[j]; e < start[j + 1]; e++) {
        const diagonal = diagonalAt(constraint[e]);
        if (!(diagonal > 0)) continue;
        logs += Math.log2(diagonal / value[2 * e] ** 2);
        count++;
      }
      this.weights[2 * j] = 4 ** Math.round(logs / Math.max(1, count) / 2);
    }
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

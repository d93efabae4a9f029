import { lower, matrix } from '../../linalg/dense/matrix.js';
import { multiply } from '../../linalg/dense/product.js';
import { norm } from '../../linalg/dense/vector.js';
import { type SparseRows, triangle } from '../../problem/packed.js';
import type { Checkpoint } from '../../runtime/checkpoint.js';
import { FLOPS_A_CALL } from '../../runtime/wasm/tasks.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { Clique } from '../clique.js';
import type { SparsePlan } from './plan.js';

const COST_A_TASK = 5e5;

/** The tables that kernels/constraints/sparse-schur.ts reads, in its order. */
function buildTables(
  ws: Workspace,
  rows: SparseRows,
  plan: SparsePlan,
  rowScale: Float64Array,
): (Int32Array | Float64Array)[] {
  const count = plan.rows.length;
  const entries = rows.value.length;
  const lineCount = plan.rows.reduce((sum, { lines }) => sum + lines, 0);
  const [constraints, start, lineStart, whole] = [0, 1, 2, 3].map(() => ws.i32(count + 1));
  const [lineIndex, termStart] = [ws.i32(lineCount), ws.i32(lineCount + 1)];
  const [places, positions, termColumn] = [ws.i32(2 * entries), ws.i32(entries), ws.i32(entries)];
  const [weights, termValue] = [ws.f64(entries), ws.f64(entries)];
  let at = 0;
  let lines = 0;
  plan.rows.forEach(({ row, formula }, k) => {
    constraints[k] = rows.constraints[row];
    whole[k] = Number(formula === 'whole');
    const order: number[] = [];
    for (let e = rows.start[row]; e < rows.start[row + 1]; e++) order.push(e);
    order.sort((e, f) => plan.line[e] - plan.line[f]);
    for (const e of order) {
      const value = rows.value[e] * rowScale[constraints[k]];
      const diagonal = plan.line[e] === plan.across[e];
      if (at === start[k] || plan.line[e] !== lineIndex[lines - 1]) lineIndex[lines++] = plan.line[e];
      places[2 * at] = plan.line[e];
      places[2 * at + 1] = termColumn[at] = plan.across[e];
      positions[at] = rows.position[e];
      weights[at] = diagonal ? value : 2 * value;
      termValue[at] = diagonal ? value / 2 : value;
      termStart[lines] = ++at;
    }
    start[k + 1] = at;
    lineStart[k + 1] = lines;
  });
  return [
    constraints,
    start,
    places,
    positions,
    weights,
    lineStart,
    lineIndex,
    termStart,
    termColumn,
    termValue,
    whole,
  ];
}

/** A PSD block on the sparse route. */
export class SparsePsdSchur {
  private readonly tables: (Int32Array | Float64Array)[];
  private readonly addresses: Int32Array;
  private readonly rows: number;
  private readonly productRows: number;
  private readonly roomBytes: number;
  private readonly tasks: number;
  /** The rows by lines are dealt among this many jobs, between which the solve can stop. */
  private readonly calls: number;

  constructor(
    private readonly ws: Workspace,
    private readonly n: number,
    rows: SparseRows,
    plan: SparsePlan,
    rowScale: Float64Array,
  ) {
    this.tables = buildTables(ws, rows, plan, rowScale);
    this.addresses = ws.i32(this.tables.length);
    this.addresses.set(this.tables.map((table) => table.byteOffset));
    this.rows = plan.rows.length;
    this.productRows = plan.rows.filter(({ formula }) => formula === 'product').length;
    const room = plan.rows.reduce(
      (most, { formula, lines }) =>
        Math.max(most, formula === 'entries' ? 2 * n * lines : formula === 'whole' ? triangle(n) : 0),
      0,
    );
    this.roomBytes = 64 * Math.ceil((n + room) / 8);
    this.tasks = Math.min(this.rows - this.productRows, 8 * ws.threads, Math.ceil(plan.cost / COST_A_TASK));
    this.calls = this.tasks > 0 ? Math.ceil(plan.cost / (ws.threads * FLOPS_A_CALL)) : 0;
  }

  /** Adds the block's part to M. `w` is W = L_d L_dᵀ. */
  async addTo(clique: Clique, w: Float64Array, checkpoint: Checkpoint): Promise<void> {
    for (let row = 0; row < this.productRows; row++) {
      this.ws.scope(() => this.addByProduct(clique, w, row));
      await checkpoint();
    }
    for (let call = 0; call < this.calls; call++) {
      this.ws.scope(() => this.addByLines(clique, w, call));
      if (this.tasks > 1) await checkpoint();
    }
  }

  /** Adds to each constraint's item the size of the terms that its diagonal entry of M is a sum of. */
  addTermSizes(sizes: Float64Array, scaling: Float64Array): void {
    const { ws, n } = this;
    const [constraints, start, places, , weights] = this.tables;
    const diagonal = Float64Array.from({ length: n }, (_, i) => norm(ws, scaling.subarray(i * n, i * n + n)) ** 2);
    for (let row = 0; row < this.rows; row++) {
      for (let e = start[row]; e < start[row + 1]; e++) {
        sizes[constraints[row]] += weights[e] ** 2 * diagonal[places[2 * e]] * diagonal[places[2 * e + 1]];
      }
    }
  }

  private addByLines(clique: Clique, w: Float64Array, call: number): void {
    const { ws, n, tasks, roomBytes } = this;
    const room = ws.tempBytes(ws.threads * roomBytes);
    const plan = this.addresses.byteOffset;
    ws.parallel(
      'sparseSchurRows',
      tasks,
      tasks * this.calls,
      plan,
      this.productRows + tasks * call,
      this.rows,
      n,
      w.byteOffset,
      room,
      roomBytes,
      clique.rowAddress.byteOffset,
      clique.column.byteOffset,
    );
  }

  private addByProduct(clique: Clique, w: Float64Array, row: number): void {
    const { ws, n } = this;
    const [, start, places, , weights] = this.tables;
    const [a, t] = [ws.temp(n * n).fill(0), ws.temp(n * n)];
    for (let e = start[row]; e < start[row + 1]; e++) {
      a[places[2 * e] * n + places[2 * e + 1]] += weights[e] / 2;
      a[places[2 * e + 1] * n + places[2 * e]] += weights[e] / 2;
    }
    multiply(ws, matrix(t, n), matrix(a, n), matrix(w, n));
    multiply(ws, lower(matrix(a, n)), matrix(w, n), matrix(t, n));
    for (let i = 1; i < n; i++) a.copyWithin(triangle(i), i * n, i * n + i + 1);
    ws.kernels.gatherSchurRow(
      this.addresses.byteOffset,
      row,
      this.rows,
      a.byteOffset,
      clique.rowAddress.byteOffset,
      clique.column.byteOffset,
    );
  }
}

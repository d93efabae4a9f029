// Solves with 𝒜𝒜*. A row that shares no position with another is a row of the identity, and is left out of the factor.
import { copyToWorkspace, SparseCholesky, weighVectors } from '../../linalg/sparse/cholesky.js';
import { type BorderedElimination, chooseBorders } from '../../linalg/sparse/elimination.js';
import { ListsBuilder, lengthsOf, type SparseVectors, transposeVectors } from '../../linalg/sparse/lists.js';
import { splitFactors } from '../../problem/factors.js';
import { forEachEntry, rowOf, triangle } from '../../problem/packed.js';
import type { Checkpoint } from '../../runtime/checkpoint.js';
import { memoryLimitError } from '../../runtime/errors.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { FactoredBulk } from './bulk.js';
import type { Operator } from './operator.js';

/** Makes the matrix definite where constraints are dependent. Each step corrects what this leaves of the last solve. */
const SHIFT = 1e-10;
/** A pivot that rounding has taken this far below the shift leaves its row out. */
const LEAST_PIVOT = SHIFT / 100;

/** The rows that are not orthogonal to all others for want of a common position, ascending. */
function coupledRows({ sparse: { start, index }, bulk, layout, problem }: Operator): Int32Array {
  const users = new Uint8Array(layout.length);
  for (let e = 0; e < index.length; e++) if (users[index[e]] < 2) users[index[e]]++;
  const isCoupled = new Uint8Array(problem.b.length);
  for (const { block } of bulk) for (const i of problem.blocks[block].rows.constraints) isCoupled[i] = 1;
  const found: number[] = [];
  for (let i = 0; i < isCoupled.length; i++) {
    for (let e = start[i]; e < start[i + 1] && !isCoupled[i]; e++) if (users[index[e]] > 1) isCoupled[i] = 1;
    if (isCoupled[i]) found.push(i);
  }
  return Int32Array.from(found);
}

/** The columns of some sparse rows, but for the empty ones. */
function columnsAmong({ sparse, layout }: Operator, rows: Int32Array): SparseVectors {
  const start = new Int32Array(rows.length + 1);
  for (let r = 0; r < rows.length; r++) start[r + 1] = start[r] + sparse.start[rows[r] + 1] - sparse.start[rows[r]];
  const [index, value] = [new Int32Array(start[rows.length]), new Float64Array(start[rows.length])];
  const numbers = new Int32Array(layout.length);
  let count = 0;
  for (let r = 0, at = 0; r < rows.length; r++) {
    for (let e = sparse.start[rows[r]]; at < start[r + 1]; e++, at++) {
      numbers[sparse.index[e]] ||= ++count;
      index[at] = numbers[sparse.index[e]] - 1;
      value[at] = sparse.value[e];
    }
  }
  return transposeVectors({ start, index, value }, count);
}

/** Adds the terms of a block that has bulk rows to a packed triangle among all of that block's rows. */
function addBulkTerms(ws: Workspace, { bulk, problem, rowScale }: Operator, k: number, sum: Float64Array): void {
  const block = problem.blocks[k];
  const place = new Map(Array.from(block.rows.constraints, (i, at) => [i, at]));
  const placesOf = (constraints: Int32Array): Int32Array => constraints.map((i) => place.get(i) as number);
  for (const { rows } of bulk.filter(({ block }) => block === k)) {
    const own = placesOf(rows.constraints);
    const square = ws.f64(own.length ** 2);
    rows.gram(square);
    for (let p = 0; p < own.length; p++)
      for (let q = 0; q <= p; q++) sum[triangle(own[p]) + own[q]] += square[p * own.length + q];
    ws.free(square);
    if (!(rows instanceof FactoredBulk)) continue;
    const entries = splitFactors(block).rest.rows;
    for (const [r, p] of placesOf(entries.constraints).entries()) {
      ws.poll();
      const products = new Float64Array(own.length);
      forEachEntry(entries, r, (position, value) => {
        const i = rowOf(position);
        const j = position - triangle(i);
        rows.addEntry(i, j, (i === j ? 1 : 2) * value * rowScale[entries.constraints[r]], products);
      });
      for (const [at, q] of own.entries()) sum[triangle(Math.max(p, q)) + Math.min(p, q)] += products[at];
    }
  }
}

export class RowGram {
  /** Null if no rows are coupled. */
  readonly elimination: BorderedElimination | null;
  private readonly rows: Int32Array;
  private readonly columns: SparseVectors;
  /** For each block with bulk rows, the places of all its rows among the coupled ones. */
  private readonly cliques = new Map<number, Int32Array>();
  private readonly gathered: Float64Array;
  private cholesky: SparseCholesky | undefined;

  /** Plans the factorization. */
  constructor(
    private readonly ws: Workspace,
    private readonly operator: Operator,
  ) {
    const { problem, bulk } = operator;
    const rows = coupledRows(operator);
    const columns = columnsAmong(operator, rows);
    const place = new Int32Array(problem.b.length);
    for (let at = 0; at < rows.length; at++) place[rows[at]] = at;
    for (const { block } of bulk) {
      const members = problem.blocks[block].rows.constraints.map((i) => place[i]);
      this.cliques.set(block, members);
    }
    [this.rows, this.columns, this.gathered] = [rows, columns, ws.f64(rows.length)];
    this.elimination = rows.length === 0 ? null : this.plan();
  }

  async factor(checkpoint: Checkpoint): Promise<void> {
    const { ws, elimination } = this;
    if (!elimination) return;
    const need = SparseCholesky.bytes(elimination);
    if (need > ws.available)
      throw memoryLimitError(`ADMM's factor of the ${this.rows.length} constraints that overlap`, need, ws.available);
    const cholesky = new SparseCholesky(ws, elimination);
    const terms = weighVectors(ws, this.columns);
    cholesky.addTerms(terms);
    ws.free(terms.start, terms.index, terms.value, terms.weight);
    for (const [block, members] of this.cliques) {
      const sum = ws.f64(triangle(members.length));
      addBulkTerms(ws, this.operator, block, sum);
      const lists = { start: copyToWorkspace(ws, [0, members.length]), index: copyToWorkspace(ws, members) };
      cholesky.addTriangles(lists, sum);
      ws.free(sum, lists.start, lists.index);
    }
    cholesky.finish(SHIFT);
    await cholesky.factorInSteps(LEAST_PIVOT, checkpoint);
    this.cholesky = cholesky;
  }

  /** In place. */
  solve(y: Float64Array): void {
    const { rows, gathered, cholesky } = this;
    if (!cholesky) return;
    for (let at = 0; at < rows.length; at++) gathered[at] = y[rows[at]];
    cholesky.solve([gathered]);
    for (let at = 0; at < rows.length; at++) y[rows[at]] = gathered[at];
  }

  private plan(): BorderedElimination {
    const { start, index } = this.columns;
    return chooseBorders(lengthsOf(this.columns), (longest) => {
      const [cliques, borders] = [new ListsBuilder(), new ListsBuilder()];
      for (const members of this.cliques.values()) cliques.add(members);
      for (let k = 0; k + 1 < start.length; k++) {
        const length = start[k + 1] - start[k];
        if (length > 1) (length > longest ? borders : cliques).add(index, start[k], start[k + 1]);
      }
      return { order: this.rows.length, cliques: cliques.finish(), borders: borders.finish() };
    });
  }
}

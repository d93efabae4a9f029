// Chooses, for each constraint of a sparse PSD block, the cheapest way to its row of the Schur matrix, in the manner
// of Fujisawa, Kojima and Nakata (1997). kernels/constraints/sparse-schur.ts has the formulas.
import { rowOf, type SparseRows, triangle } from '../../problem/packed.js';

// Costs are in flops of a dense f64 product that would take as long.
/** Fetching one entry of a finished W A W. */
const GATHER_COST = 16;
/** Forming one entry of W A W on demand, and what each line adds to that. */
const ENTRY_COST = 20;
const ENTRY_LINE_COST = 14;
/** One multiply-add along a row in memory. */
const STREAMED_COST = 5;
/** Interleaving a line's two vectors, for each index. */
const INTERLEAVE_COST = 4 * STREAMED_COST;
/** Adding a line's two outer products to one entry of W A W. */
const RANK_TWO_COST = 1.5 * STREAMED_COST;
/** A full product and a triangle of one take this times n³. Filling and packing add passes, and the calls a fixed cost. */
const PRODUCT_FLOPS = 3;
const PRODUCT_PASSES_COST = 8 * STREAMED_COST;
const PRODUCT_CALL_COST = 2e4;

/** `entries`: only those of W A W that later rows need. `whole`: all of it, by lines. `product`: by dense products. */
export type Formula = 'entries' | 'whole' | 'product';

export interface RowPlan {
  /** The row's index in the block's `SparseRows`. */
  readonly row: number;
  readonly formula: Formula;
  readonly lines: number;
}

export interface SparsePlan {
  /** In the order of assembly. Those by `product` come first. */
  readonly rows: readonly RowPlan[];
  /** For each entry, the index of the line that takes it, and its other index. */
  readonly line: Int32Array;
  readonly across: Int32Array;
  readonly cost: number;
}

/** Gives each entry of a row to whichever of its two indices has more entries, and counts the lines so made. */
function cover(rows: SparseRows, r: number, line: Int32Array, across: Int32Array, degree: Int32Array): number {
  const first = rows.start[r];
  const end = rows.start[r + 1];
  for (let e = first; e < end; e++) {
    line[e] = rowOf(rows.position[e]);
    across[e] = rows.position[e] - triangle(line[e]);
    degree[line[e]]++;
    degree[across[e]]++;
  }
  for (let e = first; e < end; e++) {
    const other = across[e];
    if (degree[other] <= degree[line[e]]) continue;
    across[e] = line[e];
    line[e] = other;
  }
  let lines = 0;
  for (let e = first; e < end; e++) {
    if (degree[line[e]] > 0) lines++;
    degree[line[e]] = 0;
  }
  for (let e = first; e < end; e++) degree[across[e]] = 0;
  return lines;
}

export function planSparse(n: number, rows: SparseRows): SparsePlan {
  const line = new Int32Array(rows.value.length);
  const across = new Int32Array(rows.value.length);
  const degree = new Int32Array(n);
  const entriesOf = (r: number): number => rows.start[r + 1] - rows.start[r];
  // Among equals the last constraint goes first, so that writes run along a row of M's lower triangle.
  const sorted = Array.from(rows.constraints, (_, r) => ({ row: r, lines: cover(rows, r, line, across, degree) })).sort(
    (p, q) => q.lines - p.lines || entriesOf(q.row) - entriesOf(p.row) || q.row - p.row,
  );
  let remaining = rows.value.length;
  let cost = 0;
  const plans = sorted.map(({ row, lines }): RowPlan => {
    const linesCost = STREAMED_COST * n * entriesOf(row);
    const entries = linesCost + INTERLEAVE_COST * n * lines + remaining * (ENTRY_COST + ENTRY_LINE_COST * lines);
    const whole = linesCost + (STREAMED_COST + RANK_TWO_COST * lines) * triangle(n) + remaining * GATHER_COST;
    // This formula gathers on one thread.
    const product =
      PRODUCT_FLOPS * n ** 3 + PRODUCT_PASSES_COST * n * n + 2 * remaining * GATHER_COST + PRODUCT_CALL_COST;
    const least = Math.min(entries, whole, product);
    remaining -= entriesOf(row);
    cost += least;
    return { row, lines, formula: least === entries ? 'entries' : least === whole ? 'whole' : 'product' };
  });
  const byProduct = (plan: RowPlan): number => Number(plan.formula === 'product');
  return { rows: plans.sort((p, q) => byProduct(q) - byProduct(p)), line, across, cost };
}

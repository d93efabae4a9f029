// Combinations of constraints, summed so accurately that what is left of them is the data's and not rounding's.
import { AccurateSums } from '../../linalg/dense/accurate.js';
import { forEachExpanded, joinRows, keepRows, splitFactors } from '../../problem/factors.js';
import { forEachEntry, isMatrix, type PackedBlock, type PackedProblem, packedLength } from '../../problem/packed.js';
import { RowsBuilder } from '../../problem/rows-builder.js';
import type { Solution } from '../../problem/types.js';
import type { Reduction } from '../reduction.js';

/** Σ weights[k] A[constraints[k]]. The first is its leader, which has the weight 1 and is in no other dependence. */
export interface Dependence {
  readonly constraints: readonly number[];
  readonly weights: readonly number[];
}

/** What is left of a dependence: its nonzeros by block, their norm, and its right-hand side. */
export interface Remainder {
  readonly entries: ReadonlyMap<number, { readonly positions: number[]; readonly values: number[] }>;
  readonly norm: number;
  readonly b: number;
}

/** The entries of all constraints, with dense and factored ones counted in full. */
export function entryCount({ blocks }: PackedProblem): number {
  return blocks.reduce(
    (sum, { rows, cost }) => sum + (rows.kind === 'sparse' ? rows.value.length : rows.constraints.length * cost.length),
    0,
  );
}

/** Reads only the constraints in question, however many there are in all. */
export class Combiner {
  /** For each constraint, pairs of a block and a row in it. */
  private readonly rows: number[][];
  private readonly scratch: { sums: AccurateSums; isUsed: Uint8Array }[] = [];

  constructor(readonly problem: PackedProblem) {
    this.rows = Array.from(problem.b, () => []);
    problem.blocks.forEach(({ rows }, k) => {
      for (const [r, i] of rows.constraints.entries()) this.rows[i].push(k, r);
    });
  }

  forEachEntry(i: number, visit: (block: number, position: number, value: number) => void): void {
    const own = this.rows[i];
    for (let at = 0; at < own.length; at += 2)
      forEachExpanded(this.problem.blocks[own[at]], own[at + 1], (position, value) => visit(own[at], position, value));
  }

  remainder({ constraints, weights }: Dependence): Remainder {
    const used = new Map<number, number[]>();
    const b = new AccurateSums(1);
    constraints.forEach((i, term) => {
      const [own, weight] = [this.rows[i], weights[term]];
      b.add(0, weight, this.problem.b[i]);
      for (let at = 0; at < own.length; at += 2) {
        const block = this.problem.blocks[own[at]];
        this.scratch[own[at]] ??= {
          sums: new AccurateSums(block.cost.length),
          isUsed: new Uint8Array(block.cost.length),
        };
        const { sums, isUsed } = this.scratch[own[at]];
        const positions = used.get(own[at]) ?? [];
        used.set(own[at], positions);
        forEachExpanded(block, own[at + 1], (position, value) => {
          if (!isUsed[position]) positions.push(position);
          isUsed[position] = 1;
          sums.add(position, weight, value);
        });
      }
    });
    let squares = 0;
    const entries = new Map<number, { positions: number[]; values: number[] }>();
    for (const [k, positions] of used) {
      const { sums, isUsed } = this.scratch[k];
      const values = positions.map((position) => sums.take(position));
      for (const position of positions) isUsed[position] = 0;
      for (const value of values) squares += value * value;
      entries.set(k, { positions, values });
    }
    return { entries, norm: Math.sqrt(squares), b: b.take(0) };
  }
}

/** A dependence whose leader is dropped, or replaced by its remainder. */
export interface Change extends Dependence {
  readonly remainder?: Remainder;
}

/** Appends rows whose constraints come after all the block's own. */
function withRows(block: PackedBlock, added: readonly (readonly [number, number[], number[]])[]): PackedBlock {
  const { rest, factors } = splitFactors(block);
  const { rows } = rest;
  const builder = new RowsBuilder(packedLength(block), isMatrix(block));
  rows.constraints.forEach((i, r) => {
    if (rows.kind === 'dense') builder.addWhole(i, rows.values[r]);
    else {
      forEachEntry(rows, r, (position, value) => builder.add(position, value));
      builder.endRow(i);
    }
  });
  for (const [i, positions, values] of added) {
    for (const [e, position] of positions.entries()) builder.add(position, values[e]);
    builder.endRow(i);
  }
  return { ...block, rows: joinRows(builder.finish(), factors) };
}

/** The constraints that lead no change keep their order, and the remainders follow. `sources` has the old number of each. */
export function applyChanges(
  problem: PackedProblem,
  changes: readonly Change[],
): Reduction & { readonly sources: number[] } {
  const m = problem.b.length;
  const leaders = new Set(changes.map(({ constraints }) => constraints[0]));
  const sources = Array.from(problem.b.keys()).filter((i) => !leaders.has(i));
  const place = new Int32Array(m).fill(-1);
  for (const [at, i] of sources.entries()) place[i] = at;
  const b = sources.map((i) => problem.b[i]);
  const added = new Map<number, [number, number[], number[]][]>();
  for (const { constraints, remainder } of changes) {
    if (!remainder) continue;
    for (const [k, { positions, values }] of remainder.entries) {
      if (!added.has(k)) added.set(k, []);
      added.get(k)?.push([b.length, positions, values]);
    }
    sources.push(constraints[0]);
    b.push(remainder.b);
  }
  const blocks = problem.blocks.map((block, k) => {
    const [kept, own] = [keepRows(block, place), added.get(k)];
    return own ? withRows(kept, own) : kept;
  });
  /** Adds to y each leader's multiplier, times `sign` and the other weights of its change. */
  const spread = (y: Float64Array, sign: number): Float64Array => {
    for (const { constraints, weights } of changes)
      for (let k = 1; k < constraints.length; k++) y[constraints[k]] += sign * y[constraints[0]] * weights[k];
    return y;
  };
  return {
    problem: { ...problem, blocks, b: Float64Array.from(b) },
    sources,
    reduce(point: Solution): Solution {
      const y = spread(point.y.slice(), -1);
      return { ...point, y: Float64Array.from(sources, (i) => y[i]) };
    },
    restore(point: Solution): Solution {
      const y = new Float64Array(m);
      for (const [at, i] of sources.entries()) y[i] = point.y[at];
      return { ...point, y: spread(y, 1) };
    },
  };
}

// A change of basis X = T X′ Tᵀ, or x = T x′ in a second-order cone. The new data is computed exactly and rounded once,
// so what is zero on the face is exactly zero.

import { addEntry, type Budget, type ExactVector, Rational } from '../../linalg/exact/rational.js';
import type { ExactMatrix } from '../../linalg/exact/semidefinite.js';
import { unexpectedBlock } from '../../problem/block-types.js';
import { FactorsBuilder, joinRows, realTermsOf, splitFactors } from '../../problem/factors.js';
import {
  forEachEntry,
  type PackedBlock,
  type PackedProblem,
  packedLength,
  positionOf,
  rowOf,
  triangle,
} from '../../problem/packed.js';
import { RowsBuilder } from '../../problem/rows-builder.js';
import { blockwise, type Reduction } from '../reduction.js';

type Visit = (position: number, value: number) => void;
type SparseMatrix = Map<number, number>[];

/** The rows of T, from those of its columns that are not the identity's. */
function rowsOf(n: number, columns: ExactMatrix): ExactVector[] {
  const rows = Array.from({ length: n }, (_, i): ExactVector => new Map(columns.has(i) ? [] : [[i, Rational.ONE]]));
  for (const [j, column] of columns) for (const [i, value] of column) rows[i].set(j, value);
  return rows;
}

/** A second-order cone comes out rotated. */
function changedType({ type }: PackedBlock): 'psd' | 'rotated-second-order' {
  switch (type) {
    case 'psd':
      return 'psd';
    case 'second-order':
    case 'rotated-second-order':
      return 'rotated-second-order';
    case 'hermitian':
    case 'nonnegative':
    case 'free':
    case 'exponential':
    case 'power':
      throw unexpectedBlock(type);
  }
}

class BlockChange {
  isExact = true;
  private readonly isVector: boolean;

  constructor(
    private readonly block: PackedBlock,
    readonly T: readonly ExactVector[],
    private readonly budget: Budget,
  ) {
    this.isVector = block.type !== 'psd';
  }

  get work(): number {
    const { rest, factors } = splitFactors(this.block);
    const { T } = this;
    const nonzeros = T.reduce((sum, row) => sum + row.size, 0);
    let work = (factors?.vectors.length ?? 0) * nonzeros;
    const count = (p: number): void => {
      work += this.isVector ? T[p].size : T[rowOf(p)].size * T[p - triangle(rowOf(p))].size;
    };
    for (let p = 0; p < rest.cost.length; p++) if (rest.cost[p] !== 0) count(p);
    if (rest.rows.kind === 'dense') return work + (rest.rows.values.length * nonzeros ** 2) / 2;
    for (const position of rest.rows.position) count(position);
    return work;
  }

  apply(): PackedBlock {
    const { block } = this;
    const { rest, factors } = splitFactors(block);
    const builder = new RowsBuilder(packedLength(block), false);
    rest.rows.constraints.forEach((i, r) => {
      const image = this.image((visit) => forEachEntry(rest.rows, r, visit), this.isVector);
      for (const [position, value] of image) builder.add(position, this.rounded(value));
      builder.endRow(i);
    });
    const moved = new FactorsBuilder(false);
    factors?.constraints.forEach((i, r) => {
      const terms = realTermsOf(factors, r).map(({ weight, vector }) => ({ weight, vector: this.whole(vector, true) }));
      moved.addRow(i, terms);
    });
    const type = changedType(block);
    const cost = this.whole(block.cost, this.isVector);
    return { type, size: block.size, cost, rows: joinRows(builder.finish(), moved.finish()) };
  }

  private whole(values: Float64Array, isVector: boolean): Float64Array {
    const result = new Float64Array(values.length);
    const image = this.image((visit) => values.forEach((value, p) => void (value !== 0 && visit(p, value))), isVector);
    for (const [position, value] of image) result[position] = this.rounded(value);
    return result;
  }

  /** Tᵀa, or TᵀAT packed. It is left unfinished once long numbers have used up the budget. */
  private image(forEach: (visit: Visit) => void, isVector: boolean): ExactVector {
    const { T } = this;
    const image: ExactVector = new Map();
    forEach((position, number) => {
      if (!this.budget.allows(0)) return;
      const value = Rational.of(number);
      const i = isVector ? position : rowOf(position);
      const j = position - triangle(i);
      for (const [p, left] of T[i]) {
        const partial = value.times(left);
        if (isVector) addEntry(image, p, partial);
        for (const [q, right] of isVector ? [] : T[j]) {
          if (i === j && q > p) continue;
          const term = partial.times(right);
          addEntry(image, positionOf(p, q), i !== j && p === q ? term.plus(term) : term);
        }
      }
    });
    return image;
  }

  private rounded(value: Rational): number {
    const number = value.toNumber();
    this.isExact &&= value.is(number);
    return number;
  }
}

/** By Gauss–Jordan elimination. T is triangular but for the order of its indices and a 2×2 corner, so it stays sparse. */
function inverse(T: SparseMatrix): SparseMatrix {
  const n = T.length;
  const rows = T.map((row, i) => new Map([...row, [n + i, 1]]));
  for (let j = 0; j < n; j++) {
    if (!rows[j].get(j)) {
      const other = rows.findIndex((row, i) => i > j && row.get(j));
      [rows[j], rows[other]] = [rows[other], rows[j]];
    }
    const pivot = rows[j].get(j) as number;
    for (const [at, value] of rows[j]) rows[j].set(at, value / pivot);
    rows.forEach((row, i) => {
      const factor = i === j ? 0 : row.get(j);
      if (!factor) return;
      for (const [at, value] of rows[j]) row.set(at, (row.get(at) ?? 0) - factor * value);
      row.delete(j);
    });
  }
  return rows.map((row) => new Map([...row].filter(([at]) => at >= n).map(([at, value]) => [at - n, value])));
}

/** Mx or M X Mᵀ, with Mᵀ for M if `isTransposed`. */
function transform(M: SparseMatrix, isTransposed: boolean, x: Float64Array): Float64Array {
  const n = M.length;
  const width = x.length / n;
  // Gives (M·from)ᵀ, so that doing it twice is the congruence.
  const once = (from: Float64Array): Float64Array => {
    const to = new Float64Array(from.length);
    M.forEach((row, i) => {
      for (const [j, value] of row) {
        const [target, source] = isTransposed ? [j, i] : [i, j];
        for (let c = 0; c < width; c++) to[c * n + target] += value * from[source * width + c];
      }
    });
    return to;
  };
  if (width === 1) return once(x);
  const result = once(once(x));
  for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) result[j * n + i] = result[i * n + j];
  return result;
}

/** `bases` holds, for each block that changes, the columns of T that are not the identity's. Null if too costly. */
export function changeBasis(
  problem: PackedProblem,
  bases: ReadonlyMap<number, ExactMatrix>,
  budget: Budget,
): (Reduction & { readonly isExact: boolean }) | null {
  const changes = new Map(
    [...bases].map(([k, columns]) => {
      const block = problem.blocks[k];
      return [k, new BlockChange(block, rowsOf(block.size, columns), budget)];
    }),
  );
  if (!budget.spend([...changes.values()].reduce((sum, { work }) => sum + work, 0))) return null;
  const blocks = problem.blocks.map((block, k) => changes.get(k)?.apply() ?? block);
  if (!budget.allows(0)) return null;
  const matrices = new Map(
    [...changes].map(([k, { T }]) => {
      const forward = T.map((row) => new Map([...row].map(([j, value]) => [j, value.toNumber()])));
      return [k, { forward, backward: inverse(forward) }];
    }),
  );
  const map = (multiplied: 'X' | 'Z') =>
    blockwise((full, k, side) => {
      const own = matrices.get(k);
      return own ? transform(side === multiplied ? own.forward : own.backward, side === 'Z', full) : full;
    });
  const isExact = [...changes.values()].every((change) => change.isExact);
  return { problem: { ...problem, blocks }, reduce: map('Z'), restore: map('X'), isExact };
}

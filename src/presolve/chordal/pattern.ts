// The graph of a matrix block: its indices, joined wherever C or a constraint has an entry.
import type { IndexLists } from '../../linalg/sparse/lists.js';
import { isMatrix, type PackedBlock, rowOf, type SparseRows, triangle } from '../../problem/packed.js';

/** With more than this share of its entries in use, a block has no small cliques to speak of. */
const MOST_FILLED = 0.25;

export interface SparseBlock extends PackedBlock<SparseRows> {
  /** The packed positions of C's nonzeros. */
  readonly costPositions: readonly number[];
  /** Each pair of joined indices, once. */
  readonly edges: IndexLists;
}

/** Null for any other block than a sparse matrix. One that is dense shows it within a part of one pass. */
export function asSparseBlock(block: PackedBlock): SparseBlock | null {
  const { size, cost, rows } = block;
  if (!isMatrix(block) || rows.kind !== 'sparse') return null;
  const real = triangle(size);
  const most = MOST_FILLED * real;
  const isSeen = new Int32Array((real >>> 5) + 1);
  const ends: number[] = [];
  const add = (position: number): boolean => {
    const p = position < real ? position : position - real;
    if (isSeen[p >>> 5] & (1 << (p & 31))) return true;
    isSeen[p >>> 5] |= 1 << (p & 31);
    const i = rowOf(p);
    if (p !== triangle(i) + i) ends.push(p - triangle(i), i);
    return ends.length <= 2 * most;
  };
  const costPositions = nonzerosOf(cost, MOST_FILLED * cost.length);
  if (!costPositions?.every(add) || !rows.position.every(add)) return null;
  const start = new Int32Array(ends.length / 2 + 1).map((_, e) => 2 * e);
  return { ...block, rows, costPositions, edges: { start, index: Int32Array.from(ends) } };
}

function nonzerosOf(values: Float64Array, most: number): number[] | null {
  const positions: number[] = [];
  for (let p = 0; p < values.length; p++) if (values[p] !== 0 && positions.push(p) > most) return null;
  return positions;
}

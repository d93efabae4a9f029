// Linear dependences among the rows of a sparse matrix, from the pivots that vanish in the factor of its Gram matrix.
// Each costs time in proportion to the rows that it involves.
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { dotProduct } from '../dense/vector.js';
import { SparseCholesky, weighVectors } from './cholesky.js';
import { type BorderedElimination, withoutBorders } from './elimination.js';
import { listCount, type SparseVectors, transposeVectors } from './lists.js';
import { parentsOf } from './supernodes.js';

/** Without pivoting, rounding leaves more of a pivot that should vanish. So this is higher than a dense search needs. */
const CANDIDATE_PIVOT = 1e-10;
/** Smaller weights are rounding noise. Left in, they would spread a dependence over all rows. */
const NOISE = 1e-14;

/** A weight for each of some rows. The first has the weight 1, and is in no other combination. */
export type Combination = Map<number, number>;

export interface SearchOptions {
  /** Rows to look among, even if the given columns leave them empty. */
  readonly isSearched?: Uint8Array;
  /** This many of the first columns lie in cliques, however long they are. */
  readonly inCliques?: number;
  /** Adds the outer products of further columns, which lie in cliques, to the Gram matrix. */
  addFurther?(gram: SparseCholesky): void;
}

/** The solutions of Lᵀy = 0 with a 1 in a column that was left out. */
class NullVectors {
  private readonly children: number[][];
  private readonly y: Float64Array;
  private readonly nodeAt: Int32Array;

  constructor(private readonly gram: SparseCholesky) {
    const { position } = gram.elimination;
    const parents = parentsOf(gram.supernodes);
    this.children = Array.from(parents, () => []);
    for (let s = 0; s < parents.length; s++) if (parents[s] >= 0) this.children[parents[s]].push(s);
    this.y = new Float64Array(position.length);
    this.nodeAt = new Int32Array(position.length);
    for (let node = 0; node < position.length; node++) this.nodeAt[position[node]] = node;
  }

  at(column: number): Combination {
    const { y } = this;
    const found = [column];
    y[column] = 1;
    // Where y is zero on all of a supernode's rows, it is zero on the whole subtree.
    for (const open = [this.gram.supernodes.owner[column]]; open.length > 0; ) {
      const s = open.pop() as number;
      if (this.substitute(s, column, found)) for (const child of this.children[s]) open.push(child);
    }
    const combination: Combination = new Map();
    for (const j of found) {
      combination.set(this.nodeAt[j], y[j]);
      y[j] = 0;
    }
    return combination;
  }

  /** Returns whether y has a nonzero on the rows of s. */
  private substitute(s: number, column: number, found: number[]): boolean {
    const { y } = this;
    const { values, offsets, supernodes } = this.gram;
    const { start, index } = supernodes.rows;
    const first = supernodes.first[s];
    const width = supernodes.first[s + 1] - first;
    let isReached = false;
    for (let i = start[s + 1] - start[s] - 1; i >= 0; i--) {
      const j = index[start[s] + i];
      const row = offsets[s] + i * width;
      if (i < width && j !== column) {
        y[j] /= values[row + i];
        if (Math.abs(y[j]) > NOISE) found.push(j);
        else y[j] = 0;
      }
      if (y[j] === 0) continue;
      isReached = true;
      for (let k = Math.min(i, width) - 1; k >= 0; k--) y[first + k] -= values[row + k] * y[j];
    }
    return isReached;
  }
}

function addTo(sum: Combination, factor: number, term: Combination): void {
  for (const [row, weight] of term) sum.set(row, (sum.get(row) ?? 0) + factor * weight);
}

/** Of combinations that vanish on the short columns, those that can be completed to vanish on the long ones too. */
function* throughLongColumns(
  candidates: Iterable<Combination>,
  columns: SparseVectors,
  order: number,
  isLong: (column: number) => boolean,
): Generator<Combination> {
  const long = Array.from({ length: listCount(columns) }, (_, k) => k).filter(isLong);
  if (long.length === 0) return yield* candidates;
  const place = new Map(long.map((k, at) => [k, at]));
  const rows = transposeVectors(columns, order);
  const basis: { image: Float64Array; combination: Combination }[] = [];
  for (const combination of candidates) {
    const image = new Float64Array(long.length);
    for (const [row, weight] of combination) {
      for (let e = rows.start[row]; e < rows.start[row + 1]; e++) {
        if (isLong(rows.index[e])) image[place.get(rows.index[e]) as number] += weight * rows.value[e];
      }
    }
    // Gram and Schmidt's method needs a second pass to be exact to rounding.
    for (const other of [...basis, ...basis]) {
      const factor = -dotProduct(image, other.image) / dotProduct(other.image, other.image);
      if (Math.abs(factor) <= NOISE) continue;
      for (let k = 0; k < image.length; k++) image[k] += factor * other.image[k];
      addTo(combination, factor, other.combination);
    }
    if (dotProduct(image, image) <= CANDIDATE_PIVOT) yield combination;
    else basis.push({ image, combination });
  }
}

/**
 * Combinations of rows that nearly vanish, for the caller to check. The matrix is given by columns, and its rows have
 * a norm of about 1 or are empty. Empty ones are ignored. Each short column must lie in a clique of `elimination`.
 */
export function* nearDependences(
  ws: Workspace,
  columns: SparseVectors,
  elimination: BorderedElimination,
  { isSearched, inCliques = 0, addFurther }: SearchOptions = {},
): Generator<Combination> {
  const gram = new SparseCholesky(ws, withoutBorders(elimination));
  const terms = weighVectors(ws, columns);
  try {
    gram.addShortTerms({ ...terms, start: terms.start.subarray(0, inCliques + 1) }, Number.POSITIVE_INFINITY);
    gram.addShortTerms({ ...terms, start: terms.start.subarray(inCliques) });
    addFurther?.(gram);
    gram.finish(0);
    gram.factor(CANDIDATE_PIVOT);
    const isUsed = isSearched?.slice() ?? new Uint8Array(gram.order);
    for (let e = 0; e < columns.index.length; e++) isUsed[columns.index[e]] = 1;
    const lost = gram.elimination.position.filter((column, row) => isUsed[row] && gram.pivots[column] === 0);
    if (lost.length === 0) return;
    const vectors = new NullVectors(gram);
    const candidates = function* (): Generator<Combination> {
      for (const column of lost) yield vectors.at(column);
    };
    const isLong = (k: number): boolean =>
      k >= inCliques && columns.start[k + 1] - columns.start[k] > elimination.longest;
    yield* throughLongColumns(candidates(), columns, gram.order, isLong);
  } finally {
    gram.free();
    ws.free(terms.start, terms.index, terms.value, terms.weight);
  }
}

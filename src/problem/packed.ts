// The one form in which the library works on problem data: checked, and stored block by block.
//
// A block's entries have packed positions. In a vector block that is the index. In a matrix block the entry (i, j),
// i ≥ j, is at i(i + 1)/2 + j, unscaled. A Hermitian block has a second such triangle for the imaginary parts.
import { TRAITS } from './block-types.js';
import type { Block, Convention, Solution } from './types.js';

/** Row r has the entries start[r] ≤ e < start[r + 1], in order of position, none of them zero. */
export interface SparseRows {
  readonly kind: 'sparse';
  /** The constraint that each row belongs to, ascending. Constraints that are zero in this block are left out. */
  readonly constraints: Int32Array;
  readonly start: Int32Array;
  readonly position: Int32Array;
  readonly value: Float64Array;
}

export interface DenseRows {
  readonly kind: 'dense';
  readonly constraints: Int32Array;
  /** These may be the caller's own arrays: never write to them. */
  readonly values: readonly Float64Array[];
}

export type EntryRows = SparseRows | DenseRows;

/** Row r is Σ weights[k] v vᴴ over v = vectors[k] for start[r] ≤ k < start[r + 1]. No weight or vector is zero. */
export interface Factors {
  readonly constraints: Int32Array;
  readonly start: Int32Array;
  readonly weights: Float64Array;
  /** In a Hermitian block, the real parts and then the imaginary parts. They may be the caller's: never write to them. */
  readonly vectors: readonly Float64Array[];
  /** In the real form of a Hermitian block: each vector (p, q) stands for itself and for (−q, p), with the same weight. */
  readonly isPaired: boolean;
}

/** The rows of a matrix block in which some are kept as factors. factors.ts has their arithmetic. */
export interface FactoredRows {
  readonly kind: 'factored';
  /** Those of `entries` and of `factors` together, ascending. None is in both. */
  readonly constraints: Int32Array;
  readonly entries: EntryRows;
  readonly factors: Factors;
}

export type Rows = EntryRows | FactoredRows;

export interface PackedBlock<Kind extends Rows = Rows> extends Block {
  /** This block of C, with every packed position. */
  readonly cost: Float64Array;
  /** This block of each A[i]. */
  readonly rows: Kind;
}

export interface PackedConvention extends Convention {
  /** The size that the data suggest for the objective. An objective far below it may be a zero. */
  readonly unit?: () => number;
}

export interface PackedProblem {
  readonly blocks: readonly PackedBlock[];
  readonly b: Float64Array;
  readonly convention: PackedConvention;
}

/** Some engines give each result of `{ ...block, cost }` a hidden class of its own, which slows all code that reads it. */
export function packedBlock<Kind extends Rows>(block: Block, cost: Float64Array, rows: Kind): PackedBlock<Kind> {
  const { type, size, alpha } = block;
  return alpha === undefined ? { type, size, cost, rows } : { type, size, alpha, cost, rows };
}

/** 0, 1, …, n − 1 */
export function indicesBelow(n: number): number[] {
  const indices: number[] = [];
  for (let i = 0; i < n; i++) indices.push(i);
  return indices;
}

export function triangle(n: number): number {
  return (n * (n + 1)) / 2;
}

export function isMatrix({ type }: Block): boolean {
  return TRAITS[type].triangles > 0;
}

export function packedLength({ type, size }: Block): number {
  const { triangles } = TRAITS[type];
  return triangles > 0 ? triangles * triangle(size) : size;
}

/** The length of a block of X or Z in a `Solution`. */
export function fullLength({ type, size }: Block): number {
  const { triangles } = TRAITS[type];
  return triangles > 0 ? triangles * size * size : size;
}

/** The packed position of the entry (i, j), from either triangle. */
export function positionOf(i: number, j: number): number {
  return i >= j ? triangle(i) + j : triangle(j) + i;
}

/** The row i of a position in a packed triangle. Its column is `position - triangle(i)`. */
export function rowOf(position: number): number {
  return Math.floor((Math.sqrt(8 * position + 1) - 1) / 2);
}

/** For code that factored rows cannot reach, such as that of vector blocks. To skip them would change the problem. */
export function entryRows(rows: Rows): EntryRows {
  if (rows.kind === 'factored') throw new Error('Factored constraints reached code that reads only entries');
  return rows;
}

/** Visits the nonzeros of row r in order of position. It throws on factored rows: see `forEachExpanded`. */
export function forEachEntry(given: Rows, r: number, visit: (position: number, value: number) => void): void {
  const rows = entryRows(given);
  if (rows.kind === 'sparse') {
    for (let e = rows.start[r]; e < rows.start[r + 1]; e++) visit(rows.position[e], rows.value[e]);
    return;
  }
  const values = rows.values[r];
  for (let p = 0; p < values.length; p++) if (values[p] !== 0) visit(p, values[p]);
}

export function zeroSolution({ blocks, b }: PackedProblem): Solution {
  const zeros = (): Float64Array[] => blocks.map((block) => new Float64Array(fullLength(block)));
  return { X: zeros(), y: new Float64Array(b.length), Z: zeros() };
}

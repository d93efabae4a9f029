// Parts a block's rows of low rank from its others: those that came as factors, and those that are found to have some.
import { FactorsBuilder, type FactorTerm, realTermsOf, splitFactors } from '../../problem/factors.js';
import {
  type EntryRows,
  type Factors,
  forEachEntry,
  type PackedBlock,
  positionOf,
  rowOf,
  type SparseRows,
  triangle,
} from '../../problem/packed.js';
import { RowsBuilder } from '../../problem/rows-builder.js';
import { schurFlops } from '../dense/group.js';
import { entriesIn } from './beside.js';
import { squaresFlops } from './cost.js';
import { factorize } from './factorize.js';

/** A term must stand for this many lines of the block in entries. Fewer are as cheap entry by entry. */
const LEAST_LINES = 4;
/** Rows that hold at most this many full matrices of entries are cheap on the sparse route, whatever they are. */
const FEW_MATRICES = 4;
/** An iteration's products with the constraints take this times n² for each vector. */
const PRODUCTS_FLOPS = 10;
/** Factors must take at most this share of the dense route's flops, which are mostly f32 and so twice as fast. */
const WORTHWHILE_SHARE = 0.4;
/** A sparse row is tried if it fills this share of the rows and columns that it touches. */
const FILLED = 0.4;

/** A block without its rows of low rank, and those rows. */
export interface SplitBlock {
  readonly rest: PackedBlock<EntryRows>;
  readonly factors: Factors | null;
}

/** Whether rows, but for those that `isLeftOut` names, are few enough that the sparse route should have them. */
export function areFew(rows: EntryRows, n: number, isLeftOut: (r: number) => boolean = () => false): boolean {
  let room = FEW_MATRICES * triangle(n);
  for (let r = 0; r < rows.constraints.length && room >= 0; r++) room -= isLeftOut(r) ? 0 : entriesIn(rows, r);
  return room >= 0;
}

/** The highest rank at which `count` matrices of order n are clearly cheaper as factors. Rank one is also more accurate. */
function worthwhileRank(n: number, count: number): number {
  const cost = (rank: number): number => squaresFlops(rank * count, n) + PRODUCTS_FLOPS * rank * count * n * n;
  let rank = 1;
  while (cost(rank + 1) < WORTHWHILE_SHARE * schurFlops([n], count)) rank++;
  return rank;
}

/** `factorize`, on the rows and columns that a sparse row touches. */
function factorizeSparse(rows: SparseRows, r: number, n: number, mostTerms: number): FactorTerm[] | null {
  const place = new Int32Array(n);
  forEachEntry(rows, r, (position) => {
    const i = rowOf(position);
    place[i] = place[position - triangle(i)] = 1;
  });
  const touched = Array.from(place.keys()).filter((i) => place[i]);
  if (entriesIn(rows, r) < FILLED * triangle(touched.length)) return null;
  for (const [at, i] of touched.entries()) place[i] = at;
  const values = new Float64Array(triangle(touched.length));
  forEachEntry(rows, r, (position, value) => {
    const i = rowOf(position);
    values[positionOf(place[i], place[position - triangle(i)])] = value;
  });
  const terms = factorize(values, touched.length, mostTerms);
  return (
    terms?.map(({ weight, vector }) => {
      const whole = new Float64Array(n);
      for (const [at, i] of touched.entries()) whole[i] = vector[at];
      return { weight, vector: whole };
    }) ?? null
  );
}

/**
 * The terms of each row that has few, by row. There are none unless they are most of the rows or leave little else:
 * dense rows beside factors lose the split rung, since their entries of M with the factors are not rounded alike.
 */
function findTerms({ size: n, rows }: PackedBlock<EntryRows>): Map<number, FactorTerm[]> {
  const found = new Map<number, FactorTerm[]>();
  const count = rows.constraints.length;
  const rank = worthwhileRank(n, count);
  for (let r = 0, failures = 0; r < count; r++) {
    const entries = rows.kind === 'dense' ? triangle(n) : entriesIn(rows, r);
    const most = Math.min(rank, Math.floor(entries / (LEAST_LINES * n)));
    if (most === 0) continue;
    const terms = rows.kind === 'dense' ? factorize(rows.values[r], n, most) : factorizeSparse(rows, r, n, most);
    if (terms) found.set(r, terms);
    else if (++failures > count / 2 && !areFew(rows, n, (at) => at > r || found.has(at))) return new Map();
  }
  return 2 * found.size >= count || (found.size > 0 && areFew(rows, n, (r) => found.has(r))) ? found : new Map();
}

/** With `keepDense`, dense rows stay as they are, whatever their rank. */
export function splitLowRank(block: PackedBlock, keepDense: boolean): SplitBlock {
  const given = splitFactors(block);
  const { type, size: n, rows } = given.rest;
  if (type !== 'psd' || triangle(n) < LEAST_LINES * n || (keepDense && rows.kind === 'dense')) return given;
  const found = findTerms(given.rest);
  if (found.size === 0) return given;
  const others = new RowsBuilder(triangle(n), true);
  const terms = new Map<number, FactorTerm[]>();
  rows.constraints.forEach((i, r) => {
    const own = found.get(r);
    if (own) terms.set(i, own);
    else if (rows.kind === 'dense') others.addWhole(i, rows.values[r]);
    else {
      forEachEntry(rows, r, (position, value) => others.add(position, value));
      others.endRow(i);
    }
  });
  const { factors } = given;
  if (factors) for (const [r, i] of factors.constraints.entries()) terms.set(i, realTermsOf(factors, r));
  const builder = new FactorsBuilder(false);
  for (const i of block.rows.constraints) builder.addRow(i, terms.get(i) ?? []);
  return { rest: { ...block, rows: others.finish() }, factors: builder.finish() };
}

// The smallest parts of a problem that have a cone of their own: an entry of a diagonal or free block, any other
// vector block, or the indices of a matrix block that its data connect. Sizes here are largest entries, which cannot underflow.

import { eigenvalues } from '../../linalg/dense/eigen.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { isSeparable } from '../block-types.js';
import { components } from '../components.js';
import { splitFactors, termsOf } from '../factors.js';
import { nonsymmetricDepth } from '../nonsymmetric.js';
import { largestMagnitude } from '../operators.js';
import {
  forEachEntry,
  indicesBelow,
  isMatrix,
  type PackedBlock,
  type PackedProblem,
  rowOf,
  triangle,
} from '../packed.js';
import { embedHermitian, principalPart, secondOrderDepth } from './membership.js';
import { LARGE_ORDER, lowRankViolation, realForm, sparseViolation } from './semidefinite.js';

/** A dense block with more numbers than this is sized by a sample of each row, which saves a pass over it. */
const MOST_READ = 1e6;
/** Looking for a rank of up to this share of the order costs less than the eigenvalues. */
const MOST_RANK = 1 / 4;

export interface Piece {
  readonly block: number;
  readonly indices: readonly number[];
}

export interface Pieces {
  readonly list: readonly Piece[];
  /** The size of C on each piece. */
  readonly cost: Float64Array;
  /** Link e says that A[constraint[e]] has the size weight[e] on piece[e]. */
  readonly links: { readonly piece: number[]; readonly constraint: number[]; readonly weight: number[] };
}

function indexSets(block: PackedBlock): number[][] {
  if (isMatrix(block)) return components(block);
  const all = indicesBelow(block.size);
  return isSeparable(block) ? all.map((i) => [i]) : [all];
}

/** The largest entry on the diagonal and in the last row, or anywhere if those are zero. */
function sampledSize(n: number, values: Float64Array): number {
  let size = largestMagnitude(values.subarray(values.length - n));
  for (let i = 1; i <= n; i++) size = Math.max(size, Math.abs(values[triangle(i) - 1]));
  return size || largestMagnitude(values);
}

/** Reports the size of each entry or factor of a block with the piece that it lies in. C is constraint −1. */
function visitSizes(
  block: PackedBlock,
  sets: readonly number[][],
  visit: (constraint: number, set: number, size: number) => void,
): void {
  const { rest, factors } = splitFactors(block);
  const { size: n, cost, rows } = rest;
  const isWhole = sets.length === 1;
  const setOf = new Int32Array(isWhole ? 0 : n);
  for (let at = 0; !isWhole && at < sets.length; at++)
    for (let s = 0; s < sets[at].length; s++) setOf[sets[at][s]] = at;
  const matrix = isMatrix(block);
  const setAt = (p: number): number => (isWhole ? 0 : setOf[matrix ? rowOf(p % triangle(n)) : p]);
  for (let p = 0; p < cost.length; p++) if (cost[p] !== 0) visit(-1, setAt(p), Math.abs(cost[p]));
  const isLarge = rows.constraints.length * cost.length > MOST_READ;
  for (let r = 0; r < rows.constraints.length; r++) {
    const i = rows.constraints[r];
    if (rows.kind === 'sparse') {
      for (let e = rows.start[r]; e < rows.start[r + 1]; e++)
        visit(i, setAt(rows.position[e]), Math.abs(rows.value[e]));
    } else if (!isWhole) forEachEntry(rows, r, (p, value) => visit(i, setAt(p), Math.abs(value)));
    else visit(i, 0, isLarge ? sampledSize(n, rows.values[r]) : largestMagnitude(rows.values[r]));
  }
  factors?.constraints.forEach((i, r) => {
    for (const { weight, vector } of termsOf(factors, r)) {
      const size = largestMagnitude(vector);
      visit(i, isWhole ? 0 : setOf[vector.findIndex((value) => value !== 0) % n], Math.abs(weight) * size * size);
    }
  });
}

function findPieces({ blocks }: PackedProblem): Pieces {
  const sets = blocks.map(indexSets);
  const list: Piece[] = [];
  sets.forEach((own, block) => {
    for (let at = 0; at < own.length; at++) list.push({ block, indices: own[at] });
  });
  const cost = new Float64Array(list.length);
  const links: Pieces['links'] = { piece: [], constraint: [], weight: [] };
  const lastLink = new Int32Array(list.length).fill(-1);
  let first = 0;
  const visit = (constraint: number, set: number, size: number): void => {
    const g = first + set;
    const e = lastLink[g];
    if (constraint < 0) cost[g] = Math.max(cost[g], size);
    else if (e >= 0 && links.constraint[e] === constraint) links.weight[e] = Math.max(links.weight[e], size);
    else if (size > 0) {
      lastLink[g] = links.piece.push(g) - 1;
      links.constraint.push(constraint);
      links.weight.push(size);
    }
  };
  blocks.forEach((block, k) => {
    visitSizes(block, sets[k], visit);
    first += sets[k].length;
  });
  return { list, cost, links };
}

const known = new WeakMap<PackedProblem, Pieces>();

export function piecesOf(problem: PackedProblem): Pieces {
  const pieces = known.get(problem) ?? findPieces(problem);
  known.set(problem, pieces);
  return pieces;
}

/** A piece of X or Z, laid out as a block of its own. It may be the point's own array. */
export function valuesOn(
  { blocks }: PackedProblem,
  { block, indices }: Piece,
  point: readonly Float64Array[],
): Float64Array {
  const full = point[block];
  const n = blocks[block].size;
  const order = indices.length;
  if (order === n) return full;
  if (!isMatrix(blocks[block])) return full.subarray(indices[0], indices[0] + 1);
  return principalPart(full, n, indices);
}

/** The largest entry of a piece of X or Z, with no copy of it. */
export function sizeOn(problem: PackedProblem, piece: Piece, point: readonly Float64Array[]): number {
  const full = point[piece.block];
  const block = problem.blocks[piece.block];
  const { indices } = piece;
  const n = block.size;
  if (indices.length === 1 && !isMatrix(block)) return Math.abs(full[indices[0]]);
  if (!isMatrix(block)) return largestMagnitude(full);
  let size = 0;
  for (let base = 0; base < full.length; base += n * n) {
    for (let p = 0; p < indices.length; p++) {
      const row = base + indices[p] * n;
      for (let q = 0; q <= p; q++) size = Math.max(size, Math.abs(full[row + indices[q]]));
    }
  }
  return size;
}

function lowestEigenvalue(ws: Workspace, x: Float64Array, n: number): number {
  const order = x.length === n * n ? n : 2 * n;
  return ws.scope(() => {
    const [copy, values] = [ws.temp(order * order), ws.temp(order)];
    if (order === n) copy.set(x);
    else embedHermitian(x, n, copy);
    eigenvalues(ws, copy, order, values);
    return values[0];
  });
}

/** How far a piece of X or Z is inside its cone: λmin, which is negative outside. Of a large matrix, a close lower bound. */
export function depthOn(
  ws: Workspace,
  problem: PackedProblem,
  piece: Piece,
  point: readonly Float64Array[],
  side: 'X' | 'Z',
): number {
  const { type } = problem.blocks[piece.block];
  if (type === 'free' || type === 'nonnegative') {
    const entry = point[piece.block][piece.indices[0]];
    return type === 'nonnegative' ? entry : side === 'X' ? Math.abs(entry) : -Math.abs(entry);
  }
  const values = valuesOn(problem, piece, point);
  const size = largestMagnitude(values);
  if (piece.indices.length === 1 || size === 0) return values[0];
  if (!Number.isFinite(size)) return Number.NEGATIVE_INFINITY;
  switch (type) {
    case 'second-order':
    case 'rotated-second-order':
      return secondOrderDepth(values, type === 'rotated-second-order');
    case 'exponential':
    case 'power':
      return nonsymmetricDepth(problem.blocks[piece.block], values, side);
    case 'psd':
    case 'hermitian': {
      const a = realForm({ type, size: piece.indices.length }, values);
      const bound =
        a.order >= LARGE_ORDER ? (sparseViolation(ws, a, true) ?? lowRankViolation(ws, a, MOST_RANK)) : undefined;
      if (bound !== undefined) return -bound;
      const scaled = values.map((value) => value / size);
      return size * lowestEigenvalue(ws, scaled, piece.indices.length);
    }
  }
}

/** A piece as a message names it, counted from 1 as in files. */
export function nameOf({ blocks }: PackedProblem, { block, indices }: Piece): string {
  const name = `block ${block + 1}`;
  if (indices.length === blocks[block].size) return name;
  return `${indices.length === 1 ? 'row' : 'the rows joined to row'} ${indices[0] + 1} of ${name}`;
}

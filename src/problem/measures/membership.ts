import { cholesky } from '../../linalg/dense/cholesky.js';
import { eigenvalues } from '../../linalg/dense/eigen.js';
import type { SymmetricRows } from '../../linalg/dense/low-rank.js';
import { norm } from '../../linalg/dense/vector.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { unexpectedBlock } from '../block-types.js';
import { nonsymmetricViolation } from '../nonsymmetric.js';
import { largestMagnitude } from '../operators.js';
import { Partition } from '../partition.js';
import type { Block } from '../types.js';
import { EIGENVALUE_ROUNDING, LARGE_ORDER, lowRankViolation, realForm, sparseViolation } from './semidefinite.js';

const LEAST_SPLIT_ORDER = 32;

/** Writes a Hermitian matrix's real form [[Re, −Im], [Im, Re]], which has each of its eigenvalues twice. */
export function embedHermitian(full: Float64Array, n: number, out: Float64Array): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      const imaginary = full[n * n + i * n + j];
      out[2 * n * i + j] = out[2 * n * (n + i) + n + j] = full[i * n + j];
      out[2 * n * (n + i) + j] = imaginary;
      out[2 * n * i + n + j] = -imaginary;
    }
  }
}

/** A principal submatrix of a real or Hermitian matrix of order n, in the same layout. */
export function principalPart(full: Float64Array, n: number, rows: readonly number[]): Float64Array {
  const part = new Float64Array((full.length / (n * n)) * rows.length ** 2);
  for (let base = 0, at = 0; base < full.length; base += n * n) {
    for (const i of rows) for (const j of rows) part[at++] = full[base + i * n + j];
  }
  return part;
}

function matrixViolation(ws: Workspace, n: number, load: (out: Float64Array) => void): number {
  return ws.scope(() => {
    const copy = ws.temp(n * n);
    load(copy);
    if (cholesky(ws, copy, n)) return 0;
    load(copy);
    if (n >= LARGE_ORDER) {
      // A singular matrix fails by rounding alone, which a shift of that size shows.
      const shift = (EIGENVALUE_ROUNDING / 8) * norm(ws, copy);
      for (let i = 0; i < n; i++) copy[i * (n + 1)] += shift;
      if (cholesky(ws, copy, n)) return shift;
      load(copy);
    }
    const values = ws.temp(n);
    eigenvalues(ws, copy, n, values);
    return Math.max(0, -values[0]);
  });
}

/** The sets of indices that a matrix's nonzeros connect. Its eigenvalues are those of its parts on them. */
function connectedParts(a: SymmetricRows): SymmetricRows[] {
  const partition = new Partition(a.order);
  for (let i = 0; i < a.order && partition.count > 1; i++) {
    const row = a.row(i);
    for (let j = i + 1; j < a.order; j++) if (row[j] !== 0) partition.join(j, i);
  }
  if (partition.count === 1) return [a];
  return partition.sets().map((indices) => {
    const out = new Float64Array(indices.length);
    function row(i: number): Float64Array {
      const whole = a.row(indices[i]);
      for (let j = 0; j < out.length; j++) out[j] = whole[indices[j]];
      return out;
    }
    return { order: indices.length, row, diagonal: (i) => a.diagonal(indices[i]) };
  });
}

/** A block that presolve split, or that was completed part by part, is as cheap to check as it was to solve. */
function splitViolation(ws: Workspace, a: SymmetricRows): number {
  const ofPart = (part: SymmetricRows): number =>
    (part.order >= LARGE_ORDER ? lowRankViolation(ws, part) : undefined) ??
    matrixViolation(ws, part.order, (out) => {
      for (let i = 0; i < part.order; i++) out.set(part.row(i), i * part.order);
    });
  return (
    (a.order >= LARGE_ORDER ? sparseViolation(ws, a) : undefined) ??
    connectedParts(a).reduce((worst, part) => Math.max(worst, ofPart(part)), 0)
  );
}

/** The lesser eigenvalue of a point of a second-order cone. It is scaled first, so that its squares stay in range. */
export function secondOrderDepth(point: Float64Array, isRotated: boolean): number {
  const size = 2 ** Math.floor(Math.log2(largestMagnitude(point) || 1));
  // The sums are those of `dotProduct`, with no array for each of what may be thousands of cones.
  let even = 0;
  let odd = 0;
  let i = isRotated ? 3 : 2;
  for (; i < point.length; i += 2) {
    even += (point[i - 1] / size) ** 2;
    odd += (point[i] / size) ** 2;
  }
  const tail = even + odd + (i === point.length ? (point[i - 1] / size) ** 2 : 0);
  const first = point[0] / size;
  if (!isRotated) return size * (first - Math.sqrt(tail));
  const second = point[1] / size;
  return size * ((first + second) * Math.SQRT1_2 - Math.sqrt((first - second) ** 2 / 2 + tail));
}

function blockViolation(ws: Workspace, block: Block, x: Float64Array, side: 'X' | 'Z'): number {
  const { type, size } = block;
  switch (type) {
    case 'psd':
      return size > LEAST_SPLIT_ORDER
        ? splitViolation(ws, realForm(block, x))
        : matrixViolation(ws, size, (out) => out.set(x));
    case 'hermitian':
      return size > LEAST_SPLIT_ORDER
        ? splitViolation(ws, realForm(block, x))
        : matrixViolation(ws, 2 * size, (out) => embedHermitian(x, size, out));
    case 'nonnegative':
      return x.reduce((worst, value) => Math.max(worst, -value), 0);
    case 'free':
      return side === 'X' ? 0 : largestMagnitude(x);
    case 'second-order':
    case 'rotated-second-order':
      return Math.max(0, -secondOrderDepth(x, type === 'rotated-second-order'));
    case 'exponential':
    case 'power':
      return nonsymmetricViolation(block, x, side);
  }
}

/** Whether the part of a block on some of its rows has no eigenvalue at or below −`shift`. */
export function isNearlyInside(
  ws: Workspace,
  block: Block,
  full: Float64Array,
  rows: readonly number[],
  shift: number,
): boolean {
  switch (block.type) {
    case 'psd':
    case 'hermitian':
      return isNearlyDefinite(ws, block, full, rows, shift);
    case 'nonnegative':
      return rows.every((i) => full[i] > -shift);
    case 'second-order':
      return secondOrderDepth(full, false) > -shift;
    case 'rotated-second-order':
      return (rows.length === 1 ? full[rows[0]] : secondOrderDepth(full, true)) > -shift;
    case 'free':
    case 'exponential':
    case 'power':
      throw unexpectedBlock(block.type);
  }
}

function isNearlyDefinite(
  ws: Workspace,
  { type, size: n }: Block,
  full: Float64Array,
  rows: readonly number[],
  shift: number,
): boolean {
  const part = principalPart(full, n, rows);
  for (let i = 0; i < rows.length; i++) part[i * (rows.length + 1)] += shift;
  const order = type === 'psd' ? rows.length : 2 * rows.length;
  return ws.scope(() => {
    const copy = ws.temp(order * order);
    if (type === 'psd') copy.set(part);
    else embedHermitian(part, rows.length, copy);
    return Boolean(cholesky(ws, copy, order));
  });
}

/** max(0, −λmin) over the blocks of X or of Z. */
export function coneViolation(
  ws: Workspace,
  blocks: readonly Block[],
  point: readonly Float64Array[],
  side: 'X' | 'Z',
): number {
  return blocks.reduce((worst, block, k) => Math.max(worst, blockViolation(ws, block, point[k], side)), 0);
}

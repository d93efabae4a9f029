// The sums of the six errors, rounded only once. They take about ten times as long as plain ones, and are for points so
// large that the rounding of plain sums would pass for an error, or hide one.
import { AccurateSums } from '../../linalg/dense/accurate.js';
import { cholesky } from '../../linalg/dense/cholesky.js';
import { eigen } from '../../linalg/dense/eigen.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { forEachExpanded } from '../factors.js';
import { largestMagnitude, packBlock, squaredNorm } from '../operators.js';
import { isMatrix, type PackedProblem } from '../packed.js';
import type { Block, Solution } from '../types.js';
import { coneViolation, embedHermitian } from './membership.js';

/** Eigenvalues below this share of the largest are found again, on their own subspace. */
const SMALL_EIGENVALUE = 1e-6;
/** That takes a fraction of a second at this order, and a larger block is measured in plain f64. */
const LARGEST_ORDER = 300;

function addDot(sums: AccurateSums, at: number, x: Float64Array, y: Float64Array, sign = 1): void {
  for (let p = 0; p < x.length; p++) if (x[p] !== 0) sums.add(at, sign * x[p], y[p]);
}

/** 𝒜X − b */
export function accurateResidual({ blocks, b }: PackedProblem, X: readonly Float64Array[]): Float64Array {
  const sums = new AccurateSums(b.length);
  for (const [i, value] of b.entries()) sums.add(i, -1, value);
  blocks.forEach((block, k) => {
    const x = packBlock(block, X[k], 2);
    for (const [r, i] of block.rows.constraints.entries())
      forEachExpanded(block, r, (p, value) => sums.add(i, value, x[p]));
  });
  return sums.values();
}

/** ‖𝒜*y + Z − C‖ */
export function accurateDualResidual({ blocks }: PackedProblem, { y, Z }: Solution): number {
  const squares = blocks.map((block, k) => {
    const sums = new AccurateSums(block.cost.length);
    const z = packBlock(block, Z[k]);
    for (let p = 0; p < z.length; p++) {
      if (z[p] !== 0) sums.add(p, 1, z[p]);
      if (block.cost[p] !== 0) sums.add(p, -1, block.cost[p]);
    }
    for (const [r, i] of block.rows.constraints.entries())
      forEachExpanded(block, r, (p, value) => sums.add(p, value, y[i]));
    return squaredNorm(block, sums.values());
  });
  return Math.sqrt(squares.reduce((sum, own) => sum + own, 0));
}

/** C•X, bᵀy and X•Z */
export function accurateValues({ blocks, b }: PackedProblem, { X, y, Z }: Solution): Float64Array {
  const sums = new AccurateSums(3);
  addDot(sums, 1, b, y);
  blocks.forEach((block, k) => {
    addDot(sums, 0, block.cost, packBlock(block, X[k], 2));
    addDot(sums, 2, Z[k], X[k]);
  });
  return sums.values();
}

/** The rows of p times those of q, each of length n. */
function rowProducts(p: Float64Array[], q: Float64Array[]): Float64Array[] {
  return p.map((first) => {
    const sums = new AccurateSums(q.length);
    for (const [j, second] of q.entries()) addDot(sums, j, first, second);
    return sums.values();
  });
}

function rowsOf(a: Float64Array, n: number): Float64Array[] {
  return Array.from({ length: n }, (_, i) => a.slice(i * n, i * n + n));
}

/** max(0, −λmin), to within `noise`, by the method of Rayleigh and Ritz. */
function matrixViolation(ws: Workspace, a: Float64Array, n: number, noise: number): number {
  const [values, vectors] = ws.scope((): [Float64Array, Float64Array[]] => {
    const [copy, own] = [ws.temp(n * n), ws.temp(n)];
    copy.set(a);
    for (let i = 0; i < n; i++) copy[i * (n + 1)] *= 1 - 4 * n * Number.EPSILON;
    if (cholesky(ws, copy, n)) return [Float64Array.of(0), []];
    copy.set(a);
    eigen(ws, copy, n, own);
    return [own.slice(), rowsOf(copy, n)];
  });
  const size = largestMagnitude(values);
  const small = vectors.filter((_, k) => values[k] < SMALL_EIGENVALUE * size);
  if (Number.EPSILON * size <= noise || !(Math.abs(values[0]) < SMALL_EIGENVALUE * size))
    return Math.max(0, -values[0]);
  const part = rowProducts(rowProducts(small, rowsOf(a, n)), small);
  const symmetric = part.flatMap((row, i) => Array.from(row, (value, j) => (value + part[j][i]) / 2));
  return matrixViolation(ws, Float64Array.from(symmetric), small.length, noise);
}

/** The lesser eigenvalue is the determinant over the greater. */
function secondOrderViolation(x: Float64Array, isRotated: boolean): number | undefined {
  const [sums, tail] = [new AccurateSums(2), x.subarray(isRotated ? 2 : 1)];
  sums.add(0, x[0], isRotated ? 2 * x[1] : x[0]);
  addDot(sums, 0, tail, tail, -1);
  addDot(sums, 1, tail, tail);
  const [determinant, squares] = sums.values();
  const head = isRotated ? (x[0] + x[1]) * Math.SQRT1_2 : x[0];
  const depth = determinant / (head + Math.sqrt(squares + (isRotated ? (x[0] - x[1]) ** 2 / 2 : 0)));
  return head > 0 && Number.isFinite(depth) ? Math.max(0, -depth) : undefined;
}

function blockViolation(ws: Workspace, block: Block, x: Float64Array, noise: number): number | undefined {
  const { type, size } = block;
  if (isMatrix(block) && size > LARGEST_ORDER) return undefined;
  const largest = largestMagnitude(x);
  if (!(Number.EPSILON * largest > noise && Number.isFinite(largest * largest))) return undefined;
  if (type === 'second-order' || type === 'rotated-second-order')
    return secondOrderViolation(x, type !== 'second-order');
  if (!isMatrix(block)) return undefined;
  if (type === 'psd') return matrixViolation(ws, x, size, noise);
  const real = new Float64Array(4 * size * size);
  embedHermitian(x, size, real);
  return matrixViolation(ws, real, 2 * size, noise);
}

/** `coneViolation`, with more care for each block whose rounding exceeds `noise`. */
export function accurateViolation(
  ws: Workspace,
  blocks: readonly Block[],
  point: readonly Float64Array[],
  side: 'X' | 'Z',
  noise: number,
): number {
  return blocks.reduce(
    (worst, block, k) =>
      Math.max(worst, blockViolation(ws, block, point[k], noise) ?? coneViolation(ws, [block], [point[k]], side)),
    0,
  );
}

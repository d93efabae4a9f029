import type { Workspace } from '../../runtime/wasm/workspace.js';
import { lower, type MatrixView, matrix, submatrix, transposed } from './matrix.js';
import { multiply } from './product.js';
import { BLOCK_ORDER, solveLower } from './triangular.js';

const PIVOTED_WIDTH = 48;

/** Wide steps make the update efficient, but one thread factors each diagonal block while the others wait. */
function stepWidth(remaining: number): number {
  if (remaining <= BLOCK_ORDER) return remaining;
  return remaining > 8 * BLOCK_ORDER ? BLOCK_ORDER : BLOCK_ORDER / 2;
}

/** Subtracts the finished columns `from` to `to` of the factor from the rest of the matrix. */
function updateRest(ws: Workspace, a: MatrixView, from: number, to: number): void {
  const rest = a.rows - to;
  const columns = submatrix(a, to, from, rest, to - from);
  multiply(ws, lower(submatrix(a, to, to, rest, rest)), columns, transposed(columns), -1, 1);
}

/** Factors a block of columns at a time. Returns the smallest pivot, or −1. */
function factorBlocked(ws: Workspace, data: Float64Array, n: number): number {
  const a = matrix(data, n);
  let smallest = Number.POSITIVE_INFINITY;
  for (let from = 0; from < n; ) {
    const width = stepWidth(n - from);
    const to = from + width;
    const corner = submatrix(a, from, from, width, width);
    smallest = Math.min(smallest, ws.kernels.factorBlock(ws.scratch, width, corner.address, 8 * n, 0));
    if (smallest < 0) return -1;
    if (to < n) {
      solveLower(ws, corner, transposed(submatrix(a, to, from, n - to, width)));
      updateRest(ws, a, from, to);
    }
    from = to;
  }
  return smallest;
}

/**
 * Replaces a, of which the lower triangle is read, by L with L Lᵀ = a and zeros above the diagonal. Returns false,
 * with a spoiled, unless it is finite and positive definite.
 */
export function cholesky(ws: Workspace, a: Float64Array, n: number): boolean {
  if (n <= BLOCK_ORDER) return ws.kernels.factorWhole(ws.scratch, n, a.byteOffset, 0) > 0;
  const smallest = factorBlocked(ws, a, n);
  ws.kernels.keepLower(n, a.byteOffset, n);
  return smallest > 0;
}

/**
 * Replaces a, of which the lower triangle is read, by L with (L Lᵀ)[i, j] = a[pivots[i], pivots[j]]. Stops when no
 * remaining diagonal entry exceeds `tolerance`, and returns the rank; L's columns from there on are zero.
 * `pivots` too must come from the workspace.
 */
export function pivotedCholesky(
  ws: Workspace,
  a: Float64Array,
  n: number,
  pivots: Int32Array,
  tolerance: number,
): number {
  for (let i = 0; i < n; i++) pivots[i] = i;
  let rank = 0;
  for (let from = 0; from < n && rank === from; from += PIVOTED_WIDTH) {
    const to = Math.min(n, from + PIVOTED_WIDTH);
    rank = ws.kernels.factorPivoted(n, a.byteOffset, from, to, pivots.byteOffset, Math.max(0, tolerance), ws.scratch);
    if (rank === to && to < n) updateRest(ws, matrix(a, n), from, to);
  }
  ws.kernels.keepLower(n, a.byteOffset, rank);
  return rank;
}

import { chunkOf, taskCount } from '../../runtime/wasm/tasks.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { lower, type MatrixView, matrix, submatrix, transposed } from './matrix.js';
import { multiply, multiplyVector } from './product.js';

/** The largest triangle that the kernels' scratch memory holds. */
export const BLOCK_ORDER = 256;
/** Tall enough for products at full speed, and a small share of any matrix for which memory is short. */
const PANEL_ROWS = 1024;

/** x = l⁻¹ x, or l⁻ᵀ x if `backward`, which is the same solve with lᵀ and x read from their last rows up. */
function solveBlock(ws: Workspace, l: MatrixView, x: MatrixView, backward: boolean): void {
  const { rows: n, cols } = x;
  const chunk = chunkOf(cols, taskCount(ws, n * n * cols));
  const last = backward ? n - 1 : 0;
  // biome-ignore format: one line an operand
  ws.parallel(
    'solveColumns', Math.ceil(cols / chunk), ws.scratch, chunk, n, cols,
    l.address + 8 * last * (l.rowStride + l.colStride),
    backward ? -8 * l.colStride : 8 * l.rowStride,
    backward ? -8 * l.rowStride : 8 * l.colStride,
    x.address + 8 * last * x.rowStride, (backward ? -8 : 8) * x.rowStride, 8 * x.colStride,
  );
}

function solve(ws: Workspace, l: MatrixView, x: MatrixView, backward: boolean): void {
  const { rows: n, cols } = x;
  if (n <= BLOCK_ORDER) {
    solveBlock(ws, l, x, backward);
    return;
  }
  const half = chunkOf(n, 2);
  const rest = n - half;
  const top = submatrix(x, 0, 0, half, cols);
  const bottom = submatrix(x, half, 0, rest, cols);
  const corner = submatrix(l, half, 0, rest, half);
  if (backward) {
    solve(ws, submatrix(l, half, half, rest, rest), bottom, true);
    multiply(ws, top, transposed(corner), bottom, -1, 1);
    solve(ws, submatrix(l, 0, 0, half, half), top, true);
  } else {
    solve(ws, submatrix(l, 0, 0, half, half), top, false);
    multiply(ws, bottom, corner, top, -1, 1);
    solve(ws, submatrix(l, half, half, rest, rest), bottom, false);
  }
}

/** x = l⁻¹ x, for a full x. Only the lower triangle of l is used. */
export function solveLower(ws: Workspace, l: MatrixView, x: MatrixView): void {
  solve(ws, l, x, false);
}

/** x = l⁻ᵀ x, for a full x. Only the lower triangle of l is used. */
export function solveLowerTransposed(ws: Workspace, l: MatrixView, x: MatrixView): void {
  solve(ws, l, x, true);
}

/** x = (l lᵀ)⁻¹ x */
export function solveCholesky(ws: Workspace, l: Float64Array, n: number, x: Float64Array): void {
  // The blocks only serve to give the other threads some work.
  const width = ws.threads > 1 ? BLOCK_ORDER : n;
  let i = 0;
  for (; i < n; i += width) {
    const rows = Math.min(width, n - i);
    if (i > 0) multiplyVector(ws, x.subarray(i), submatrix(matrix(l, n), i, 0, rows, i), x, -1, 1);
    ws.kernels.substituteForward(rows, l.byteOffset + 8 * i * (n + 1), 8 * n, x.byteOffset + 8 * i);
  }
  while (i > 0) {
    i -= width;
    const rows = Math.min(width, n - i);
    ws.kernels.substituteBackward(rows, l.byteOffset + 8 * i * (n + 1), 8 * n, x.byteOffset + 8 * i);
    if (i > 0) multiplyVector(ws, x, transposed(submatrix(matrix(l, n), i, 0, rows, i)), x.subarray(i), -1, 1);
  }
}

/**
 * Replaces the lower triangle of a symmetric z by that of lᵀ z l, where l has zeros above its diagonal. It borrows only
 * `panelRows` rows.
 */
export function congruenceInPlace(
  ws: Workspace,
  z: Float64Array,
  l: Float64Array,
  n: number,
  panelRows: number = PANEL_ROWS,
): void {
  const [whole, factor] = [matrix(z, n), lower(matrix(l, n))];
  const height = chunkOf(n, Math.ceil(n / panelRows));
  ws.scope(() => {
    const panel = ws.temp(height * n);
    const byPanels = (fill: (top: number, rows: number) => void): void => {
      for (let top = 0; top < n; top += height) {
        const rows = Math.min(height, n - top);
        fill(top, rows);
        ws.kernels.copyLowerRows(top, rows, n, z.byteOffset, panel.byteOffset);
      }
    };
    const [left, corner] = [
      (top: number, rows: number): MatrixView => submatrix(matrix(panel, height, n), 0, 0, rows, top),
      (top: number, rows: number): MatrixView => lower(submatrix(matrix(panel, height, n), 0, top, rows, rows)),
    ];
    // Only the lower triangle of z l reaches that of the result. Its rows need only the same rows of z.
    byPanels((top, rows) => {
      const rest = n - top;
      multiply(ws, left(top, rows), submatrix(whole, top, 0, rows, n), submatrix(factor, 0, 0, n, top));
      multiply(ws, corner(top, rows), submatrix(whole, top, top, rows, rest), submatrix(factor, top, top, rest, rows));
    });
    // The rows of the result need only those of z l from there down.
    byPanels((top, rows) => {
      const rest = n - top;
      const columns = transposed(submatrix(factor, top, top, rest, rows));
      multiply(ws, left(top, rows), columns, submatrix(whole, top, 0, rest, top));
      multiply(ws, corner(top, rows), columns, lower(submatrix(whole, top, top, rest, rows)));
    });
  });
}

import { chunkOf, taskCount } from '../../runtime/wasm/tasks.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';

export type Triangularity = 'full' | 'lower' | 'upper';

/** A view of workspace memory. The address is in bytes; the strides are in entries, and one of them is 1. */
export interface MatrixView {
  readonly address: number;
  readonly rows: number;
  readonly cols: number;
  readonly rowStride: number;
  readonly colStride: number;
  readonly shape: Triangularity;
}

const TRANSPOSED_SHAPE: Record<Triangularity, Triangularity> = { full: 'full', lower: 'upper', upper: 'lower' };

/** Moving an entry through memory takes about as long as this many flops. */
export const FLOPS_PER_MOVE = 8;

function view(
  address: number,
  rows: number,
  cols: number,
  rowStride: number,
  colStride: number,
  shape: Triangularity,
): MatrixView {
  return { address, rows, cols, rowStride, colStride, shape };
}

export function matrix(data: Float64Array, rows: number, cols: number = rows, stride: number = cols): MatrixView {
  return view(data.byteOffset, rows, cols, stride, 1, 'full');
}

export function transposed(a: MatrixView): MatrixView {
  return view(a.address, a.cols, a.rows, a.colStride, a.rowStride, TRANSPOSED_SHAPE[a.shape]);
}

/** Marks an operand whose entries above the diagonal are zeros, or a result of which only the rest is wanted. */
export function lower(a: MatrixView): MatrixView {
  return view(a.address, a.rows, a.cols, a.rowStride, a.colStride, 'lower');
}

/** Keeps a triangular shape only if it starts on the diagonal. */
export function submatrix(a: MatrixView, row: number, col: number, rows: number, cols: number): MatrixView {
  const address = a.address + 8 * (row * a.rowStride + col * a.colStride);
  return view(address, rows, cols, a.rowStride, a.colStride, row === col ? a.shape : 'full');
}

/** Copies the lower triangle to the upper. */
export function mirrorLower(ws: Workspace, a: Float64Array, n: number): void {
  const tasks = taskCount(ws, FLOPS_PER_MOVE * n * n);
  if (tasks === 1) ws.kernels.mirrorRows(0, 0, 1, n, a.byteOffset);
  else ws.parallel('mirrorRows', tasks, tasks, n, a.byteOffset);
}

/** out = diag(factors) a. `out` may be a. */
export function scaleRows(ws: Workspace, out: Float64Array, a: Float64Array, n: number, factors: Float64Array): void {
  const tasks = taskCount(ws, FLOPS_PER_MOVE * n * n);
  if (tasks === 1) ws.kernels.scaleEachRow(0, 0, n, n, out.byteOffset, a.byteOffset, factors.byteOffset);
  else ws.parallel('scaleEachRow', tasks, chunkOf(n, tasks), n, out.byteOffset, a.byteOffset, factors.byteOffset);
}

/** Zeros the lower triangle, with the diagonal. */
export function clearLower(ws: Workspace, a: Float64Array, n: number): void {
  const tasks = taskCount(ws, (FLOPS_PER_MOVE * n * n) / 2);
  ws.parallel('clearLowerRows', tasks, tasks, n, a.byteOffset);
}

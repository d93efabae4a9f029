// Entrywise work on n × n matrices with a diagonal one, whose diagonal is given as a vector.

import { chunkOf, taskCount } from '../../runtime/wasm/tasks.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { FLOPS_PER_MOVE } from './matrix.js';

const tasksFor = (ws: Workspace, n: number): number => taskCount(ws, FLOPS_PER_MOVE * n * n);

/** out[i, j] = a[i, j] × rows[i] × columns[j] */
export function scaleBothSides(
  ws: Workspace,
  out: Float64Array,
  a: Float64Array,
  n: number,
  rows: Float64Array,
  columns: Float64Array,
): void {
  const tasks = tasksFor(ws, n);
  // biome-ignore format: the sizes, then the arrays
  ws.parallel(
    'scaleBothSides', tasks, chunkOf(n, tasks), n,
    out.byteOffset, a.byteOffset, rows.byteOffset, columns.byteOffset,
  );
}

/** The lower triangle of out[i, j] = a[i, j] × scales[i] × scales[j]. */
export function scaleLower(ws: Workspace, out: Float64Array, a: Float64Array, n: number, scales: Float64Array): void {
  const tasks = tasksFor(ws, n);
  ws.parallel('scaleLower', tasks, tasks, n, out.byteOffset, a.byteOffset, scales.byteOffset);
}

/** a[i, j] /= (v[i] + v[j])/2 */
export function divideByMeans(ws: Workspace, a: Float64Array, n: number, v: Float64Array): void {
  const tasks = tasksFor(ws, n);
  ws.parallel('divideByMeans', tasks, chunkOf(n, tasks), n, a.byteOffset, v.byteOffset);
}

/** The H with zeros above the diagonal for which H + Hᵀ = a. */
export function lowerHalf(ws: Workspace, out: Float64Array, a: Float64Array, n: number): void {
  const tasks = tasksFor(ws, n);
  ws.parallel('lowerHalf', tasks, chunkOf(n, tasks), n, out.byteOffset, a.byteOffset);
}

/** Whether all entries off the diagonal are zeros. */
export function isDiagonal(ws: Workspace, a: Float64Array, n: number): boolean {
  return ws.kernels.isDiagonal(n, a.byteOffset) !== 0;
}

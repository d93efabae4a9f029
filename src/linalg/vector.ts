import type { Workspace } from './workspace.js';

export function dot(ws: Workspace, x: Float64Array, y: Float64Array): number {
  return ws.kernels.dot(x.length, x.byteOffset, y.byteOffset);
}

export function norm(ws: Workspace, x: Float64Array): number {
  return Math.sqrt(dot(ws, x, x));
}

/** out = a x + b y. `out` may be x or y. */
export function combine(
  ws: Workspace,
  out: Float64Array,
  a: number,
  x: Float64Array,
  b: number,
  y: Float64Array,
): void {
  ws.kernels.combine(out.length, out.byteOffset, a, x.byteOffset, b, y.byteOffset);
}

/** y += a x */
export function addScaled(ws: Workspace, y: Float64Array, a: number, x: Float64Array): void {
  combine(ws, y, 1, y, a, x);
}

/** out = a x */
export function scale(ws: Workspace, out: Float64Array, a: number, x: Float64Array): void {
  combine(ws, out, a, x, 0, x);
}

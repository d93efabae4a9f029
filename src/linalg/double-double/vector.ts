import type { Workspace } from '../../runtime/wasm/workspace.js';

/** Double-double numbers in the workspace: each is a high part followed by a low part, and is their exact sum. */
export type DdArray = Float64Array;

export function ddZeros(ws: Workspace, count: number): DdArray {
  return ws.f64(2 * count);
}

/** A view of `count` numbers. */
export function ddRange(x: DdArray, from: number, count: number): DdArray {
  return x.subarray(2 * from, 2 * (from + count));
}

/** out = values */
export function widen(values: ArrayLike<number>, out: DdArray): DdArray {
  for (let i = 0; i < values.length; i++) {
    out[2 * i] = values[i];
    out[2 * i + 1] = 0;
  }
  return out;
}

/** The nearest f64 to each number. */
export function rounded(x: DdArray, out: Float64Array = new Float64Array(x.length / 2)): Float64Array {
  for (let i = 0; i < out.length; i++) out[i] = x[2 * i];
  return out;
}

/** xᵀy, rounded only at the end. */
export function ddDot(ws: Workspace, x: DdArray, y: DdArray): number {
  return ws.kernels.ddDot(x.length / 2, x.byteOffset, y.byteOffset);
}

export function ddNorm(ws: Workspace, x: DdArray): number {
  return Math.sqrt(ddDot(ws, x, x));
}

/** out += factor × x */
export function ddAddScaled(ws: Workspace, out: DdArray, factor: number, x: DdArray): void {
  ws.kernels.ddAddScaled(out.length / 2, out.byteOffset, factor, x.byteOffset);
}

/** out = x y, entry by entry. */
export function ddMultiplyEntries(ws: Workspace, out: DdArray, x: DdArray, y: DdArray): void {
  ws.kernels.ddMultiplyEntries(out.length / 2, out.byteOffset, x.byteOffset, y.byteOffset);
}

export function negate(x: DdArray): void {
  for (let i = 0; i < x.length; i++) x[i] = -x[i];
}

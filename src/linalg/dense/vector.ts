import type { Workspace } from '../../runtime/wasm/workspace.js';

/** The entries in one task. It is fixed, so that sums do not depend on the number of threads. */
const SPAN = 16_384;

export function dot(ws: Workspace, x: Float64Array, y: Float64Array): number {
  const { length } = x;
  if (length <= SPAN) return ws.kernels.dot(length, x.byteOffset, y.byteOffset);
  const tasks = Math.ceil(length / SPAN);
  ws.parallel('dotSpan', tasks, SPAN, length, ws.scratch, x.byteOffset, y.byteOffset);
  return ws.kernels.sumEntries(tasks, ws.scratch);
}

/** `dot` for arrays that need not be in a workspace. y may be the longer. */
export function dotProduct(x: Float64Array, y: Float64Array): number {
  let even = 0;
  let odd = 0;
  // Before the loop: code that V8 compiles in mid-loop has not seen what follows it, and would be left at every short call.
  const last = x.length % 2 === 1 ? x[x.length - 1] * y[x.length - 1] : 0;
  for (let i = 1; i < x.length; i += 2) {
    even += x[i - 1] * y[i - 1];
    odd += x[i] * y[i];
  }
  return even + odd + last;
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
  const { length } = out;
  if (length <= SPAN) ws.kernels.combine(length, out.byteOffset, a, x.byteOffset, b, y.byteOffset);
  else
    ws.parallel(
      'combineSpan',
      Math.ceil(length / SPAN),
      SPAN,
      length,
      out.byteOffset,
      a,
      x.byteOffset,
      b,
      y.byteOffset,
    );
}

/** out = a x + b y + c z, in one pass. `out` may be any of them. */
export function combineThree(
  ws: Workspace,
  out: Float64Array,
  a: number,
  x: Float64Array,
  b: number,
  y: Float64Array,
  c: number,
  z: Float64Array,
): void {
  const { length } = out;
  // biome-ignore format: the sizes, then the terms
  ws.parallel(
    'combineThreeSpan', Math.ceil(length / SPAN), SPAN, length,
    out.byteOffset, a, x.byteOffset, b, y.byteOffset, c, z.byteOffset,
  );
}

/** x = 0. Engines fill shared memory one entry at a time, so this is several times as fast as `x.fill(0)`. */
export function clear(ws: Workspace, x: Float64Array): Float64Array {
  ws.parallel('clearSpan', Math.ceil(x.length / SPAN), SPAN, x.length, x.byteOffset);
  return x;
}

/** y += a x */
export function addScaled(ws: Workspace, y: Float64Array, a: number, x: Float64Array): void {
  combine(ws, y, 1, y, a, x);
}

/** out = a x */
export function scale(ws: Workspace, out: Float64Array, a: number, x: Float64Array): void {
  combine(ws, out, a, x, 0, x);
}

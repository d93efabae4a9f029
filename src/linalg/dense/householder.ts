import type { Workspace } from '../../runtime/wasm/workspace.js';
import { lower, matrix, transposed } from './matrix.js';
import { bandCount, multiply } from './product.js';
import { clear } from './vector.js';

/** A symmetric tridiagonal matrix: its diagonal d, and e[i] between i and i + 1. */
export interface Tridiagonal {
  readonly d: Float64Array;
  readonly e: Float64Array;
}

/** Reflectors whose updates are made together, as one product. */
const PANEL_WIDTH = 16;
/** A matrix this small stays in the cache, where delaying updates gains nothing. */
const UNBLOCKED_ORDER = 320;

/** Reduces the last `PANEL_WIDTH` rows of the leading block of the given order. */
function reducePanel(ws: Workspace, a: Float64Array, n: number, order: number, { d, e }: Tridiagonal): void {
  const { kernels } = ws;
  const bands = bandCount(ws, order);
  const rows = ws.temp(3 * PANEL_WIDTH * n);
  const parts = ws.tempBytes(8 * bands * n);
  const work = ws.tempBytes(8 * bands * PANEL_WIDTH);
  const [address, stride, panel] = [a.byteOffset, 8 * n, rows.byteOffset];
  const rest = order - PANEL_WIDTH;
  let count = 0;
  for (let i = order - 1; i >= rest; i--) {
    if (!kernels.beginReflector(i, address, stride, d.byteOffset, e.byteOffset, panel, PANEL_WIDTH, count, work))
      continue;
    ws.parallel('applyToReflector', bands, bands, i, address, stride, panel, PANEL_WIDTH, count, parts, work);
    kernels.endReflector(bands, i, address, stride, panel, PANEL_WIDTH, count++, parts);
  }
  if (count === 0) return;
  for (let group = 0; group < 3; group++)
    clear(ws, rows.subarray((group * PANEL_WIDTH + count) * n, (group + 1) * PANEL_WIDTH * n));
  const left = matrix(rows, 2 * PANEL_WIDTH, rest, n);
  const right = matrix(rows.subarray(PANEL_WIDTH * n), 2 * PANEL_WIDTH, rest, n);
  multiply(ws, lower(matrix(a, rest, rest, n)), transposed(left), right, -1, 1);
}

/**
 * Finds the tridiagonal t = Q a Qᵀ, for a symmetric a with entries of size about 1 whose lower triangle is read.
 * Q = H₁ ⋯ Hₙ₋₁, where Hᵢ = I − v vᵀ and v is left in the first i entries of row i.
 */
export function tridiagonalize(ws: Workspace, a: Float64Array, n: number, t: Tridiagonal): void {
  let order = n;
  for (; order > UNBLOCKED_ORDER; order -= PANEL_WIDTH) ws.scope(() => reducePanel(ws, a, n, order, t));
  ws.kernels.reduceUnblocked(order, a.byteOffset, 8 * n, t.d.byteOffset, t.e.byteOffset, ws.scratch);
}

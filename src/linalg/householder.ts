import { lower, matrix, submatrix, transposed } from './matrix.js';
import { bandCount, multiply } from './product.js';
import { solveLowerTransposed } from './triangular.js';
import type { Workspace } from './workspace.js';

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
    rows.fill(0, (group * PANEL_WIDTH + count) * n, (group + 1) * PANEL_WIDTH * n);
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

/** z = z (I − Vᵀ T V), the product of the reflectors in rows `from` to `to`, where T⁻ᵀ = I + the part of V Vᵀ below the diagonal. */
function applyBlock(ws: Workspace, z: Float64Array, a: Float64Array, n: number, from: number, to: number): void {
  const count = to - from;
  const length = to - 1;
  const v = submatrix(matrix(a, n), from, 0, count, length);
  const copy = ws.temp(count * length);
  const gram = ws.temp(count * count);
  let active = false;
  for (let i = from; i < to; i++) {
    a.fill(0, i * n + i, i * n + length);
    ws.kernels.copyEntries(length, copy.byteOffset + 8 * (i - from) * length, a.byteOffset + 8 * i * n);
    active ||= a[i * n + i - 1] !== 0;
  }
  if (!active) return;
  multiply(ws, lower(matrix(gram, count)), v, transposed(v));
  for (let i = 0; i < count; i++) gram[i * count + i] = 1;
  const tv = matrix(copy, count, length);
  solveLowerTransposed(ws, matrix(gram, count), tv);
  const columns = matrix(z, n, length, n);
  const projections = matrix(ws.temp(n * count), n, count);
  multiply(ws, projections, columns, transposed(v));
  multiply(ws, columns, projections, tv, -1, 1);
}

/** z = z Q, for the Q that `tridiagonalize` left in a. */
export function applyReflectors(ws: Workspace, z: Float64Array, a: Float64Array, n: number): void {
  // Wider blocks make better products, but their own set-up grows as the square of the width.
  const width = 16 * Math.min(8, Math.ceil(Math.sqrt(n) / 8));
  for (let from = 1; from < n; from += width) {
    ws.scope(() => applyBlock(ws, z, a, n, from, Math.min(n, from + width)));
  }
}

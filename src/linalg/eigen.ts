import { divideAndConquer } from './divide.js';
import { applyReflectors, tridiagonalize } from './householder.js';
import type { Workspace } from './workspace.js';

/** Up to this order the QL iteration, in one kernel call, is faster than divide and conquer. */
const SMALL_ORDER = 48;

function decompose(ws: Workspace, a: Float64Array, n: number, values: Float64Array, withVectors: boolean): void {
  const { kernels } = ws;
  const scale = kernels.normalizeLower(n, a.byteOffset);
  if (Number.isNaN(scale)) {
    values.fill(Number.NaN, 0, n);
    return;
  }
  const t = { d: ws.temp(n), e: ws.temp(n) };
  const cols = withVectors ? n : 0;
  const vectors = ws.temp(n * cols);
  tridiagonalize(ws, a, n, t);
  if (withVectors) {
    divideAndConquer(ws, t, vectors);
    applyReflectors(ws, vectors, a, n);
  } else {
    kernels.diagonalize(n, t.d.byteOffset, t.e.byteOffset, 0, 0, 0);
  }
  kernels.sortEigenpairs(n, cols, values.byteOffset, a.byteOffset, scale, t.d.byteOffset, vectors.byteOffset);
}

/**
 * The ascending eigenvalues of a, of which the lower triangle is read; its rows become the unit eigenvectors.
 * If a is not finite, the values are NaN. Borrows a little over 2n² numbers from the workspace.
 */
export function eigen(ws: Workspace, a: Float64Array, n: number, values: Float64Array): void {
  if (n <= SMALL_ORDER) ws.kernels.eigenSmall(ws.scratch, n, a.byteOffset, values.byteOffset, 1);
  else ws.scope(() => decompose(ws, a, n, values, true));
}

/** As `eigen`, but a is merely destroyed. */
export function eigenvalues(ws: Workspace, a: Float64Array, n: number, values: Float64Array): void {
  if (n <= SMALL_ORDER) ws.kernels.eigenSmall(ws.scratch, n, a.byteOffset, values.byteOffset, 0);
  else ws.scope(() => decompose(ws, a, n, values, false));
}

// How fast the host is, for `auto` to hold a device against.
import { matrix, transposed } from '../../linalg/dense/matrix.js';
import { multiply } from '../../linalg/dense/product.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';

/** A product this small stays on the calling thread. The others may still be starting. */
const TIMED_ORDER = 48;
/** Timed together, because a browser's clock is coarse. */
const TIMED_PRODUCTS = 200;
/** Long enough for the engine to have optimized the kernel. */
const TIMED_MILLISECONDS = 15;

let threadRate: number | undefined;

function timeOneThread(ws: Workspace): number {
  const [a, c] = [0, 1].map(() => matrix(ws.temp(TIMED_ORDER ** 2).fill(1), TIMED_ORDER));
  let best = Infinity;
  for (let run = 0, stop = performance.now() + TIMED_MILLISECONDS; run < 3 || performance.now() < stop; run++) {
    const began = performance.now();
    for (let i = 0; i < TIMED_PRODUCTS; i++) multiply(ws, c, transposed(a), a);
    best = Math.min(best, (performance.now() - began) / 1000);
  }
  return (2 * TIMED_PRODUCTS * TIMED_ORDER ** 3) / best;
}

/** The flops a second of the host's f64 product. It is measured once in a process. */
export function hostRate(ws: Workspace): number {
  threadRate ??= ws.scope(() => timeOneThread(ws));
  return threadRate * ws.threads;
}

// The host's way to do the split rung's exact sum, and how fast it is.
import { lower, matrix, transposed } from '../../../linalg/dense/matrix.js';
import { multiply } from '../../../linalg/dense/product.js';
import type { Checkpoint } from '../../../runtime/checkpoint.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import { grid } from '../../../runtime/webgpu/shaders.js';
import type { CommandStream } from '../../../runtime/webgpu/stream.js';
import type { Loaded } from './store.js';

/** A product this small stays on the calling thread. The others may still be starting. */
const TIMED_ORDER = 48;
/** Timed together, because a browser's clock is coarse. */
const TIMED_PRODUCTS = 200;
/** Long enough for the engine to have optimized the kernel. */
const TIMED_MILLISECONDS = 15;
const FLOPS_BETWEEN_CHECKPOINTS = 2e9;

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

/** Fetches some columns of B, and sums their Gram matrix in f64. */
export class HostSum {
  /** One column of B after another. */
  private readonly fetched: Float64Array;

  constructor(
    private readonly ws: Workspace,
    private readonly stream: CommandStream,
    private readonly rows: number,
    private readonly columns: number,
  ) {
    this.fetched = ws.f64(rows * columns);
  }

  /** Has one panel's part of the first columns in `list` sent to the host. */
  fetch({ buffer, first, rows, quads }: Loaded, list: GPUBuffer, scratch: GPUBuffer): void {
    const { stream, columns } = this;
    stream.dispatch('gather', [columns, quads], [list, buffer, scratch], grid(columns * quads), 0);
    stream.read(scratch, 16 * columns * quads, (bytes, offset) => {
      for (let k = 0; k < columns; k++) {
        this.fetched.set(new Float32Array(bytes, offset + 16 * quads * k, rows), k * this.rows + first);
      }
    });
  }

  /** Call this when all that was fetched has arrived. */
  async addTo(gram: Float64Array, checkpoint: Checkpoint): Promise<void> {
    const { rows, columns } = this;
    const step = Math.ceil(FLOPS_BETWEEN_CHECKPOINTS / rows ** 2);
    for (let k = 0; k < columns; k += step) {
      const part = matrix(this.fetched.subarray(k * rows), Math.min(step, columns - k), rows);
      multiply(this.ws, lower(matrix(gram, rows)), transposed(part), part, 1, 1);
      await checkpoint();
    }
  }
}

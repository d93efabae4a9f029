// The host's side of the split rung's exact sum, which borrows the CPU backend's kernel.
import type { Workspace } from '../../linalg/workspace.js';
import type { Checkpoint } from '../backend.js';
import { Gram } from '../cpu/gram.js';
import { type Bytes, Panels } from '../cpu/panels.js';
import { roundUp } from './layout.js';
import { grid } from './shaders.js';
import type { Loaded } from './store.js';
import type { CommandStream } from './stream.js';

const TIMED_TERMS = 768;
/** Long enough for the engine to have optimized the kernel. */
const TIMED_MILLISECONDS = 15;

/** Flops a second on one thread, by the size of the numbers. */
const threadRates = new Map<Bytes, number>();

function allocate(ws: Workspace, rows: number, columns: number): { panels: Panels; sums: Gram; ones: Float64Array } {
  const panels = new Panels(ws, roundUp(rows, 8), columns);
  panels.reserve(panels.table.length);
  panels.place(0, panels.table.length, 0);
  const ones = ws.f64(panels.paddedRows).fill(1);
  return { panels, sums: new Gram(ws, rows, ones), ones };
}

/** Times one patch, which runs on the calling thread: the others may still be starting. */
async function timeOneThread(ws: Workspace, bytes: Bytes): Promise<number> {
  const side = ws.kernels.denseGramPatch();
  const { panels, sums } = allocate(ws, 2 * side, TIMED_TERMS);
  const gram = ws.f64(4 * side * side);
  let best = Infinity;
  for (const stop = performance.now() + TIMED_MILLISECONDS; performance.now() < stop; ) {
    // Eight at a time, because a browser's clock is coarse.
    const began = performance.now();
    for (let i = 0; i < 8; i++) {
      await sums.add(gram, panels, bytes, { start: side, end: 2 * side }, { start: 0, end: side }, async () => {});
    }
    best = Math.min(best, (performance.now() - began) / 8000);
  }
  ws.free(gram);
  return (2 * side * side * TIMED_TERMS) / best;
}

/** The flops a second at which the CPU backend sums a Gram matrix, in f32 or f64. */
export async function hostRate(ws: Workspace, bytes: Bytes): Promise<number> {
  const rate = threadRates.get(bytes) ?? (await timeOneThread(ws, bytes));
  threadRates.set(bytes, rate);
  return rate * ws.threads;
}

/** Fetches some columns of B, and sums their Gram matrix in f64. */
export class HostSum {
  private readonly panels: Panels;
  private readonly sums: Gram;
  /** Each holds four rows, interleaved. */
  private readonly quads: Float64Array[];

  constructor(
    ws: Workspace,
    private readonly stream: CommandStream,
    private readonly rows: number,
    private readonly columns: number,
  ) {
    const { panels, sums, ones } = allocate(ws, rows, columns);
    this.panels = panels;
    this.sums = sums;
    // `ones` was allocated after the panels, so its buffer reaches all of them.
    this.quads = Array.from(panels.table, (address) => new Float64Array(ones.buffer, address >>> 0, 4 * columns));
  }

  /** Has one panel's part of the first columns in `list` sent to the host. */
  fetch({ buffer, first, quads }: Loaded, list: GPUBuffer, scratch: GPUBuffer): void {
    const { stream, columns } = this;
    stream.dispatch('gather', [columns, quads], [list, buffer, scratch], grid(columns * quads), 0);
    stream.read(scratch, 16 * columns * quads, (bytes, offset) => {
      const values = new Float32Array(bytes, offset, 4 * columns * quads);
      for (let quad = 0; quad < quads; quad++) {
        const out = this.quads[first / 4 + quad];
        for (let at = 0, from = 4 * quad; at < out.length; at += 4, from += 4 * quads) {
          for (let lane = 0; lane < 4; lane++) out[at + lane] = values[from + lane];
        }
      }
    });
  }

  /** Call this when all that was fetched has arrived. */
  addTo(gram: Float64Array, checkpoint: Checkpoint): Promise<void> {
    const all = { start: 0, end: this.rows };
    return this.sums.add(gram, this.panels, 8, all, all, checkpoint);
  }
}

import { chunkOf, taskCount } from '../../runtime/wasm/tasks.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { FLOPS_PER_MOVE } from '../dense/matrix.js';
import { PANEL_ROWS, panelCount, panelStart, rowLength } from './panels.js';
import { magnitude } from './range.js';

/**
 * The host's copy of a device's factor M = LᵀL, for solves that are not worth a round trip. It is kept and used in f32
 * whatever it was computed in: that moves a solution by ε √cond(M), where factoring in f32 moves it by ε cond(M).
 */
export class FetchedFactor {
  /** In the device's layout. */
  readonly entries: Float32Array;
  private readonly vectors: Float32Array[];

  constructor(
    private readonly ws: Workspace,
    readonly order: number,
  ) {
    const panels = panelCount(order);
    this.entries = ws.f32(panelStart(panels));
    this.vectors = [ws.f32(PANEL_ROWS * panels), ws.f32(PANEL_ROWS * panels)];
  }

  static bytes(order: number): number {
    return 4 * panelStart(panelCount(order));
  }

  free(): void {
    this.ws.free(this.entries, ...this.vectors);
  }

  diagonal(i: number): number {
    const panel = Math.floor(i / PANEL_ROWS);
    return this.entries[panelStart(panel) + (i % PANEL_ROWS) * rowLength(panel) + i];
  }

  /** x = M⁻¹ x for one or two vectors. */
  solve(xs: readonly Float64Array[]): void {
    const { order, vectors } = this;
    const sizes = xs.map(magnitude);
    for (const [k, vector] of vectors.entries()) {
      vector.fill(0);
      for (let i = 0; k < xs.length && i < order; i++) vector[i] = xs[k][i] / sizes[k];
    }
    for (let panel = panelCount(order) - 1; panel >= 0; panel--) {
      this.solveCorner(panel, xs.length, true);
      this.eliminate('singleScatter', panel, PANEL_ROWS * panel);
    }
    for (let panel = 0; panel < panelCount(order); panel++) {
      this.eliminate('singleGather', panel, PANEL_ROWS);
      this.solveCorner(panel, xs.length, false);
    }
    for (const [k, x] of xs.entries()) for (let i = 0; i < order; i++) x[i] = vectors[k][i] * sizes[k];
  }

  private place(panel: number): [address: number, stride: number, first: number] {
    return [this.entries.byteOffset + 4 * panelStart(panel), 4 * rowLength(panel), PANEL_ROWS * panel];
  }

  private solveCorner(panel: number, count: number, isTransposed: boolean): void {
    for (const { byteOffset } of this.vectors.slice(0, count)) {
      this.ws.kernels.singleCorner(...this.place(panel), byteOffset, Number(isTransposed));
    }
  }

  private eliminate(kernel: 'singleScatter' | 'singleGather', panel: number, items: number): void {
    if (panel === 0) return;
    const { ws, vectors } = this;
    const span = chunkOf(items, taskCount(ws, FLOPS_PER_MOVE * PANEL_ROWS ** 2 * panel));
    const [x, y] = vectors.map(({ byteOffset }) => byteOffset);
    ws.parallel(kernel, Math.ceil(items / span), span, ...this.place(panel), x, y);
  }
}

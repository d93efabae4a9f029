// A blocked Cholesky factorization M = LᵀL on the device, and solves with it. shaders/linalg/cholesky-rows.wgsl begins
// the explanation.
import type { Variant } from '../../runtime/webgpu/shaders.js';
import { DISPATCH_SECONDS, largestBuffer } from '../../runtime/webgpu/stream.js';
import { bandPanels, cutPanels, entriesOf, PANEL_ROWS, type PanelSpan, rowLength } from './panels.js';
import type { DeviceTriangle, Slab } from './triangle.js';

/** What stands on the diagonal of L where a pivot was lost in rounding. */
export const LOST_PIVOT = -1;
/** Fixed point takes three products where f32 takes one, from twice the bytes. */
export const FIXED_POINT_COST = 4;
/** A panel's own solve reuses nothing that it loads, so a flop takes about this many times as long. */
const UNBLOCKED_COST = 8;
const PANEL_WORKGROUP = 64;

export class DeviceCholesky {
  /** The finished rows of one band, from its last panel up. */
  private readonly finished: GPUBuffer;
  /** What lies between the two sweeps of a solve. */
  private readonly halfway: GPUBuffer;
  private readonly band: number;

  /** `rate` is the flops a second of the product's `variant`. */
  constructor(
    readonly matrix: DeviceTriangle,
    private readonly variant: Variant,
    private readonly rate: number,
    band: number = bandPanels(matrix.panels),
  ) {
    const { stream, panels } = matrix;
    const panelBytes = 8 * PANEL_ROWS * rowLength(panels - 1);
    this.band = Math.max(1, Math.min(band, Math.floor(largestBuffer(stream.device) / panelBytes)));
    this.finished = stream.buffer(this.band * panelBytes);
    this.halfway = stream.buffer(8 * PANEL_ROWS * panels);
  }

  /**
   * Replaces a matrix with a unit diagonal by L, in f32 whatever the arithmetic. A panel is brought up to date when its
   * turn comes within its band, and the rest of the matrix once a band.
   */
  async factor(): Promise<void> {
    const { matrix, finished } = this;
    const { stream, arithmetic, order, slabs } = matrix;
    for (let last = matrix.panels - 1; last >= 0; last -= this.band) {
      const first = Math.max(0, last + 1 - this.band);
      const stride = rowLength(last) / 4;
      for (let panel = last; panel >= first; panel--) {
        const done = PANEL_ROWS * (last - panel);
        if (done > 0) await this.update({ first: panel, end: panel + 1 }, stride, done);
        const slab = slabs.find(({ end }) => panel < end) as Slab;
        const buffers = [finished, ...matrix.buffersOf(slab)];
        const parameters = [panel, slab.first, order, stride, done];
        stream.dispatch(`cholesky-corner-${arithmetic}`, parameters, buffers, [1, 1], 0);
        if (panel === 0) return;
        const groups = Math.ceil((PANEL_ROWS * panel) / 4 / PANEL_WORKGROUP);
        const seconds = this.secondsOf(UNBLOCKED_COST * PANEL_ROWS ** 3 * panel);
        stream.dispatch(`cholesky-panel-${arithmetic}`, parameters, buffers, [groups, 1], seconds);
      }
      await this.update({ first: 0, end: first }, stride, PANEL_ROWS * this.band);
    }
  }

  /** x = (LᵀL)⁻¹ x, for two vectors side by side that are padded to whole panels. */
  solve(x: GPUBuffer): void {
    const { slabs } = this.matrix;
    for (const slab of slabs.toReversed()) {
      for (let panel = slab.end - 1; panel >= slab.first; panel--) {
        this.sweep(panel, slab, { ...slab, first: 0, end: panel + 1 }, 0, [x, this.halfway]);
      }
    }
    for (const [k, slab] of slabs.entries()) {
      for (let panel = slab.first; panel < slab.end; panel++) {
        for (const below of slabs.slice(k))
          this.sweep(panel, slab, below, Math.max(panel, below.first), [this.halfway, x]);
      }
    }
  }

  /** One panel's step, for the right sides from the panel `begin` to the end of `rows`. */
  private sweep(panel: number, slab: Slab, rows: Slab, begin: number, [sides, solution]: GPUBuffer[]): void {
    const parameters = [panel, slab.first, rows.first, begin, Number(solution === this.halfway)];
    const groups = rows.end - begin;
    const seconds = (8 * UNBLOCKED_COST * PANEL_ROWS ** 2 * groups) / this.rate;
    const buffers = [slab.buffer, rows.buffer, sides, solution];
    this.matrix.stream.dispatch('cholesky-solve', parameters, buffers, [groups, 1], seconds);
  }

  private secondsOf(flops: number): number {
    return (flops * (this.matrix.arithmetic === 'fixed' ? FIXED_POINT_COST : 1)) / this.rate;
  }

  /** Takes what the first `depth` finished rows, of `stride` quads each, account for from these panels. */
  private async update({ first, end }: PanelSpan, stride: number, depth: number): Promise<void> {
    const { matrix } = this;
    const { stream, arithmetic } = matrix;
    const shader = `cholesky-update-${arithmetic === 'fixed' ? arithmetic : this.variant}` as const;
    const secondsOf = (span: PanelSpan): number => this.secondsOf(2 * depth * entriesOf(span));
    for (const slab of matrix.slabs) {
      const buffers = [this.finished, ...matrix.buffersOf(slab)];
      const inSlab = { first: Math.max(first, slab.first), end: Math.min(end, slab.end) };
      for (const span of cutPanels(inSlab, DISPATCH_SECONDS, secondsOf)) {
        const parameters = [stride, slab.first, span.first, depth];
        stream.dispatch(shader, parameters, buffers, [span.end, span.end - span.first], secondsOf(span));
        await stream.pace();
      }
    }
  }
}

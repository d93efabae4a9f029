// A blocked Cholesky factorization M = LᵀL on the device, and solves with it. shaders/linalg/cholesky-rows.wgsl begins
// the explanation.
import { MAX_LOOP_ROUNDS, type Variant } from '../../runtime/webgpu/shaders.js';
import { DISPATCH_SECONDS } from '../../runtime/webgpu/stream.js';
import { cutPanels, entriesOf, PANEL_ROWS, type PanelSpan, rowLength } from './panels.js';
import type { DeviceTriangle, Slab } from './triangle.js';

/** What stands on the diagonal of L where a pivot was lost in rounding. */
export const LOST_PIVOT = -1;
/** Fixed point takes three products where f32 takes one, from twice the bytes. */
const FIXED_POINT_COST = 4;
/** A panel's own solve reuses nothing that it loads, so a flop takes about this many times as long. */
const UNBLOCKED_COST = 8;
const PANEL_WORKGROUP = 64;

/** The rounds of loops that one invocation of cholesky-solve.wgsl makes. */
function solveRounds(span: PanelSpan): number {
  return entriesOf(span) / (4 * PANEL_ROWS) + 2 * PANEL_ROWS * (span.end - span.first);
}

export class DeviceCholesky {
  private readonly finished: GPUBuffer;

  /** `rate` is the flops a second of the product's `variant`. */
  constructor(
    readonly matrix: DeviceTriangle,
    private readonly variant: Variant,
    private readonly rate: number,
  ) {
    this.finished = matrix.stream.buffer(8 * PANEL_ROWS * rowLength(matrix.panels - 1));
  }

  /** Replaces a matrix with a unit diagonal by L, in f32 whatever the arithmetic. */
  async factor(): Promise<void> {
    const { matrix, finished } = this;
    const { stream, arithmetic, order } = matrix;
    const rate = this.rate / (arithmetic === 'fixed' ? FIXED_POINT_COST : 1);
    for (const slab of matrix.slabs.toReversed()) {
      const buffers = [finished, ...matrix.buffersOf(slab)];
      for (let panel = slab.end - 1; panel >= slab.first; panel--) {
        const parameters = [panel, slab.first, order];
        stream.dispatch(`cholesky-corner-${arithmetic}`, parameters, buffers, [1, 1], 0);
        if (panel === 0) return;
        const groups = Math.ceil((PANEL_ROWS * panel) / 4 / PANEL_WORKGROUP);
        const seconds = (UNBLOCKED_COST * PANEL_ROWS ** 3 * panel) / rate;
        stream.dispatch(`cholesky-panel-${arithmetic}`, parameters, buffers, [groups, 1], seconds);
        for (const above of matrix.slabs) await this.update(above, panel, rate);
      }
    }
  }

  /** x = (LᵀL)⁻¹ x, for two vectors side by side that are padded to whole panels. */
  solve(x: GPUBuffer): void {
    const { stream, slabs } = this.matrix;
    const chunks = slabs.flatMap((slab) =>
      cutPanels(slab, MAX_LOOP_ROUNDS, solveRounds).map((span) => ({ slab, span })),
    );
    for (const isUpward of [true, false]) {
      for (const { slab, span } of isUpward ? chunks.toReversed() : chunks) {
        const parameters = [slab.first, span.first, span.end, Number(isUpward)];
        const seconds = (4 * UNBLOCKED_COST * entriesOf(span)) / this.rate;
        stream.dispatch('cholesky-solve', parameters, [slab.buffer, x], [1, 1], seconds);
      }
    }
  }

  /** Takes what the finished panel accounts for from the slab's panels above it. */
  private async update(slab: Slab, panel: number, rate: number): Promise<void> {
    const { matrix } = this;
    const { stream, arithmetic } = matrix;
    const shader = `cholesky-update-${arithmetic === 'fixed' ? arithmetic : this.variant}` as const;
    const buffers = [this.finished, ...matrix.buffersOf(slab)];
    const secondsOf = (span: PanelSpan): number => (2 * PANEL_ROWS * entriesOf(span)) / rate;
    for (const span of cutPanels({ first: slab.first, end: Math.min(slab.end, panel) }, DISPATCH_SECONDS, secondsOf)) {
      const parameters = [rowLength(panel) / 4, slab.first, span.first];
      stream.dispatch(shader, parameters, buffers, [span.end, span.end - span.first], secondsOf(span));
      await stream.pace();
    }
  }
}

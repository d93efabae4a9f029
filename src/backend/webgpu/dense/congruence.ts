import type { BlockFactor } from '../../../constraints/dense/group.js';
import { triangle } from '../../../problem/packed.js';
import { MAX_WORKGROUPS, type Variant } from '../../../runtime/webgpu/shaders.js';
import { type CommandStream, DISPATCH_SECONDS } from '../../../runtime/webgpu/stream.js';
import { type Panel, roundUp } from './layout.js';

// What one workgroup of congruence.wgsl covers, and the length of its Job.
export const TILE_COLUMNS = 32;
export const TILE_QUADS = 32;
const JOB_WORDS = 6;

interface Stage {
  /** Where the stage's jobs start in the table. */
  readonly start: number;
  /** The length of each job's sum. */
  readonly depths: number[];
}

/** Appends to `table` a job for each line of each block and each tile of L's columns that the line needs. */
function planStage(orders: readonly number[], second: boolean, table: number[]): Stage {
  const stage: Stage = { start: table.length, depths: [] };
  let [factor, pivots, position] = [0, 0, 0];
  for (const n of orders) {
    for (let line = 0; line < n; line++) {
      const [from, to] = second ? [line - (line % TILE_COLUMNS), n] : [0, line + 1];
      for (let column = from; column < to; column += TILE_COLUMNS) {
        table.push(n, factor, pivots, position, line, column / 4);
        stage.depths.push(n - Math.max(column, second ? line : 0));
      }
    }
    factor += n * Math.ceil(n / 4);
    pivots += n;
    position += triangle(n);
  }
  return stage;
}

/** The batched products Lᵀ A_i L: a panel of B from a panel of A. */
export class DeviceCongruence {
  private readonly stages: Stage[];
  private readonly lower: Float32Array<ArrayBuffer>;
  private readonly pivots: Uint32Array<ArrayBuffer>;
  private readonly lowerBuffer: GPUBuffer;
  private readonly table: GPUBuffer;

  constructor(
    private readonly stream: CommandStream,
    private readonly orders: readonly number[],
    private readonly variant: Variant,
    private readonly rate: number,
  ) {
    this.lower = new Float32Array(orders.reduce((sum, n) => sum + n * roundUp(n, 4), 0));
    this.pivots = new Uint32Array(orders.reduce((sum, n) => sum + n, 0));
    const table: number[] = Array.from(this.pivots);
    this.stages = [planStage(orders, false, table), planStage(orders, true, table)];
    this.lowerBuffer = stream.buffer(this.lower.byteLength);
    this.table = stream.buffer(4 * table.length);
    stream.write(this.table, Uint32Array.from(table));
  }

  /** Uploads `scale` times each L. */
  setFactors(factors: readonly BlockFactor[], scale: number): void {
    let [at, firstPivot] = [0, 0];
    for (const [block, { lower, pivots }] of factors.entries()) {
      const n = this.orders[block];
      for (let i = 0; i < n; i++, at += roundUp(n, 4)) {
        for (let j = 0; j <= i; j++) this.lower[at + j] = scale * lower[i * n + j];
        this.pivots[firstPivot + i] = pivots[i];
      }
      firstPivot += n;
    }
    this.stream.write(this.lowerBuffer, this.lower);
    this.stream.write(this.table, this.pivots);
  }

  async form(panel: Panel, data: GPUBuffer, scratch: GPUBuffer, product: GPUBuffer): Promise<void> {
    await this.runStage(0, panel, data, scratch);
    await this.runStage(1, panel, scratch, product);
  }

  private async runStage(index: number, panel: Panel, source: GPUBuffer, result: GPUBuffer): Promise<void> {
    const { start, depths } = this.stages[index];
    const across = Math.ceil(panel.quads / TILE_QUADS);
    const secondsPerDepth = (2 * TILE_COLUMNS * 4 * TILE_QUADS * across) / this.rate;
    const buffers = [this.table, this.lowerBuffer, source, result];
    for (let first = 0, end = 0; first < depths.length; first = end) {
      let seconds = 0;
      while (end < depths.length && end - first < MAX_WORKGROUPS && seconds < DISPATCH_SECONDS) {
        seconds += secondsPerDepth * depths[end++];
      }
      const parameters = [panel.quads, start + JOB_WORDS * first, index];
      this.stream.dispatch(`congruence-${this.variant}`, parameters, buffers, [across, end - first], seconds);
      await this.stream.pace();
    }
  }
}

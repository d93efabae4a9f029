// The two ways in which the device sums products of B's columns into a submatrix of the Schur matrix.

import { grid, type Variant } from '../../../runtime/webgpu/shaders.js';
import { type CommandStream, DISPATCH_SECONDS } from '../../../runtime/webgpu/stream.js';
import type { DeviceLayout, Panel } from './layout.js';
import type { Loaded } from './store.js';

/** The entries `begin` to `end` of a buffer of column numbers. */
export interface ColumnList {
  readonly list: GPUBuffer;
  readonly begin: number;
  readonly end: number;
}

/** The matrix to whose lower triangle the submatrices are added. */
export interface GramTarget {
  readonly gram: Float64Array;
  readonly order: number;
}

export interface PanelSum {
  /** Starts the sum over `columns` of the products of the rows of `left` with those of `right`. */
  sum(left: Loaded, right: Loaded, columns: ColumnList): Promise<void>;
  /** Adds the last sum to its place in `target`, by the time the stream has finished. */
  collect(left: Panel, right: Panel, target: GramTarget): void;
}

/** Rounding errors grow with the length of an f32 sum, and llvmpipe silently ends a loop after 65,535 rounds. */
const MAX_DEPTH = 1024;
/** A shorter sum would spend too much of its time on storing the result. */
const MIN_DEPTH = 256;
/** Enough workgroups to fill a large GPU. */
const WANTED_WORKGROUPS = 1024;
const MAX_LAYERS = 32;
/** The quads along one side of a workgroup's tile, in gram.wgsl and in gram-exact.wgsl. */
const TILE_QUADS = 16;
const EXACT_TILE_QUADS = 8;

export function flopsPerColumn(left: Panel, right: Panel): number {
  return 16 * left.quads * right.quads * (left.index === right.index ? 1 : 2);
}

/** How many entries of row i of the submatrix lie in the lower triangle. */
function rowLength(left: Panel, right: Panel, i: number): number {
  return left.index === right.index ? i + 1 : right.rows;
}

/** Cuts `columns` into chunks of at most `most` columns, none of which keeps the device long. */
function* chunks({ begin, end }: ColumnList, most: number, secondsEach: number): Generator<[number, number, number]> {
  const step = Math.min(most, 8 * Math.ceil(DISPATCH_SECONDS / secondsEach / 8));
  for (let from = begin; from < end; from += step) {
    const to = Math.min(end, from + step);
    yield [from, to, (to - from) * secondsEach];
  }
}

export class FloatSum implements PanelSum {
  private readonly layers: number;
  /** Has the layers that have been needed so far, which on a slow device are few. */
  private partials: GPUBuffer;
  private readonly totals: GPUBuffer;
  private usedLayers = 0;

  constructor(
    private readonly stream: CommandStream,
    { panels, width, sumBytes }: DeviceLayout,
    private readonly variant: Variant,
    private readonly rate: number,
  ) {
    const { quads } = panels[0];
    const layerBytes = 64 * quads * quads;
    const wanted = (2 * WANTED_WORKGROUPS) / Math.ceil(quads / TILE_QUADS) ** 2;
    this.layers = Math.min(
      Math.ceil(Math.min(wanted, width / MIN_DEPTH, MAX_LAYERS)),
      Math.max(1, Math.floor(sumBytes / layerBytes)),
    );
    this.partials = stream.buffer(16);
    this.totals = stream.buffer(layerBytes);
  }

  async sum(left: Loaded, right: Loaded, columns: ColumnList): Promise<void> {
    const { stream } = this;
    const [across, down] = [Math.ceil(right.quads / TILE_QUADS), Math.ceil(left.quads / TILE_QUADS)];
    const secondsEach = flopsPerColumn(left, right) / this.rate;
    for (const [from, to, seconds] of chunks(columns, this.layers * MAX_DEPTH, secondsEach)) {
      const layers = Math.min(this.layers, Math.ceil((to - from) / MIN_DEPTH));
      // No later chunk is longer than the first.
      if (from === columns.begin) this.startLayers(layers, 64 * left.quads * right.quads);
      const buffers = [columns.list, left.buffer, right.buffer, this.partials];
      const depth = Math.ceil((to - from) / layers);
      const parameters = [right.quads, left.quads, from, to, depth, Number(left.index === right.index)];
      stream.dispatch(`gram-${this.variant}`, parameters, buffers, [across, down, layers], seconds);
      await stream.pace();
    }
  }

  collect(left: Panel, right: Panel, { gram, order }: GramTarget): void {
    const count = 4 * left.quads * right.quads;
    this.stream.dispatch('reduce', [count, this.usedLayers, 0], [this.partials, this.totals], grid(count), 0);
    this.stream.read(this.totals, 16 * count, (bytes, offset) => {
      const values = new Float32Array(bytes, offset, 4 * count);
      for (let i = 0; i < left.rows; i++) {
        const [from, to, length] = [
          4 * i * right.quads,
          (left.first + i) * order + right.first,
          rowLength(left, right, i),
        ];
        for (let j = 0; j < length; j++) gram[to + j] += values[from + j];
      }
    });
  }

  private startLayers(layers: number, layerBytes: number): void {
    this.usedLayers = layers;
    if (this.partials.size < layers * layerBytes) this.partials = this.stream.buffer(layers * layerBytes);
    else this.stream.clear(this.partials, layers * layerBytes);
  }
}

/** The exact Gram matrix of B's columns once each row is rounded to 27 bits of its norm. See gram-exact.wgsl. */
export class IntegerSum implements PanelSum {
  private readonly scales: Float32Array<ArrayBuffer>;
  private readonly scaleBuffer: GPUBuffer;
  private readonly totals: GPUBuffer;

  constructor(
    private readonly stream: CommandStream,
    { panels, rows }: DeviceLayout,
    private readonly rate: number,
  ) {
    this.scales = new Float32Array(4 * Math.ceil(rows / 4));
    this.scaleBuffer = stream.buffer(this.scales.byteLength);
    this.totals = stream.buffer(128 * panels[0].quads ** 2);
  }

  /** `norms` are those of B's rows as the device holds them. They may be too large, but not too small. */
  setNorms(norms: Float64Array): void {
    for (let i = 0; i < norms.length; i++) this.scales[i] = 2 ** (27 - Math.ceil(Math.log2(norms[i])));
    this.stream.write(this.scaleBuffer, this.scales);
  }

  async sum(left: Loaded, right: Loaded, columns: ColumnList): Promise<void> {
    const { stream, totals } = this;
    const buffers = [columns.list, this.scaleBuffer, left.buffer, right.buffer, totals];
    const [across, down] = [Math.ceil(right.quads / EXACT_TILE_QUADS), Math.ceil(left.quads / EXACT_TILE_QUADS)];
    const diagonal = Number(left.index === right.index);
    stream.clear(totals, 128 * left.quads * right.quads);
    for (const [from, to, seconds] of chunks(columns, MAX_DEPTH, flopsPerColumn(left, right) / this.rate)) {
      const parameters = [right.quads, left.quads, from, to, right.first / 4, left.first / 4, diagonal];
      stream.dispatch('gram-exact', parameters, buffers, [across, down], seconds);
      await stream.pace();
    }
  }

  collect(left: Panel, right: Panel, { gram, order }: GramTarget): void {
    const count = 32 * left.quads * right.quads;
    const steps = Float64Array.from(this.scales.subarray(right.first, right.first + right.rows), (scale) => 1 / scale);
    this.stream.read(this.totals, 4 * count, (bytes, offset) => {
      const words = new Int32Array(bytes, offset, count);
      for (let i = 0; i < left.rows; i++) {
        const [from, to, length] = [
          8 * i * right.quads,
          (left.first + i) * order + right.first,
          rowLength(left, right, i),
        ];
        const step = 1 / this.scales[left.first + i];
        for (let j = 0; j < length; j++) {
          // Four tops are followed by their four rests.
          const at = from + 2 * j - (j & 3);
          gram[to + j] += (2 ** 24 * words[at] + words[at + 4]) * step * steps[j];
        }
      }
    });
  }
}

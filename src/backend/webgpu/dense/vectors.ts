import { grid } from '../../../runtime/webgpu/shaders.js';
import type { CommandStream } from '../../../runtime/webgpu/stream.js';
import { magnitude } from '../range.js';
import { roundUp } from './layout.js';
import type { PanelStore } from './store.js';

/** B v is summed in layers of at least this many columns, and in at most this many layers. */
const MIN_DEPTH = 128;
const MAX_LAYERS = 1024;
/** Eight invocations that read adjacent quads fetch one 128-byte line. */
const MAX_LANES = 8;

/** One or two vectors, and the arrays for their results. */
export interface Operands {
  readonly vectors: readonly Float64Array[];
  readonly results: readonly Float64Array[];
  /** Sum the squares of the terms instead of the terms. The vectors then go to the device unscaled. */
  readonly squared?: boolean;
}

/** Products of B, where it lies, with vectors. */
export class VectorProducts {
  private readonly input: Float32Array<ArrayBuffer>;
  private readonly inputBuffer: GPUBuffer;
  private readonly partials: GPUBuffer;
  private readonly totals: GPUBuffer;
  private readonly depth: number;
  private readonly lanes: number;

  constructor(
    private readonly stream: CommandStream,
    private readonly store: PanelStore,
  ) {
    const { rows, width, panels } = store.layout;
    const { quads } = panels[0];
    this.depth = Math.max(MIN_DEPTH, Math.ceil(width / MAX_LAYERS));
    this.lanes = Math.min(MAX_LANES, quads);
    this.input = new Float32Array(2 * roundUp(Math.max(rows, width), 4));
    this.inputBuffer = stream.buffer(this.input.byteLength);
    this.totals = stream.buffer(this.input.byteLength);
    this.partials = stream.buffer(
      Math.max(32 * quads * Math.ceil(width / this.depth), 8 * this.lanes * roundUp(width, 2)),
    );
  }

  /** results[k] = B vectors[k] */
  async multiply(operands: Operands): Promise<void> {
    const { stream, store, partials, totals, depth } = this;
    const { width, panels } = store.layout;
    const units = this.upload(operands);
    const layers = Math.ceil(width / depth);
    for (const panel of panels) {
      const { quads, first, rows, buffer } = store.product(panel);
      const parameters = [width, quads, depth, Number(operands.squared ?? false)];
      stream.dispatch(
        'multiply',
        parameters,
        [this.inputBuffer, buffer, partials],
        grid(layers * quads),
        store.passSeconds(panel),
      );
      stream.dispatch('reduce', [2 * quads, layers], [partials, totals], grid(2 * quads), 0);
      stream.read(totals, 32 * quads, (bytes, offset) => {
        const values = new Float32Array(bytes, offset, 8 * quads);
        for (const [k, result] of operands.results.entries()) {
          for (let i = 0; i < rows; i++) result[first + i] = values[4 * k * quads + i] * units[k];
        }
      });
      await stream.pace();
    }
    await stream.finish();
  }

  /** results[k] = Bᵀ vectors[k] */
  async multiplyTransposed(operands: Operands): Promise<void> {
    const { stream, store, partials, totals, lanes } = this;
    const { width, panels } = store.layout;
    const units = this.upload(operands);
    const stride = roundUp(width, 2);
    stream.clear(partials, 8 * lanes * stride);
    for (const panel of panels) {
      const { quads, first, buffer } = store.product(panel);
      const parameters = [width, quads, lanes, stride, first / 4, Number(operands.squared ?? false)];
      const buffers = [this.inputBuffer, buffer, partials];
      stream.dispatch('multiply-transposed', parameters, buffers, grid(lanes * width), store.passSeconds(panel));
      await stream.pace();
    }
    stream.dispatch('reduce', [stride / 2, lanes], [partials, totals], grid(stride / 2), 0);
    stream.read(totals, 8 * stride, (bytes, offset) => {
      const values = new Float32Array(bytes, offset, 2 * stride);
      for (const [k, result] of operands.results.entries()) {
        for (let i = 0; i < width; i++) result[i] = values[2 * i + k] * units[k];
      }
    });
    await stream.finish();
  }

  /** Sends the vectors interleaved, each scaled into f32's range. Returns what 1 stands for in each result. */
  private upload({ vectors, squared }: Operands): number[] {
    const input = this.input.subarray(0, 2 * roundUp(vectors[0].length, 4)).fill(0);
    const units = vectors.map((vector, k) => {
      const size = squared ? 1 : magnitude(vector);
      // A vector that is not finite stays off the device, and its result becomes NaN.
      if (size > 0) for (let i = 0; i < vector.length; i++) input[2 * i + k] = vector[i] / size;
      return size;
    });
    this.stream.write(this.inputBuffer, input);
    return units;
  }
}

import { VectorPair } from '../../../linalg/webgpu/vector-pair.js';
import { grid } from '../../../runtime/webgpu/shaders.js';
import type { CommandStream } from '../../../runtime/webgpu/stream.js';
import { roundUp } from './layout.js';
import type { ProductStore } from './store.js';

/** B v is summed in layers of at least this many columns, and in at most this many layers. */
const MIN_DEPTH = 128;
const MAX_LAYERS = 1024;
/** Eight invocations that read adjacent quads fetch one 128-byte line. */
const MAX_LANES = 8;
/** The steps of entrywise.wgsl, in its order. */
const ROW_STEPS = ['normalize', 'subtract', 'gather'] as const;

/** Products of B, where it lies, with a pair of vectors that stays on the device. Nothing here waits for a result. */
export class VectorProducts {
  /** With an entry for each column of B, and for each row. */
  readonly wide: VectorPair;
  readonly tall: VectorPair;
  private readonly partials: GPUBuffer;
  private readonly coefficients: GPUBuffer;
  private readonly depth: number;
  private readonly lanes: number;

  constructor(
    private readonly stream: CommandStream,
    private readonly store: ProductStore,
  ) {
    const { rows, width, panels } = store.layout;
    const { quads } = panels[0];
    this.depth = Math.max(MIN_DEPTH, Math.ceil(width / MAX_LAYERS));
    this.lanes = Math.min(MAX_LANES, quads);
    this.wide = new VectorPair(stream, roundUp(width, 2));
    this.tall = new VectorPair(stream, roundUp(rows, 4));
    this.coefficients = stream.buffer(8 * rows);
    this.partials = stream.buffer(
      Math.max(32 * quads * Math.ceil(width / this.depth), 8 * this.lanes * roundUp(width, 2)),
    );
  }

  /** tall = B wide. With `squared`, the first result is instead each row's sum of squares. */
  async multiply(squared = false): Promise<void> {
    const { stream, store, partials, depth } = this;
    const { width, panels } = store.layout;
    const layers = Math.ceil(width / depth);
    for (const panel of panels) {
      const { quads, first, buffer } = store.product(panel);
      const parameters = [width, quads, depth, Number(squared)];
      const buffers = [this.wide.buffer, buffer, partials];
      stream.dispatch('multiply', parameters, buffers, grid(layers * quads), store.passSeconds(panel));
      stream.dispatch('reduce', [2 * quads, layers, first / 2], [partials, this.tall.buffer], grid(2 * quads), 0);
      await stream.pace();
    }
  }

  /** wide = Bᵀ tall. With `squared`, the second result sums the squares of its terms. */
  async multiplyTransposed(squared = false): Promise<void> {
    const { stream, store, partials, lanes } = this;
    const { width, panels } = store.layout;
    const stride = roundUp(width, 2);
    stream.clear(partials, 8 * lanes * stride);
    for (const panel of panels) {
      const { quads, first, buffer } = store.product(panel);
      const parameters = [width, quads, lanes, stride, first / 4, Number(squared)];
      const buffers = [this.tall.buffer, buffer, partials];
      stream.dispatch('multiply-transposed', parameters, buffers, grid(lanes * width), store.passSeconds(panel));
      await stream.pace();
    }
    stream.dispatch('reduce', [stride / 2, lanes, 0], [partials, this.wide.buffer], grid(stride / 2), 0);
  }

  /** Gives each row a coefficient, and an index into another pair, for `stepRows`. */
  setCoefficients(values: Float64Array, indices?: Int32Array): void {
    const floats = new Float32Array(2 * values.length);
    const words = new Int32Array(floats.buffer);
    for (let i = 0; i < values.length; i++) {
      floats[2 * i] = values[i];
      words[2 * i + 1] = indices?.[i] ?? 0;
    }
    this.stream.write(this.coefficients, floats);
  }

  /** One of the steps of entrywise.wgsl, between `tall` and another pair. */
  stepRows(step: (typeof ROW_STEPS)[number], other: VectorPair = this.wide): void {
    const { rows } = this.store.layout;
    const buffers = [this.coefficients, this.tall.buffer, other.buffer];
    this.stream.dispatch('entrywise', [rows, ROW_STEPS.indexOf(step)], buffers, grid(rows), 0);
  }
}

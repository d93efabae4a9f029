import type { CommandStream } from '../../runtime/webgpu/stream.js';
import {
  bandPanels,
  cutPanels,
  entriesOf,
  PANEL_ROWS,
  type PanelSpan,
  panelCount,
  panelStart,
  rowLength,
} from './panels.js';

/** The arithmetic of a triangle and of its factorization: shaders/linalg/numbers-*.wgsl. */
export type DeviceArithmetic = 'f32' | 'fixed';

/** What 1 is in the high part of a fixed-point sum. */
const FIXED_ONE = 2 ** 30;
/** About as much as is converted and copied at a time. It stays in the cache. */
const CHUNK_BYTES = 2 ** 22;

/** Consecutive panels in one buffer. In fixed point that has the low parts, and `highParts` the rest. */
export interface Slab extends PanelSpan {
  readonly buffer: GPUBuffer;
  highParts?: GPUBuffer;
}

/** The lower triangle of a symmetric matrix on the device, with no entry much above 1 in size. */
export class DeviceTriangle {
  readonly slabs: readonly Slab[];
  readonly panels: number;
  arithmetic: DeviceArithmetic = 'f32';
  private readonly chunkEntries: number;
  private chunk: { low: Float32Array<ArrayBuffer>; high: Int32Array<ArrayBuffer> } | undefined;

  constructor(
    readonly stream: CommandStream,
    readonly order: number,
    bufferBytes: number,
    scratchBytes: number = bufferBytes,
  ) {
    this.panels = panelCount(order);
    const widest = entriesOf({ first: this.panels - 1, end: this.panels });
    this.chunkEntries = Math.max(widest, Math.min(panelStart(this.panels), Math.min(CHUNK_BYTES, scratchBytes) / 4));
    this.slabs = cutPanels({ first: 0, end: this.panels }, bufferBytes / 4).map((span) => ({
      ...span,
      buffer: stream.buffer(4 * entriesOf(span)),
    }));
  }

  /** What it takes on the device in fixed point, with the room to factor it. */
  static bytes(order: number): number {
    const panels = panelCount(order);
    return 8 * (panelStart(panels) + PANEL_ROWS ** 2 * panels * bandPanels(panels));
  }

  /** Whether a panel of the factor fits in one buffer, in either arithmetic. */
  static fits(order: number, bufferBytes: number): boolean {
    return 8 * PANEL_ROWS * rowLength(panelCount(order) - 1) <= bufferBytes;
  }

  /** What stands for 1 in a slab's f32 `buffer`, before the factorization. */
  get one(): number {
    return this.arithmetic === 'fixed' ? FIXED_ONE : 1;
  }

  /** The buffers that a shader of the present arithmetic binds for a slab. */
  buffersOf({ buffer, highParts }: Slab): GPUBuffer[] {
    return this.arithmetic === 'fixed' ? [buffer, highParts as GPUBuffer] : [buffer];
  }

  clear(arithmetic: DeviceArithmetic): void {
    this.use(arithmetic);
    for (const slab of this.slabs) for (const buffer of this.buffersOf(slab)) this.stream.clear(buffer, buffer.size);
  }

  /** Sets entry (i, j) to row(i)[j] × scales[i] × scales[j]. */
  async upload(arithmetic: DeviceArithmetic, row: (i: number) => Float64Array, scales: Float64Array): Promise<void> {
    const { stream, chunkEntries } = this;
    this.use(arithmetic);
    this.chunk ??= { low: new Float32Array(chunkEntries), high: new Int32Array(chunkEntries) };
    const parts = arithmetic === 'fixed' ? [this.chunk.low, this.chunk.high] : [this.chunk.low];
    for (const slab of this.slabs) {
      for (const chunk of cutPanels(slab, chunkEntries)) {
        for (let i = PANEL_ROWS * chunk.first, at = 0; i < PANEL_ROWS * chunk.end; i++) {
          const end = at + rowLength(Math.floor(i / PANEL_ROWS));
          const values = i < this.order ? row(i) : new Float64Array();
          if (arithmetic === 'fixed') packFixed(values, FIXED_ONE * scales[i], scales, this.chunk, at);
          else packFloats(values, scales[i], scales, this.chunk.low, at);
          for (const part of parts) part.fill(0, at + values.length, end);
          at = end;
        }
        for (const [k, buffer] of this.buffersOf(slab).entries()) {
          stream.write(buffer, parts[k].subarray(0, entriesOf(chunk)), 4 * entriesOf({ ...slab, end: chunk.first }));
        }
        await stream.pace();
      }
    }
  }

  /** Copies the f32 buffers to `out`, by the time the stream has finished. */
  async download(out: Float32Array): Promise<void> {
    for (const slab of this.slabs) {
      for (const chunk of cutPanels(slab, this.chunkEntries)) {
        const count = entriesOf(chunk);
        this.stream.read(
          slab.buffer,
          4 * count,
          (bytes, offset) => out.set(new Float32Array(bytes, offset, count), panelStart(chunk.first)),
          4 * entriesOf({ ...slab, end: chunk.first }),
        );
        await this.stream.pace();
      }
    }
  }

  private use(arithmetic: DeviceArithmetic): void {
    this.arithmetic = arithmetic;
    if (arithmetic === 'fixed') for (const slab of this.slabs) slab.highParts ??= this.stream.buffer(slab.buffer.size);
  }
}

function packFloats(values: Float64Array, scale: number, scales: Float64Array, out: Float32Array, at: number): void {
  for (let j = 0; j < values.length; j++) out[at + j] = scale * scales[j] * values[j];
}

function packFixed(
  values: Float64Array,
  scale: number,
  scales: Float64Array,
  { low, high }: { low: Float32Array; high: Int32Array },
  at: number,
): void {
  for (let j = 0; j < values.length; j++) {
    const value = scale * scales[j] * values[j];
    const whole = value | 0;
    high[at + j] = whole;
    low[at + j] = value - whole;
  }
}

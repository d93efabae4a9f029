import type { DenseRowStore } from '../../../constraints/dense/data.js';
import { grid } from '../../../runtime/webgpu/shaders.js';
import type { CommandStream } from '../../../runtime/webgpu/stream.js';
import type { DeviceLayout, Panel } from './layout.js';

/** A panel and the buffer that holds it for now. */
export interface Loaded extends Panel {
  readonly buffer: GPUBuffer;
}

/** About as much constraint data as the host converts and uploads at a time. It stays in the cache. */
const CHUNK_BYTES = 2 ** 21;
/** A shader that only streams a panel is bound by memory: an entry takes about as long as this many flops. */
export const FLOPS_PER_STREAMED_ENTRY = 32;

/** Where the panels of B lie: on the device as far as the budget goes, and on the host beyond that. */
export class ProductStore {
  private readonly roomWidth: number;
  private readonly productBuffers: GPUBuffer[] = [];
  private readonly slots: GPUBuffer[] = [];
  private readonly spilled: Float32Array<ArrayBuffer>[] = [];

  constructor(
    protected readonly stream: CommandStream,
    /** Its width may be lessened for a B with fewer columns. */
    public layout: DeviceLayout,
    protected readonly rate: number,
  ) {
    this.roomWidth = layout.width;
  }

  /** How long a shader takes that reads the panel once. */
  passSeconds({ quads }: Pick<Panel, 'quads'>): number {
    return (FLOPS_PER_STREAMED_ENTRY * 4 * quads * this.layout.width) / this.rate;
  }

  /** Has `form` write a panel of B, and keeps it. A spilled panel can be loaded once the stream has finished. */
  async storeProduct(panel: Panel, form: (target: GPUBuffer) => Promise<void>): Promise<void> {
    if (panel.index < this.layout.residentProducts) {
      this.productBuffers[panel.index] ??= this.allocate(panel);
      return form(this.productBuffers[panel.index]);
    }
    await form(this.slot(1));
    this.spilled[panel.index] ??= new Float32Array(this.bytes(panel) / 4);
    const copy = this.spilled[panel.index];
    this.stream.read(this.slot(1), copy.byteLength, (bytes, at) => copy.set(new Float32Array(bytes, at, copy.length)));
  }

  get spills(): boolean {
    return this.spilled.length > 0;
  }

  /** A panel of B. A spilled one stays loaded until the same slot is asked for again. */
  product(panel: Panel, slot: 0 | 1 = 0): Loaded {
    const copy = this.spilled[panel.index];
    if (!copy) return { ...panel, buffer: this.productBuffers[panel.index] };
    this.stream.write(this.slot(slot), copy);
    return { ...panel, buffer: this.slot(slot) };
  }

  protected slot(index: number): GPUBuffer {
    this.slots[index] ??= this.allocate(this.layout.panels[0]);
    return this.slots[index];
  }

  protected allocate(panel: Panel): GPUBuffer {
    return this.stream.buffer(this.bytes(panel));
  }

  private bytes(panel: Panel): number {
    return 16 * panel.quads * this.roomWidth;
  }
}

/** The panels of B, and those of A, which stay on the device in the room that B leaves. */
export class PanelStore extends ProductStore {
  /** As large as any panel, and free for any use. */
  readonly scratch: GPUBuffer;
  private readonly chunk: Float32Array<ArrayBuffer>;
  private readonly chunkBuffer: GPUBuffer;
  private readonly dataBuffers: GPUBuffer[] = [];
  private sparePanels: number;

  constructor(
    stream: CommandStream,
    layout: DeviceLayout,
    rate: number,
    private readonly source: DenseRowStore,
  ) {
    super(stream, layout, rate);
    this.sparePanels = layout.sparePanels;
    this.scratch = this.allocate(layout.panels[0]);
    const quads = Math.min(layout.panels[0].quads, Math.ceil(CHUNK_BYTES / (16 * layout.width)));
    this.chunk = new Float32Array(4 * quads * layout.width);
    this.chunkBuffer = stream.buffer(this.chunk.byteLength);
  }

  /** A panel of A, which is uploaded the first time, or every time if it is not to stay or has no room to. */
  async data(panel: Panel, isToStay: boolean): Promise<GPUBuffer> {
    const kept = this.dataBuffers[panel.index];
    if (kept) return kept;
    const stays = isToStay && this.sparePanels >= 1;
    const buffer = stays ? this.allocate(panel) : this.slot(0);
    await this.upload(panel, buffer);
    if (stays) {
      this.dataBuffers[panel.index] = buffer;
      this.sparePanels--;
    }
    return buffer;
  }

  /** A store for the same rows with fewer columns, which takes its room from what is left for A. */
  narrower(width: number): ProductStore {
    const { layout } = this;
    const share = width / layout.width;
    const residentProducts = Math.min(layout.panels.length, Math.floor(this.sparePanels / share));
    this.sparePanels -= share * residentProducts;
    return new ProductStore(this.stream, { ...layout, width, residentProducts, sparePanels: 0 }, this.rate);
  }

  private async upload(panel: Panel, buffer: GPUBuffer): Promise<void> {
    const { stream, chunk, chunkBuffer } = this;
    const { width } = this.layout;
    const step = chunk.length / width;
    for (let row = 0; row < panel.rows; row += step) {
      const rows = Math.min(step, panel.rows - row);
      const quads = Math.ceil(rows / 4);
      this.source.readF32(panel.first + row, rows, chunk);
      stream.write(chunkBuffer, chunk.subarray(0, rows * width));
      const parameters = [width, rows, panel.quads, row / 4];
      stream.dispatch('transpose', parameters, [chunkBuffer, buffer], grid(width * quads), this.passSeconds({ quads }));
      stream.submit();
      await stream.pace();
    }
  }
}

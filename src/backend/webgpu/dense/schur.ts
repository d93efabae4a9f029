import type { DenseRowStore } from '../../../constraints/dense/data.js';
import { type BlockFactor, type DenseSchur, type Precision, schurFlops } from '../../../constraints/dense/group.js';
import { scale as scaleVector } from '../../../linalg/dense/vector.js';
import type { Checkpoint } from '../../../runtime/checkpoint.js';
import type { CommandStream } from '../../../runtime/webgpu/stream.js';
import type { GpuContext } from '../context.js';
import { Guard } from '../guard.js';
import { factorNorm, factorScale, magnitude } from '../range.js';
import { DeviceCongruence } from './congruence.js';
import { GramBuilder } from './gram.js';
import { type MemoryLimits, planLayout } from './layout.js';
import { PanelStore } from './store.js';
import { VectorProducts } from './vectors.js';

/** Below this order most of a workgroup has nothing to do, and only the register variant lets it stop early. */
const SMALLEST_TILED_ORDER = 24;

/** One group on the device, on the f32 and split rungs. Every result is checked, and a bad one is a `GpuFault`. */
export class GpuSchur implements DenseSchur {
  private readonly store: PanelStore;
  private readonly congruence: DeviceCongruence;
  private readonly products: VectorProducts;
  private readonly builder: GramBuilder;
  private readonly guard: Guard;
  /** What 1 stands for in the B on the device. */
  private unit = NaN;

  constructor(
    private readonly context: GpuContext,
    private readonly stream: CommandStream,
    private readonly data: DenseRowStore,
    limits: MemoryLimits,
  ) {
    const { orders } = data.group;
    this.store = new PanelStore(stream, planLayout(data.rows, data.width, limits), context.rate, data);
    const variant = orders.some((n) => n >= SMALLEST_TILED_ORDER) ? context.variant : 'registers';
    this.congruence = new DeviceCongruence(stream, orders, variant, context.rate);
    this.products = new VectorProducts(stream, this.store);
    this.builder = new GramBuilder(context, stream, this.store, this.products);
    this.guard = new Guard(context.ws, data, this.products);
  }

  async assemble(
    factors: readonly BlockFactor[],
    precision: Precision,
    gram: Float64Array,
    checkpoint: Checkpoint,
  ): Promise<void> {
    const { stream, data } = this;
    const { ws, report } = this.context;
    const norms = Float64Array.from(factors, factorNorm);
    const scale = factorScale(norms);
    this.unit = scale ** -2;
    // Factors that are not finite stay off the device, which would get the blame, and give NaN as they do on the CPU.
    for (let i = 0; i < data.rows; i++) gram.fill(0 * scale, i * data.rows, i * data.rows + i + 1);
    if (Number.isNaN(scale)) return;
    await stream.interruptibly(checkpoint, async () => {
      await this.formProducts(factors, scale);
      const hostFlops = await this.builder.add(gram, precision === 'split', checkpoint);
      stream.submit();
      this.guard.prepare(factors, norms, scale);
      await stream.finish();
      await this.guard.checkAssembly(gram);
      report.gpuFlops += schurFlops(data.group.orders, data.rows) - hostFlops;
    });
    for (let i = 0; i < data.rows; i++) {
      // Twice, because the square of the unit may lie outside the range of f64.
      const row = gram.subarray(i * data.rows, i * data.rows + i + 1);
      scaleVector(ws, row, this.unit, row);
      scaleVector(ws, row, this.unit, row);
    }
  }

  async multiply(vectors: readonly Float64Array[], results: readonly Float64Array[]): Promise<void> {
    if (this.onDevice) await this.products.multiply({ vectors, results });
    this.accept(vectors, results, (vector, result) => this.guard.checkProduct(vector, result));
  }

  async multiplyTransposed(vectors: readonly Float64Array[], results: readonly Float64Array[]): Promise<void> {
    if (this.onDevice) await this.products.multiplyTransposed({ vectors, results });
    this.accept(vectors, results, (vector, result) => this.guard.checkTransposedProduct(vector, result));
  }

  private get onDevice(): boolean {
    return !Number.isNaN(this.unit);
  }

  /** Checks each result, and brings it back from the device's units. */
  private accept(
    vectors: readonly Float64Array[],
    results: readonly Float64Array[],
    check: (vector: Float64Array, result: Float64Array) => void,
  ): void {
    const { unit } = this;
    for (const [k, result] of results.entries()) {
      // With a larger vector the sums may overflow in f64, through no fault of the device.
      if (this.onDevice && magnitude(vectors[k]) < 2 ** 900) check(vectors[k], result);
      for (let i = 0; i < result.length; i++) result[i] *= unit;
    }
  }

  private async formProducts(factors: readonly BlockFactor[], scale: number): Promise<void> {
    const { store, congruence } = this;
    congruence.setFactors(factors, scale);
    for (const panel of store.layout.panels) {
      const source = await store.data(panel);
      await store.storeProduct(panel, (target) => congruence.form(panel, source, store.scratch, target));
    }
    if (store.spills) await this.stream.finish();
  }
}

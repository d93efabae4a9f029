import type { DenseRowStore } from '../../../constraints/dense/data.js';
import {
  type BlockFactor,
  type DenseSchur,
  type PartialTerms,
  type Precision,
  schurFlops,
} from '../../../constraints/dense/group.js';
import { clearLower } from '../../../linalg/dense/matrix.js';
import { scale as scaleVector } from '../../../linalg/dense/vector.js';
import { magnitude } from '../../../linalg/webgpu/range.js';
import type { VectorPair } from '../../../linalg/webgpu/vector-pair.js';
import type { Checkpoint } from '../../../runtime/checkpoint.js';
import type { CommandStream } from '../../../runtime/webgpu/stream.js';
import type { GpuContext } from '../context.js';
import type { Placement } from '../placement.js';
import { DeviceCongruence } from './congruence.js';
import { GramBuilder } from './gram.js';
import { Guard } from './guard.js';
import { planLayout } from './layout.js';
import { DevicePartial } from './partial.js';
import { fullProbe } from './probes.js';
import { factorNorm, factorScale } from './range.js';
import { PanelStore } from './store.js';
import { VectorProducts } from './vectors.js';

/** Below this order most of a workgroup has nothing to do, and only the register variant lets it stop early. */
const SMALLEST_TILED_ORDER = 24;

/** One group on the device, on the f32 and split rungs. Every result is checked, and a bad one is a `GpuFault`. */
export class GpuSchur implements Omit<DenseSchur, 'prices'> {
  readonly products: VectorProducts;
  readonly guard: Guard;
  /** What 1 stands for in the B on the device. */
  unit = NaN;
  private readonly context: GpuContext;
  private readonly stream: CommandStream;
  private readonly store: PanelStore;
  private readonly congruence: DeviceCongruence;
  private readonly builder: GramBuilder;
  private partial: DevicePartial | undefined;
  /** While B is a copy of the data, the scale of the identity that it was formed with. */
  private dataScale: number | undefined;

  constructor(
    placement: Placement,
    private readonly data: DenseRowStore,
  ) {
    const { context, stream } = placement;
    const limits = placement.limitsOf(data);
    this.context = context;
    this.stream = stream;
    const { orders } = data.group;
    this.store = new PanelStore(stream, planLayout(data.rows, data.width, limits), context.rate, data);
    const variant = orders.some((n) => n >= SMALLEST_TILED_ORDER) ? context.variant : 'registers';
    this.congruence = new DeviceCongruence(stream, orders, variant, context.rate);
    this.products = new VectorProducts(stream, this.store);
    this.builder = new GramBuilder(context, stream, this.store);
    this.guard = new Guard(context.ws, data, this.products);
  }

  async assemble(
    factors: readonly BlockFactor[],
    precision: Precision,
    gram: Float64Array,
    checkpoint: Checkpoint,
  ): Promise<void> {
    this.dataScale = undefined;
    if (await this.form(factors, precision, gram, checkpoint, true)) this.countFlops();
  }

  async assembleData(gram: Float64Array, checkpoint: Checkpoint): Promise<void> {
    const [n] = this.data.group.orders;
    const identity = { lower: new Float64Array(n * n), pivots: new Int32Array(n).map((_, i) => i) };
    for (let i = 0; i < n; i++) identity.lower[i * n + i] = 1;
    // B takes the place of A.
    this.dataScale = await this.form([identity], 'f32', gram, checkpoint, false);
  }

  async assemblePartial(terms: PartialTerms, gram: Float64Array, checkpoint: Checkpoint): Promise<void> {
    const { context, stream, data, store } = this;
    if (!this.dataScale) await this.assembleData(gram, checkpoint);
    clearLower(context.ws, gram, data.rows);
    if (terms.rank > 0) {
      this.partial ??= new DevicePartial(context, stream, data, store);
      const { partial, dataScale } = this;
      await stream.interruptibly(checkpoint, () => partial.add(terms, dataScale as number, gram));
      this.leaveDeviceUnits(gram);
    }
    this.countFlops();
  }

  async multiply(vectors: readonly Float64Array[], results: readonly Float64Array[]): Promise<void> {
    const { wide, tall } = this.products;
    await this.transform(wide, vectors, () => this.products.multiply(), tall, results);
    this.accept(vectors, results, (vector, result) => this.guard.productCheck(vector)(result));
  }

  async multiplyTransposed(vectors: readonly Float64Array[], results: readonly Float64Array[]): Promise<void> {
    const { wide, tall } = this.products;
    await this.transform(tall, vectors, () => this.products.multiplyTransposed(), wide, results);
    this.accept(vectors, results, (vector, result) => this.guard.checkTransposedProduct(vector, result));
  }

  private async transform(
    from: VectorPair,
    vectors: readonly Float64Array[],
    work: () => Promise<void>,
    to: VectorPair,
    results: readonly Float64Array[],
  ): Promise<void> {
    if (!this.onDevice) return;
    const sizes = vectors.map(magnitude);
    from.write(vectors, sizes);
    await work();
    to.read(results, sizes);
    await this.stream.finish();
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

  /** Forms B and its Gram matrix. Returns the scale of the factors on the device, which is NaN if they are not finite. */
  private async form(
    factors: readonly BlockFactor[],
    precision: Precision,
    gram: Float64Array,
    checkpoint: Checkpoint,
    keepsData: boolean,
  ): Promise<number> {
    const { stream, data, guard, builder } = this;
    const norms = Float64Array.from(factors, factorNorm);
    const scale = factorScale(norms);
    this.unit = scale ** -2;
    // Factors that are not finite stay off the device, which would get the blame, and give NaN as they do on the CPU.
    for (let i = 0; i < data.rows; i++) gram.fill(0 * scale, i * data.rows, i * data.rows + i + 1);
    if (Number.isNaN(scale)) return scale;
    await stream.interruptibly(checkpoint, async () => {
      await this.formProducts(factors, scale, keepsData);
      await guard.startSurvey(fullProbe(factors, scale));
      if (precision === 'split') {
        await stream.finish();
        await builder.addSplit(gram, guard.survey);
      } else await builder.add(gram);
      stream.submit();
      guard.sampleData(norms, scale);
      await stream.finish();
      guard.checkAssembly(gram);
    });
    this.leaveDeviceUnits(gram);
    return scale;
  }

  private leaveDeviceUnits(gram: Float64Array): void {
    const { rows } = this.data;
    for (let i = 0; i < rows; i++) {
      // Twice, because the square of the unit may lie outside the range of f64.
      const row = gram.subarray(i * rows, i * rows + i + 1);
      scaleVector(this.context.ws, row, this.unit, row);
      scaleVector(this.context.ws, row, this.unit, row);
    }
  }

  /** A partial matrix counts as the full one that it stands for. */
  private countFlops(): void {
    this.context.report.gpuFlops += schurFlops(this.data.group.orders, this.data.rows);
  }

  private async formProducts(factors: readonly BlockFactor[], scale: number, keepsData: boolean): Promise<void> {
    const { store, congruence } = this;
    congruence.setFactors(factors, scale);
    for (const panel of store.layout.panels) {
      const source = await store.data(panel, keepsData);
      await store.storeProduct(panel, (target) => congruence.form(panel, source, store.scratch, target));
    }
    if (store.spills) await this.stream.finish();
  }
}

import type { CommandStream } from '../../../runtime/webgpu/stream.js';
import { heavyColumns } from '../../heavy.js';
import type { GpuContext } from '../context.js';
import type { Survey } from './guard.js';
import type { ProductStore } from './store.js';
import { type ColumnList, FloatSum, IntegerSum, type PanelSum } from './sums.js';

/** The Schur matrix from the B on the device, on either rung. It is complete once the stream has finished. */
export class GramBuilder {
  private readonly floatSum: FloatSum;
  private exactSum: IntegerSum | undefined;
  /** Every column of B once, the heavy ones first. */
  private readonly order: Uint32Array<ArrayBuffer>;
  private readonly list: GPUBuffer;
  private readonly heavyCount: number;

  constructor(
    private readonly context: GpuContext,
    private readonly stream: CommandStream,
    private readonly store: ProductStore,
  ) {
    const { rows, width } = store.layout;
    this.floatSum = new FloatSum(stream, store.layout, context.variant, context.rate);
    this.heavyCount = Math.min(rows, width);
    this.order = new Uint32Array(width).map((_, column) => column);
    this.list = stream.buffer(this.order.byteLength);
    stream.write(this.list, this.order);
  }

  /** Adds B Bᵀ to `gram` on the f32 rung. */
  add(gram: Float64Array): Promise<void> {
    return this.addPairs(this.floatSum, { list: this.list, begin: 0, end: this.order.length }, gram);
  }

  /** Likewise on the split rung. */
  addSplit(gram: Float64Array, { norms, columnWeights }: Survey): Promise<void> {
    this.putHeavyFirst(columnWeights);
    return this.addExactFirst(gram, norms, this.heavyCount);
  }

  /** Likewise with the first `heavyCount` columns of the list summed exactly. `norms` are those of B's rows. */
  async addExactFirst(gram: Float64Array, norms: Float64Array, heavyCount: number): Promise<void> {
    const { stream, store, list } = this;
    this.exactSum ??= new IntegerSum(stream, store.layout, await this.context.calibration.rate('exact'));
    this.exactSum.setNorms(norms);
    await this.addPairs(this.exactSum, { list, begin: 0, end: heavyCount }, gram);
    await this.addPairs(this.floatSum, { list, begin: heavyCount, end: store.layout.width }, gram);
  }

  private async addPairs(sum: PanelSum, columns: ColumnList, gram: Float64Array): Promise<void> {
    if (columns.begin === columns.end) return;
    const { store } = this;
    const { panels, rows } = store.layout;
    for (const panel of panels) {
      const left = store.product(panel, 0);
      for (const other of panels.slice(0, panel.index + 1)) {
        await sum.sum(left, other === panel ? left : store.product(other, 1), columns);
        sum.collect(panel, other, { gram, order: rows });
      }
    }
  }

  private putHeavyFirst(weights: Float64Array): void {
    const { order, heavyCount } = this;
    if (heavyCount === order.length) return;
    const heavy = heavyColumns(weights, heavyCount);
    order.set(heavy);
    for (let column = 0, seen = 0; column < order.length; column++) {
      if (heavy[seen] === column) seen++;
      else order[heavyCount + column - seen] = column;
    }
    this.stream.write(this.list, order);
  }
}

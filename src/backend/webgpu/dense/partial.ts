// The kept terms of a partial Schur matrix on the device, by shaders/backend/partial.wgsl.
import type { DenseRowStore } from '../../../constraints/dense/data.js';
import { largestRank, type PartialTerms } from '../../../constraints/dense/group.js';
import { safeNorm } from '../../../linalg/webgpu/range.js';
import { triangle } from '../../../problem/packed.js';
import { MAX_WORKGROUPS } from '../../../runtime/webgpu/shaders.js';
import { type CommandStream, DISPATCH_SECONDS } from '../../../runtime/webgpu/stream.js';
import type { GpuContext } from '../context.js';
import { TILE_COLUMNS, TILE_QUADS } from './congruence.js';
import { GramBuilder } from './gram.js';
import { Guard } from './guard.js';
import { type Panel, roundUp } from './layout.js';
import { partialProbe } from './probes.js';
import type { PanelStore, ProductStore } from './store.js';
import { VectorProducts } from './vectors.js';

export class DevicePartial {
  private readonly n: number;
  private readonly columns: ProductStore;
  private readonly builder: GramBuilder;
  private readonly guard: Guard;
  /** [U Γ], row by row. */
  private readonly factors: GPUBuffer;

  /** The B in `source` has to be a copy of the data whenever this is used. */
  constructor(
    private readonly context: GpuContext,
    private readonly stream: CommandStream,
    data: DenseRowStore,
    private readonly source: PanelStore,
  ) {
    const [n] = data.group.orders;
    const rank = largestRank(n, data.rows);
    const width = triangle(rank) + n * rank;
    this.n = n;
    this.columns = source.narrower(width);
    this.builder = new GramBuilder(context, stream, this.columns);
    this.guard = new Guard(context.ws, data, new VectorProducts(stream, this.columns), width);
    this.factors = stream.buffer(4 * n * roundUp(rank + n, 4));
  }

  /** Adds the terms to `gram` and checks them, in the device's units, in which the copy is svec(A) times `scale`². */
  async add(terms: PartialTerms, scale: number, gram: Float64Array): Promise<void> {
    const { stream, source, columns, guard, n } = this;
    const { rank, kept, rest } = terms;
    this.upload(terms);
    columns.layout = { ...columns.layout, width: triangle(rank) + n * rank };
    for (const panel of columns.layout.panels) {
      await this.runStage(0, rank, panel, source.product(panel).buffer, source.scratch);
      await columns.storeProduct(panel, (target) => this.runStage(1, rank, panel, source.scratch, target));
    }
    if (columns.spills) await stream.finish();
    await guard.startSurvey(partialProbe(terms, n, scale));
    await stream.finish();
    await this.builder.addExactFirst(gram, guard.survey.norms, triangle(rank));
    stream.submit();
    guard.sampleData(Float64Array.of(Math.SQRT2 * Math.hypot(safeNorm(kept), safeNorm(rest))), scale);
    await stream.finish();
    guard.checkAssembly(gram);
  }

  private upload({ rank, kept, rest }: PartialTerms): void {
    const { n } = this;
    const stride = roundUp(rank + n, 4);
    const values = new Float32Array(n * stride);
    for (let k = 0; k < n; k++) {
      for (let j = 0; j < rank; j++) values[k * stride + j] = kept[j * n + k];
      values.set(rest.subarray(k * n, k * n + k + 1), k * stride + rank);
    }
    this.stream.write(this.factors, values);
  }

  private async runStage(stage: 0 | 1, rank: number, { quads }: Panel, from: GPUBuffer, to: GPUBuffer): Promise<void> {
    const { stream, n } = this;
    const { variant, rate } = this.context;
    const [lines, columns] = stage === 0 ? [n, rank] : [rank, rank + n];
    const tiles = Math.ceil(columns / TILE_COLUMNS);
    const across = Math.ceil(quads / TILE_QUADS);
    const secondsEach = (2 * TILE_COLUMNS * 4 * TILE_QUADS * across * n) / rate;
    const step = Math.min(MAX_WORKGROUPS, Math.ceil(DISPATCH_SECONDS / secondsEach));
    for (let first = 0; first < lines * tiles; first += step) {
      const jobs = Math.min(step, lines * tiles - first);
      const parameters = [quads, n, rank, stage, first, tiles];
      stream.dispatch(`partial-${variant}`, parameters, [this.factors, from, to], [across, jobs], jobs * secondsEach);
      await stream.pace();
    }
  }
}

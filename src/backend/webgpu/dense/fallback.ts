import type { DenseRowStore } from '../../../constraints/dense/data.js';
import type { BlockFactor, DenseSchur, PartialTerms, Precision, Prices } from '../../../constraints/dense/group.js';
import type { Checkpoint } from '../../../runtime/checkpoint.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import { createCpuSchur } from '../../cpu/schur.js';
import type { Placement } from '../placement.js';
import type { GpuSession } from '../session.js';
import { devicePrices } from './prices.js';
import { GpuSchur } from './schur.js';

type Product = 'multiply' | 'multiplyTransposed';

/** Forms a B, on the device or on the CPU, and a matrix with it. */
type Assembly = (schur: Omit<DenseSchur, 'prices'>, gram: Float64Array) => Promise<void>;

/** A B on the device, and how to form it again. */
interface Formed {
  readonly placement: Placement;
  readonly gpu: GpuSchur;
  readonly again: Assembly;
}

/** A group that is on the device while that works, and on the CPU for the f64 rung and after a fault. */
export class FallbackSchur implements DenseSchur {
  private readonly cpu: DenseSchur;
  /** Undefined while the current B is the CPU's. */
  private formed: Formed | undefined;

  constructor(
    private readonly ws: Workspace,
    private readonly data: DenseRowStore,
    private readonly session: GpuSession,
  ) {
    this.cpu = createCpuSchur(ws, data);
  }

  /** The current B, if it is on the device. */
  get onDevice(): GpuSchur | undefined {
    const { formed } = this;
    return formed?.placement === this.session.placement ? formed?.gpu : undefined;
  }

  async assemble(
    factors: readonly BlockFactor[],
    precision: Precision,
    gram: Float64Array,
    checkpoint: Checkpoint,
  ): Promise<void> {
    const on = (rung: Precision): Assembly => {
      return (schur, out) => schur.assemble(factors, rung, out, checkpoint);
    };
    this.formed = undefined;
    return precision === 'f64' ? on(precision)(this.cpu, gram) : this.form(on(precision), gram, on('f32'));
  }

  assembleData(gram: Float64Array, checkpoint: Checkpoint): Promise<void> {
    return this.form((schur, out) => schur.assembleData(out, checkpoint), gram);
  }

  assemblePartial(terms: PartialTerms, gram: Float64Array, checkpoint: Checkpoint): Promise<void> {
    const again: Assembly = (schur, out) => schur.assembleData(out, checkpoint);
    return this.form((schur, out) => schur.assemblePartial(terms, out, checkpoint), gram, again);
  }

  prices(): Prices {
    const { data, session } = this;
    return session.placement
      ? devicePrices(session.placement.context, data.group.orders[0], data.rows)
      : this.cpu.prices();
  }

  multiply(vectors: readonly Float64Array[], results: readonly Float64Array[]): Promise<void> {
    return this.product('multiply', vectors, results);
  }

  multiplyTransposed(vectors: readonly Float64Array[], results: readonly Float64Array[]): Promise<void> {
    return this.product('multiplyTransposed', vectors, results);
  }

  private async form(assembly: Assembly, gram: Float64Array, again: Assembly = assembly): Promise<void> {
    const { data } = this;
    this.formed = undefined;
    if (data.rows > 0) {
      await this.session.insist(async (placement) => {
        const gpu = placement.keep(this, () => new GpuSchur(placement, data));
        await assembly(gpu, gram);
        this.formed = { placement, gpu, again };
      });
    }
    if (!this.formed) await assembly(this.cpu, gram);
  }

  private async product(
    kind: Product,
    vectors: readonly Float64Array[],
    results: readonly Float64Array[],
  ): Promise<void> {
    while (this.formed) {
      const gpu = this.onDevice;
      if (gpu && (await this.session.attempt(() => gpu[kind](vectors, results)))) return;
      await this.formAgain(this.formed);
    }
    await this.cpu[kind](vectors, results);
  }

  /** B went with its placement. The Schur matrix had passed its check, so the new one is neither needed nor counted. */
  private async formAgain({ again }: Formed): Promise<void> {
    const { report } = this.session;
    const { gpuFlops } = report;
    const gram = this.ws.f64(this.data.rows ** 2);
    await this.form(again, gram).finally(() => this.ws.free(gram));
    report.gpuFlops = gpuFlops;
  }
}

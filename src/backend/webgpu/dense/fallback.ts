import type { DenseRowStore } from '../../../constraints/dense/data.js';
import type { BlockFactor, DenseSchur, Precision } from '../../../constraints/dense/group.js';
import type { Checkpoint } from '../../../runtime/checkpoint.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import { createCpuSchur } from '../../cpu/schur.js';
import type { Placement } from '../placement.js';
import type { GpuSession } from '../session.js';
import { GpuSchur } from './schur.js';

type Product = 'multiply' | 'multiplyTransposed';

/** A B on the device, and what it was formed from. The factors are the caller's own. */
interface Formed {
  readonly placement: Placement;
  readonly gpu: GpuSchur;
  readonly factors: readonly BlockFactor[];
  readonly checkpoint: Checkpoint;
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
    const { data } = this;
    this.formed = undefined;
    if (precision !== 'f64' && data.rows > 0) {
      await this.session.insist(async (placement) => {
        const gpu = placement.keep(this, () => new GpuSchur(placement, data));
        await gpu.assemble(factors, precision, gram, checkpoint);
        this.formed = { placement, gpu, factors, checkpoint };
      });
    }
    if (!this.formed) await this.cpu.assemble(factors, precision, gram, checkpoint);
  }

  multiply(vectors: readonly Float64Array[], results: readonly Float64Array[]): Promise<void> {
    return this.product('multiply', vectors, results);
  }

  multiplyTransposed(vectors: readonly Float64Array[], results: readonly Float64Array[]): Promise<void> {
    return this.product('multiplyTransposed', vectors, results);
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
  private async formAgain({ factors, checkpoint }: Formed): Promise<void> {
    const { report } = this.session;
    const { gpuFlops } = report;
    const gram = this.ws.f64(this.data.rows ** 2);
    await this.assemble(factors, 'f32', gram, checkpoint).finally(() => this.ws.free(gram));
    report.gpuFlops = gpuFlops;
  }
}

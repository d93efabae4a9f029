import type { DenseRowStore } from '../../constraints/dense/data.js';
import type { BlockFactor, DenseSchur, Precision } from '../../constraints/dense/group.js';
import type { Checkpoint } from '../../runtime/checkpoint.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { createCpuSchur } from '../cpu/schur.js';

/** Runs `work` on one group's part of the device. Resolves to false, having said why, if the device has failed. */
export type DeviceAttempt = (work: (schur: DenseSchur) => Promise<void>) => Promise<boolean>;

type Product = 'multiply' | 'multiplyTransposed';

/** A group that is on the device while that works, and on the CPU for the f64 rung and after a fault. */
export class FallbackSchur implements DenseSchur {
  private readonly cpu: DenseSchur;
  /** What the B on the device was formed from, while that is the current one. The factors are the caller's own. */
  private onDevice: { factors: readonly BlockFactor[]; checkpoint: Checkpoint } | undefined;

  constructor(
    private readonly ws: Workspace,
    private readonly data: DenseRowStore,
    private readonly attempt: DeviceAttempt,
  ) {
    this.cpu = createCpuSchur(ws, data);
  }

  async assemble(
    factors: readonly BlockFactor[],
    precision: Precision,
    gram: Float64Array,
    checkpoint: Checkpoint,
  ): Promise<void> {
    this.onDevice = undefined;
    if (precision !== 'f64' && (await this.attempt((gpu) => gpu.assemble(factors, precision, gram, checkpoint)))) {
      this.onDevice = { factors, checkpoint };
    } else {
      await this.cpu.assemble(factors, precision, gram, checkpoint);
    }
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
    if (this.onDevice) {
      if (await this.attempt((gpu) => gpu[kind](vectors, results))) return;
      await this.formAgain(this.onDevice.factors, this.onDevice.checkpoint);
    }
    await this.cpu[kind](vectors, results);
  }

  /** B went with the device. The Schur matrix had passed its check, so the new one is not needed. */
  private async formAgain(factors: readonly BlockFactor[], checkpoint: Checkpoint): Promise<void> {
    const gram = this.ws.f64(this.data.rows ** 2);
    await this.assemble(factors, 'f32', gram, checkpoint).finally(() => this.ws.free(gram));
  }
}

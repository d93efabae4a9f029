import type { Workspace } from '../../linalg/workspace.js';
import type { BlockFactor, Checkpoint, DenseSchur, Precision } from '../backend.js';
import type { DenseData } from '../cpu/data.js';
import { createCpuSchur } from '../cpu/schur.js';

/** Runs `work` on one group's part of the device. Resolves to false, having said why, if the device has failed. */
export type DeviceAttempt = (work: (schur: DenseSchur) => Promise<void>) => Promise<boolean>;

type Product = 'multiply' | 'multiplyTransposed';

/** A group that is on the device while that works, and on the CPU for the f64 rung and after a fault. */
export class FallbackSchur implements DenseSchur {
  private readonly cpu: DenseSchur;
  /** What the B on the device was formed from, while that is the current one. */
  private onDevice: { factors: BlockFactor[]; checkpoint: Checkpoint } | undefined;

  constructor(
    private readonly ws: Workspace,
    private readonly data: DenseData,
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
      const copies = factors.map(({ lower, pivots }) => ({ lower: lower.slice(), pivots: pivots.slice() }));
      this.onDevice = { factors: copies, checkpoint };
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
  private async formAgain(copies: readonly BlockFactor[], checkpoint: Checkpoint): Promise<void> {
    const { ws } = this;
    const factors = copies.map(({ lower, pivots }) => {
      const factor = { lower: ws.f64(lower.length), pivots: ws.i32(pivots.length) };
      factor.lower.set(lower);
      factor.pivots.set(pivots);
      return factor;
    });
    const gram = ws.f64(this.data.rows ** 2);
    await this.assemble(factors, 'f32', gram, checkpoint);
    ws.free(gram);
    for (const { lower, pivots } of factors) ws.free(lower, pivots);
  }
}

import type { DenseRowStore } from '../../constraints/dense/data.js';
import type { SchurSummand } from '../../constraints/part.js';
import { DeviceTriangle } from '../../linalg/webgpu/triangle.js';
import { CommandStream, largestBuffer } from '../../runtime/webgpu/stream.js';
import { trialBytes } from './calibration.js';
import type { GpuContext } from './context.js';
import type { MemoryLimits } from './dense/layout.js';

/** What a solve would have the device do. */
export interface DeviceLoad {
  readonly groups: readonly DenseRowStore[];
  /** The order of M, or 0 if the host is to factor it. */
  readonly order: number;
  /** The summands of M that the device may be able to form. */
  readonly summands?: readonly SchurSummand[];
  /** What the host would spend on all this in one iteration. */
  readonly flops: number;
}

/** The share of a budget that is left for partial sums, vectors and staging. */
const RESERVE = 1 / 4;

/** All that one solve keeps on the device under one memory budget. Running out of memory discards it whole. */
export class Placement {
  readonly stream: CommandStream;
  readonly bufferBytes: number;
  /** Whether M and its factor fit. They have first call on the budget, because dense data can be streamed. */
  readonly holdsFactor: boolean;
  private readonly denseBytes: number;
  private readonly kept = new Map<object, unknown>();

  constructor(
    readonly context: GpuContext,
    readonly load: DeviceLoad,
    readonly budgetBytes: number,
  ) {
    const { device, report, settings } = context;
    const { gpuMemory } = settings;
    this.stream = new CommandStream(device, report, gpuMemory, gpuMemory && trialBytes(gpuMemory));
    this.bufferBytes = settings.bufferBytes ?? largestBuffer(device);
    const usable = (1 - RESERVE) * budgetBytes;
    const factorBytes = DeviceTriangle.bytes(load.order);
    const room = load.groups.length > 0 ? usable / 2 : usable;
    this.holdsFactor = load.order > 0 && factorBytes <= room && DeviceTriangle.fits(load.order, this.bufferBytes);
    this.denseBytes = usable - (this.holdsFactor ? factorBytes : 0);
  }

  /** The groups share what is left for them by their size. */
  limitsOf({ rows, width }: DenseRowStore): MemoryLimits {
    const share = (rows * width) / this.load.groups.reduce((sum, group) => sum + group.rows * group.width, 0);
    const budgetBytes = this.context.settings.budgetBytes ?? this.denseBytes;
    return { bufferBytes: this.bufferBytes, budgetBytes: share * budgetBytes, sumBytes: share * this.scratchBytes };
  }

  /** The most for one buffer of partial sums, or for one read-back. */
  get scratchBytes(): number {
    return Math.min(this.bufferBytes, (RESERVE * this.budgetBytes) / 8);
  }

  /** What `owner` has here, which is made the first time that it asks. */
  keep<T>(owner: object, make: () => T): T {
    if (!this.kept.has(owner)) this.kept.set(owner, make());
    return this.kept.get(owner) as T;
  }
}

import type { BackendReport } from '../../constraints/dense/group.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { Variant } from '../../runtime/webgpu/shaders.js';
import type { Calibration } from './calibration.js';
import type { MemoryLimits } from './dense/layout.js';

/** Choices that are otherwise made by measuring, or by the device's limits. Tests and benchmarks pin them. */
export interface GpuSettings extends Partial<MemoryLimits> {
  /** The caller's bound on all that is held on the device. */
  readonly gpuMemory?: number;
  readonly variant?: Variant;
}

/** What all of one solve's work on a device shares. */
export interface GpuContext {
  readonly ws: Workspace;
  readonly device: GPUDevice;
  readonly report: BackendReport;
  readonly calibration: Calibration;
  readonly settings: GpuSettings;
  readonly variant: Variant;
  /** The variant's flops a second. */
  readonly rate: number;
  /** The seconds that a round trip takes. */
  readonly latency: number;
  readonly software: boolean;
}

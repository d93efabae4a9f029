import type { Workspace } from '../../linalg/workspace.js';
import type { BackendReport } from '../backend.js';
import type { Calibration } from './calibration.js';
import type { MemoryLimits } from './layout.js';
import type { Variant } from './shaders.js';

/** Choices that are otherwise made by measuring, or by the device's limits. Tests and benchmarks pin them. */
export interface GpuSettings extends Partial<MemoryLimits> {
  readonly variant?: Variant;
  readonly exactSum?: 'device' | 'host';
}

/** What the groups of one solve share. */
export interface GpuContext {
  readonly ws: Workspace;
  readonly device: GPUDevice;
  readonly report: BackendReport;
  readonly calibration: Calibration;
  readonly settings: GpuSettings;
  readonly variant: Variant;
  /** The variant's flops a second. */
  readonly rate: number;
}

// Puts a solve's Newton system together, on the backend that suits it.
import type { Constraints } from '../constraints/constraints.js';
import type { BackendReport, Precision } from '../constraints/dense/group.js';
import { RefinedSystem } from '../newton/refined-system.js';
import { Rungs } from '../newton/rungs.js';
import type { NewtonSystem, SystemClock } from '../newton/system.js';
import { hostFactorization } from './cpu/factorizations.js';
import { type BackendOptions, openBackend } from './open.js';

/** Below this many flops in a Schur matrix, f32 saves the CPU less than its refinement costs. */
const WORTH_F32 = 2e6;

export interface SystemOptions extends BackendOptions {
  readonly precision: 'auto' | Precision;
}

export interface OpenSystem {
  readonly system: NewtonSystem;
  /** What has been done so far, and where. */
  report(): BackendReport & { gpuShare: number };
  dispose(): Promise<void>;
}

export async function openSystem(
  constraints: Constraints,
  options: SystemOptions,
  clock: SystemClock,
): Promise<OpenSystem> {
  const { precision, device } = options;
  const { denseFlops } = constraints;
  const groups = constraints.dense.map(({ data }) => data);
  // The f64 rung always runs on the CPU.
  const backend = options.backend === 'auto' && precision === 'f64' ? 'cpu' : options.backend;
  const { schurs, report, dispose } = await openBackend(constraints.cone.ws, groups, { backend, device });
  try {
    const lowest = report.backend === 'webgpu' || denseFlops >= WORTH_F32 ? 'f32' : 'f64';
    const rungs = new Rungs(denseFlops === 0 ? 'f64' : precision === 'auto' ? lowest : precision, precision !== 'auto');
    const factorization = hostFactorization(constraints, (data) => schurs[groups.indexOf(data)], clock);
    const system = new RefinedSystem(constraints, factorization, rungs, clock);
    const gpuShare = (): number => (system.flops > 0 ? Math.min(1, report.gpuFlops / system.flops) : 0);
    return { system, report: () => ({ ...report, gpuShare: gpuShare() }), dispose };
  } catch (error) {
    await dispose();
    throw error;
  }
}

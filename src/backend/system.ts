// Puts a solve's Newton system together, on the backend that suits it.
import type { Constraints } from '../constraints/constraints.js';
import type { BackendReport, Precision } from '../constraints/dense/group.js';
import { isWorthSending } from '../constraints/low-rank/summand.js';
import { RefinedSystem } from '../newton/refined-system.js';
import { Rungs } from '../newton/rungs.js';
import type { NewtonSystem, SystemClock } from '../newton/system.js';
import { hostFactorization } from './cpu/factorizations.js';
import { type BackendOptions, idleBackend, openBackend } from './open.js';

/** Below this many flops in a Schur matrix, f32 saves the CPU less than its refinement costs. */
const WORTH_F32 = 2e6;
/** With fewer constraints, the host factors M in less time than a round trip to the device takes. */
const LEAST_DEVICE_ORDER = 128;

export interface SystemOptions extends BackendOptions {
  readonly precision: 'auto' | Precision;
  /** Why the system will not be used at all, if it will not. */
  readonly unused?: string;
  readonly gpuMemory?: number;
}

export type SystemReport = BackendReport & { gpuShare: number };

export interface OpenSystem {
  readonly system: NewtonSystem;
  /** What has been done so far, and where. */
  report(): SystemReport;
  dispose(): Promise<void>;
}

/** Why M is to be factored on the host whatever the device, if it is. */
function reasonForHost(constraints: Constraints, precision: SystemOptions['precision']): string | undefined {
  const { count, dense, lowRank, route } = constraints;
  const hasFactors = lowRank.some(({ summand }) => isWorthSending(summand));
  if (precision === 'f64') return 'the precision f64 is one that only the CPU has';
  if (route.kind === 'sparse') return 'the Schur matrix is sparse, and the CPU factors it as such';
  if (count >= (dense.length > 0 || hasFactors ? 1 : LEAST_DEVICE_ORDER)) return undefined;
  return `the problem has little dense data, and its Schur matrix, of order ${count}, is under the ${LEAST_DEVICE_ORDER} that repay a round trip`;
}

/** Adds a warning if the caller asked for a GPU, and one was at hand but did nothing. */
function withIdleWarning(report: BackendReport, { backend, unused }: SystemOptions, flops: number): BackendReport {
  if (backend !== 'webgpu' || report.backend !== 'webgpu' || report.gpuFlops > 0) return report;
  const reason =
    unused || (flops > 0 && report.idleReason) || 'the solve ended before a Schur matrix had been factored';
  return { ...report, warnings: [...report.warnings, `The GPU did no work: ${reason}.`] };
}

/** The report of a solve that needed no Newton system, for the reason `unused`. */
export async function reportWithoutSystem(options: SystemOptions): Promise<SystemReport> {
  return { ...withIdleWarning(await idleBackend(options), options, 0), gpuShare: 0 };
}

export async function openSystem(
  constraints: Constraints,
  options: SystemOptions,
  clock: SystemClock,
): Promise<OpenSystem> {
  const { precision, device, gpuMemory } = options;
  const { denseFlops, count: order } = constraints;
  const groups = constraints.dense.map(({ data }) => data);
  // The f64 rung always runs on the CPU.
  const backend = options.backend === 'auto' && precision === 'f64' ? 'cpu' : options.backend;
  const reason = reasonForHost(constraints, precision);
  // Free variables are eliminated from the whole of M, which the host must therefore form.
  const summands = constraints.free ? [] : constraints.parts.flatMap((part) => part.summands ?? []);
  const flops = summands.reduce((sum, summand) => sum + summand.flops, order ** 3 / 3);
  const factor = reason ? undefined : { order, summands, flops };
  const opened = await openBackend(constraints.cone.ws, groups, { backend, device, factor, settings: { gpuMemory } });
  const { schurs, report, dispose } = opened;
  report.idleReason = reason;
  try {
    const lowest = report.backend === 'webgpu' || denseFlops >= WORTH_F32 ? 'f32' : 'f64';
    const rungs = new Rungs(denseFlops === 0 ? 'f64' : precision === 'auto' ? lowest : precision, precision !== 'auto');
    if (precision === 'auto') for (const part of constraints.dense) part.allowPartial();
    const factorization =
      opened.factorization?.(constraints, clock) ??
      hostFactorization(constraints, (data) => schurs[groups.indexOf(data)], clock, precision !== 'f64');
    const system = new RefinedSystem(constraints, factorization, rungs, clock, opened.review);
    const gpuShare = (): number => (system.flops > 0 ? Math.min(1, report.gpuFlops / system.flops) : 0);
    return {
      system,
      report: () => ({ ...withIdleWarning(report, options, system.flops), gpuShare: gpuShare() }),
      dispose,
    };
  } catch (error) {
    await dispose();
    throw error;
  }
}

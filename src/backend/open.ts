// Chooses the backend for a solve. Nothing of WebGPU is loaded unless it may be used.

import { platform } from '#platform';
import type { Constraints } from '../constraints/constraints.js';
import type { DenseRowStore } from '../constraints/dense/data.js';
import { type BackendChoice, type BackendReport, type DenseSchur, schurFlops } from '../constraints/dense/group.js';
import type { Factorization } from '../newton/factorization.js';
import type { SystemClock } from '../newton/system.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import { createCpuSchur } from './cpu/schur.js';
import type { GpuSettings } from './webgpu/context.js';
import type { DeviceLoad } from './webgpu/placement.js';
import type { GpuSession } from './webgpu/session.js';

export interface BackendOptions {
  readonly backend: BackendChoice;
  /** A caller's `GPUDevice`. */
  readonly device?: object;
  readonly settings?: GpuSettings;
  /** The order of M if a device may factor it, the summands that it may form, and the host's flops for both. */
  readonly factor?: Omit<DeviceLoad, 'groups'>;
}

export interface Backend {
  /** One for each group. */
  readonly schurs: DenseSchur[];
  /** The factorization on the device, if there is to be one. */
  factorization?(constraints: Constraints, clock: SystemClock): Factorization | undefined;
  /** To be called before each Schur matrix, when the backend may change. */
  review?(): void;
  /** Kept up to date as the solve goes on. */
  readonly report: BackendReport;
  dispose(): Promise<void>;
}

/** With fewer flops in an iteration, the CPU backend is done in about the time that a GPU takes to start. */
const GPU_FLOPS = 4e9;
/** A software adapter shares the CPU's cores and is all but sure to lose, so it is timed only where that costs nothing. */
const SOFTWARE_FLOPS = 2e11;

type Opening = (session: GpuSession) => Promise<void>;

/** Says how to start on a device, if one is to be tried. `flops` is 0 when a device would have no work. */
async function chooseDevice(
  flops: number,
  options: BackendOptions,
  report: BackendReport,
): Promise<Opening | undefined> {
  const { asDevice, findAdapter, identify, noAdapterError } = await import('../runtime/webgpu/devices.js');
  const required = options.backend === 'webgpu';
  const found = options.device ? asDevice(options.device) : await findAdapter(required);
  if (typeof found === 'string') {
    if (required) throw noAdapterError(found);
    report.warnings.push(`Using the CPU, because WebGPU is not available: ${found}.`);
    return undefined;
  }
  const { description, software } = identify('queue' in found ? found.adapterInfo : found.info);
  if (flops === 0) {
    report.backend = 'webgpu';
    report.adapter = description;
    return undefined;
  }
  if ('queue' in found) return (session) => session.adopt(found);
  if (!required && flops < (software ? SOFTWARE_FLOPS : GPU_FLOPS)) return undefined;
  return (session) => session.open(found, !required);
}

export function mayUseGpu(flops: number, { backend, device }: BackendOptions): boolean {
  if (backend !== 'auto') return backend === 'webgpu';
  // Where looking is free, even a small problem learns that a larger one would have no GPU.
  return flops >= GPU_FLOPS || (flops > 0 && (device !== undefined || platform.gpu.builtIn));
}

function emptyReport(): BackendReport {
  return { backend: 'cpu', adapter: null, gpuFlops: 0, waitSeconds: 0, warnings: [] };
}

/** The report of a backend that gets no work. It is refused, or names its adapter, as one with work would. */
export async function idleBackend(options: BackendOptions): Promise<BackendReport> {
  const report = emptyReport();
  if (mayUseGpu(0, options)) await chooseDevice(0, options, report);
  return report;
}

/** A session on a device, if one is to be tried for this load. The caller closes it. */
export async function openSession(
  ws: Workspace,
  load: DeviceLoad,
  options: BackendOptions,
): Promise<{ report: BackendReport; session?: GpuSession }> {
  const report = emptyReport();
  const start = mayUseGpu(load.flops, options) ? await chooseDevice(load.flops, options, report) : undefined;
  if (!start) return { report };
  const { GpuSession } = await import('./webgpu/backend.js');
  const session = new GpuSession(ws, report, load, options.settings);
  await start(session).catch((error) => {
    session.close();
    throw error;
  });
  return { report, session };
}

export async function openBackend(
  ws: Workspace,
  groups: readonly DenseRowStore[],
  options: BackendOptions,
): Promise<Backend> {
  const { order = 0, summands, flops: otherFlops = 0 } = options.factor ?? {};
  const flops = groups.reduce((sum, { group, rows }) => sum + schurFlops(group.orders, rows), otherFlops);
  const { report, session } = await openSession(ws, { groups, order, summands, flops }, options);
  if (!session) return { schurs: groups.map((data) => createCpuSchur(ws, data)), report, dispose: async () => {} };
  const { backendOn } = await import('./webgpu/backend.js');
  return {
    ...backendOn(session, ws, groups),
    report,
    review: () => session.review(),
    dispose: async () => session.close(),
  };
}

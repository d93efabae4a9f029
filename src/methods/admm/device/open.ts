// Decides whether ADMM's projections go to a device. Nothing of WebGPU is loaded unless they may.
import { openSession } from '../../../backend/open.js';
import type { SystemReport } from '../../../backend/system.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import type { Job } from '../../method.js';
import { LARGEST_SMALL } from '../projection/blocks.js';
import type { ConeProjection } from '../projection/cone.js';
import { LARGE_COST } from '../resources.js';

/** Unless a GPU is asked for, the host keeps blocks up to this order: they are too small to fill one. */
const LARGEST_KEPT = 128;
/** A device is judged by the flops of a Newton step, which waits for about as many read-backs as this many steps. */
const STEPS_JUDGED = 7;

export interface OpenDevice {
  /** What has been done so far, and where. */
  report(): SystemReport;
  /** The warning that a GPU which was asked for did nothing, if it did. */
  idleWarnings(): string[];
  close(): void;
}

export async function openDevice(ws: Workspace, job: Job, projection: ConeProjection): Promise<OpenDevice> {
  const { backend, device, gpuMemory } = job.settings;
  const isRequired = backend === 'webgpu';
  const blocks = projection.large.filter(({ projection: { n } }) => isRequired || n > LARGEST_KEPT);
  const flops = blocks.reduce((sum, { projection: { n } }) => sum + STEPS_JUDGED * LARGE_COST * n ** 3, 0);
  const load = { groups: [], order: 0, flops };
  const { session, report } = await openSession(ws, load, { backend, device, settings: { gpuMemory } });
  if (session?.placement) {
    const { DeviceOffload } = await import('./offload.js');
    projection.offload = new DeviceOffload(ws, session, blocks, job.clock.checkpoint, isRequired);
  }
  const reason =
    blocks.length > 0
      ? 'ADMM ended before it had a projection for it'
      : `ADMM gives it only PSD blocks of an order above ${LARGEST_SMALL}`;
  return {
    report: () => ({ ...report, gpuShare: report.gpuFlops / (report.gpuFlops + projection.hostFlops) || 0 }),
    idleWarnings: () =>
      isRequired && report.backend === 'webgpu' && report.gpuFlops === 0 ? [`The GPU did no work: ${reason}.`] : [],
    close: () => session?.close(),
  };
}

// Solver workers. Each call has one to itself, so that calls do not hold each other up.

import { LongstepError } from '../../runtime/errors.js';
import { startWorker } from '../../runtime/platform/browser-worker.js';

/** The bundle of worker.ts, which the build puts here. */
declare const WORKER_PROGRAM: string;

/** A worker is kept this long for the next call, with its code already compiled. Ending it frees its memory. */
const IDLE_MILLISECONDS = 5000;

let idle: { worker: Worker; timer: ReturnType<typeof setTimeout> } | undefined;

export function workerFailure(cause: string | undefined): LongstepError {
  const advice = 'It needs the Worker class, and worker-src blob: in any Content-Security-Policy';
  return new LongstepError('unsupported', `longstep could not run its worker${cause ? ` (${cause})` : ''}. ${advice}`);
}

function takeIdle(): Worker | undefined {
  clearTimeout(idle?.timer);
  const worker = idle?.worker;
  idle = undefined;
  return worker;
}

export function acquireWorker(): Worker {
  try {
    return takeIdle() ?? startWorker(WORKER_PROGRAM, 'longstep');
  } catch (error) {
    throw workerFailure((error as Error).message);
  }
}

export function releaseWorker(worker: Worker): void {
  takeIdle()?.terminate();
  idle = { worker, timer: setTimeout(() => takeIdle()?.terminate(), IDLE_MILLISECONDS) };
}

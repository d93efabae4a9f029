import { platform } from '#platform';
import { Workspace } from '../runtime/wasm/workspace.js';
import type { Run } from './method.js';

/** Starting a thread pays when it gets about this many flops an iteration. */
const FLOPS_A_THREAD = 5e7;
/** A shorter solve is over before the engine has finished compiling it in the background, which needs a core. */
const FLOPS_FOR_ALL_CORES = 5e8;

/** Runs `work` in a workspace that heeds the run's clock, with the threads that repay an iteration of `flops`. */
export async function withWorkspace<T>(
  { settings, clock }: Run,
  flops: number,
  work: (ws: Workspace) => T | Promise<T>,
): Promise<T> {
  // Asking the system takes a noticeable part of a small solve.
  const cores = flops > FLOPS_A_THREAD ? platform.availableThreads() : 1;
  const most = settings.threads ?? (flops < FLOPS_FOR_ALL_CORES ? cores - 1 : cores);
  const ws = await Workspace.create(Math.max(1, Math.min(Math.ceil(flops / FLOPS_A_THREAD), cores, most)));
  ws.poll = clock.poll;
  try {
    return await work(ws);
  } finally {
    ws.dispose();
  }
}

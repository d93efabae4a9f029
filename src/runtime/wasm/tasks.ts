import type { Workspace } from './workspace.js';

/** Flops, or work that takes as long, below which a task is not worth handing to another thread. */
const SMALLEST_TASK = 200_000;

/** What a thread does between two chances to stop the solve. */
export const FLOPS_A_CALL = 4e9;

/** How many threads a job can keep busy. */
export function taskCount(ws: Workspace, flops: number): number {
  return Math.max(1, Math.min(ws.threads, Math.floor(flops / SMALLEST_TASK)));
}

/** The size of each of `parts` chunks of `items`: a positive multiple of 4, as the kernels' tiles are. */
export function chunkOf(items: number, parts: number): number {
  return 4 * Math.max(1, Math.ceil(items / (4 * parts)));
}

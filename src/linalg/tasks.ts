import type { Workspace } from './workspace.js';

/** Flops, or work that takes as long, below which a task is not worth handing to another thread. */
const SMALLEST_TASK = 200_000;
/** A few tasks each, so that a thread that is held up does not hold up the job. */
const TASKS_PER_THREAD = 4;

/** How many tasks to cut a job into. */
export function taskCount(ws: Workspace, flops: number, perThread: number = TASKS_PER_THREAD): number {
  if (ws.threads === 1 || flops < 2 * SMALLEST_TASK) return 1;
  const tasks = Math.min(Math.floor(flops / SMALLEST_TASK), perThread * ws.threads);
  return tasks > ws.threads ? tasks - (tasks % ws.threads) : tasks;
}

/** The size of each of `parts` shares of `items`: a positive multiple of 4, as the kernels' tiles are. */
export function shareOf(items: number, parts: number): number {
  return 4 * Math.max(1, Math.ceil(items / (4 * parts)));
}

import { reshape } from '../presolve/presolve.js';
import type { Reduction } from '../presolve/reduction.js';
import type { Job } from './method.js';

const known = new WeakMap<Job, Reduction>();

/** The job's problem as `reshape` leaves it. All methods that bid share the one copy. */
export function reshapedOf(job: Job): Reduction {
  const reshaped = known.get(job) ?? reshape(job.problem, job.asPrinted);
  known.set(job, reshaped);
  return reshaped;
}

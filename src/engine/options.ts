import type { Source } from '../formats/io/source.js';
import { readSolution } from '../formats/sdpa/solution.js';
import type { SolverOptions, Start } from '../methods/types.js';
import type { Problem } from '../problem/types.js';

export interface SolveOptions extends Omit<SolverOptions, 'start'> {
  /** A point to start from: an earlier result, or the text or bytes of a solution file. */
  start?: Start | string | Uint8Array | ArrayBuffer;
}

/** Whether the options need no file read, and can go to the solver as they are. It checks all the rest. */
export function isReady(options: SolveOptions): options is SolverOptions {
  const start = options?.start;
  return !(typeof start === 'string' || start instanceof Uint8Array || start instanceof ArrayBuffer);
}

export async function readStart(problem: Problem, options: SolveOptions): Promise<SolverOptions> {
  if (isReady(options)) return options;
  return { ...options, start: await readSolution(options.start as Source, problem, { name: 'start' }) };
}

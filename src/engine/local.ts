// The long-running calls of the public interface, on the calling thread.
import { readSolution } from '../formats/solution.js';
import type { Problem } from '../problem/types.js';
import { solveProblem } from '../solver/solve.js';
import type { Result, SolverOptions } from '../solver/types.js';
import type { SolveOptions } from './options.js';

export { readProblem } from '../formats/read.js';
export { readSolution };

/**
 * Solves a problem and its dual. It rejects with a `LongstepError` only if the input is refused: a solve that falls
 * short resolves, and says why in `status` and `message`. In a browser the work is done in a worker. The problem's
 * arrays are never changed, and must stay as they are until the promise settles.
 */
export async function solve(problem: Problem, options: SolveOptions = {}): Promise<Result> {
  const start = options?.start;
  if (typeof start === 'string' || start instanceof Uint8Array || start instanceof ArrayBuffer) {
    return solveProblem(problem, { ...options, start: await readSolution(start, problem, { name: 'start' }) });
  }
  return solveProblem(problem, options as SolverOptions);
}

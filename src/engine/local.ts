// The long-running calls of the public interface, in Node.
import type { Problem } from '../problem/types.js';
import type { Result } from '../solver/types.js';
import { solveStoppably } from './node/stoppable.js';
import { isReady, readStart, type SolveOptions } from './options.js';
import { printerOf, withProgress } from './progress.js';

export { readProblem } from '../formats/read.js';
export { readSolution } from '../formats/sdpa/solution.js';

/**
 * Solves a problem and its dual. It rejects with a `LongstepError` only if the input is refused: a solve that falls
 * short resolves, and says why in `status` and `message`. In a browser the work is done in a worker. The problem's
 * arrays are never changed, and must stay as they are until the promise settles.
 */
export async function solve(problem: Problem, options: SolveOptions = {}): Promise<Result> {
  // Without a wait, the solver takes its data before the caller's next statement runs.
  const ready = isReady(options) ? options : await readStart(problem, options);
  return withProgress(ready, printerOf(ready), (own, listeners) => solveStoppably(problem, own, listeners));
}

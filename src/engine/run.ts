import type { Problem } from '../problem/types.js';
import type { Observer } from '../solver/iterate.js';
import { solveProblem } from '../solver/solve.js';
import type { Result, SolverOptions } from '../solver/types.js';

/** A problem may carry the caller's own notes under this name too, so anything but a list of texts is passed over. */
function warningsOf({ warnings }: Problem): string[] {
  return Array.isArray(warnings) ? warnings.filter((warning) => typeof warning === 'string') : [];
}

/** Solves on the calling thread, and passes on the reader's warnings. */
export async function runSolver(problem: Problem, options: SolverOptions, observer?: Observer): Promise<Result> {
  const result = await solveProblem(problem, options, observer);
  return { ...result, warnings: [...warningsOf(problem), ...result.warnings] };
}

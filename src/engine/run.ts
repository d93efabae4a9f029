import { Clock, type Listeners } from '../methods/clock.js';
import type { Run } from '../methods/method.js';
import type { Observer } from '../methods/path-following/observer.js';
import type { SolverOptions } from '../methods/types.js';
import { packProblem } from '../problem/input/pack.js';
import type { Problem } from '../problem/types.js';
import { checkOptions } from '../solver/options.js';
import { solvePacked } from '../solver/solve.js';
import type { Result } from '../solver/types.js';

export interface RunHooks extends Listeners {
  readonly observer?: Observer;
  readonly hold?: Run['hold'];
  /** Solves what has been checked. By default that is done on the calling thread. */
  readonly perform?: (run: Run) => Promise<Result>;
}

/** A problem may carry the caller's own notes under this name too, so anything but a list of texts is passed over. */
function warningsOf({ warnings }: Problem): string[] {
  return Array.isArray(warnings) ? warnings.filter((warning) => typeof warning === 'string') : [];
}

/** Solves, and passes on the reader's warnings. */
export async function runSolver(problem: Problem, options: SolverOptions, hooks: RunHooks = {}): Promise<Result> {
  const { observer, hold, onPhase, onNote, perform = solvePacked } = hooks;
  const settings = checkOptions(options);
  const clock = new Clock(settings.timeLimit, settings.signal);
  clock.listeners = { onPhase, onNote };
  const result = await perform({ problem: packProblem(problem), settings, clock, observer, hold });
  return { ...result, warnings: [...warningsOf(problem), ...result.warnings] };
}

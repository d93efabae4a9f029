// Solving a model's problem until its status can be told in the model's words.
import { iterationLines } from '../formats/log.js';
import { type Problem, type Result, type SolveOptions, type Status, solve } from '../index.js';
import { describe, isRecord } from '../problem/input/fields.js';
import { LongstepError } from '../runtime/errors.js';

export interface ModelSolveOptions extends SolveOptions {
  /** Prints a line for each iteration with `console.log`. */
  verbose?: boolean;
}

export interface ModelOutcome {
  readonly result: Result;
  /** Set if `result` is an improving ray, and the search for a feasible point ended undecided. */
  readonly doubt?: Status;
}

function withoutObjective(problem: Problem): Problem {
  return problem.convention?.form === 'dual'
    ? { ...problem, b: new Float64Array(problem.b.length) }
    : { ...problem, C: problem.blocks.map(() => null) };
}

function refuseModelSolution(start: unknown): void {
  if (typeof start !== 'object' || start === null || !('result' in start) || 'X' in start) return;
  const message = "start must be a solver's result: pass solution.result, not the solution";
  throw new LongstepError('invalid-option', message, { field: 'start' });
}

/** The solver's options, with `verbose` turned into a listener. What is wrong with the others is the solver's to say. */
function withLog(options: ModelSolveOptions): SolveOptions {
  if (!isRecord(options) || !('verbose' in options)) return options;
  const { verbose = false, ...rest } = options as ModelSolveOptions;
  if (typeof verbose !== 'boolean') {
    const message = `verbose must be true or false, not ${describe(verbose)}`;
    throw new LongstepError('invalid-option', message, { field: 'verbose' });
  }
  const { onIteration = () => {} } = rest;
  if (!verbose || typeof onIteration !== 'function') return rest;
  return {
    ...rest,
    onIteration(iteration) {
      console.log(iterationLines(iteration));
      onIteration(iteration);
    },
  };
}

/**
 * A model with no feasible point can have an improving ray too, so after a ray the constraints are solved alone.
 * A certificate that they are infeasible does not involve the objective, and so holds for the whole problem.
 */
export async function run(problem: Problem, given: ModelSolveOptions = {}): Promise<ModelOutcome> {
  const options = withLog(given);
  refuseModelSolution(options?.start);
  const result = await solve(problem, options);
  if (result.status !== 'dual-infeasible') return { result };
  const timeLimit = options.timeLimit && Math.max(0, options.timeLimit - result.seconds.solve);
  const search = await solve(withoutObjective(problem), { ...options, start: undefined, timeLimit });
  if (search.status === 'primal-infeasible') return { result: search };
  // A value that is known to be finite shows that there are feasible points, even if none can be held in f64.
  return search.status === 'optimal' || search.status === 'optimal-value'
    ? { result }
    : { result, doubt: search.status };
}

// Solving a model's problem until its status can be told in the model's words.
import { printerOf, withLog } from '../engine/progress.js';
import { describeProblem } from '../formats/log.js';
import { type Problem, type Result, type SolveOptions, type Status, solve } from '../index.js';
import { type CompiledProgram, compile } from '../problem/conic/compile.js';
import type { ConicPoint } from '../problem/conic/program.js';
import { describe, isRecord } from '../problem/input/fields.js';
import { LongstepError } from '../runtime/errors.js';
import { constantTerms } from './affine/terms.js';
import { type Statements, usedAtoms } from './lower.js';
import { programOf } from './program.js';
import { inUnitsOf } from './rescale.js';

export interface ModelSolveOptions extends SolveOptions {
  /** Prints a line for each iteration with `console.log`. */
  verbose?: boolean;
}

export interface ModelOutcome {
  readonly result: Result;
  readonly point: ConicPoint;
  /** Set if `result` is an improving ray, and the search for a feasible point ended undecided. */
  readonly doubt?: Status;
}

/** Two values of the objective agree within this many times the sum of their estimated errors. */
const AGREEMENT = 10;
/** For each ending that scaling may be to blame for, those that are better. */
const BETTER: Partial<Record<Status, readonly Status[]>> = {
  'near-optimal': ['optimal'],
  'optimal-value': ['optimal'],
  stalled: ['optimal', 'near-optimal', 'optimal-value'],
};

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
function withVerbose(options: ModelSolveOptions): SolveOptions {
  if (!isRecord(options) || !('verbose' in options)) return options;
  const { verbose = false, ...rest } = options as ModelSolveOptions;
  if (typeof verbose !== 'boolean') {
    const message = `verbose must be true or false, not ${describe(verbose)}`;
    throw new LongstepError('invalid-option', message, { field: 'verbose' });
  }
  const { onIteration = () => {} } = rest;
  if (!verbose || typeof onIteration !== 'function') return rest;
  return withLog(rest, (line) => console.log(line));
}

/** The solver's list of its options lacks the one that only a model has. */
function mentionVerbose(error: unknown): never {
  if (!(error instanceof LongstepError && error.message.includes('the options are'))) throw error;
  throw new LongstepError(error.code, `${error.message}, verbose`, error);
}

/** The options for a further solve. */
function afterwards(options: SolveOptions, { seconds }: Result): SolveOptions {
  return {
    ...options,
    start: undefined,
    timeLimit: options.timeLimit && Math.max(0, options.timeLimit - seconds.solve),
  };
}

/**
 * A model with no feasible point can have an improving ray too, so after a ray the constraints are solved alone.
 * A certificate that they are infeasible does not involve the objective, and so holds for the whole problem.
 */
async function solveOnce({ problem, recover }: CompiledProgram, options: SolveOptions): Promise<ModelOutcome> {
  printerOf(options)?.(describeProblem(problem));
  const result = await solve(problem, options);
  const outcome = { result, point: recover(result) };
  if (result.status !== 'dual-infeasible') return outcome;
  const search = await solve(withoutObjective(problem), afterwards(options, result));
  if (search.status === 'primal-infeasible') return { result: search, point: recover(search) };
  // A value that is known to be finite shows that there are feasible points, even if none can be held in f64.
  return search.status === 'optimal' || search.status === 'optimal-value'
    ? outcome
    : { ...outcome, doubt: search.status };
}

function agree(first: Result, second: Result): boolean {
  const allowed = AGREEMENT * (first.objectiveError + second.objectiveError) * (1 + Math.abs(first.objective));
  return first.status === 'stalled' || Math.abs(first.objective - second.objective) <= allowed;
}

/** A program that falls short is solved once more, in the units that its point shows. */
export async function solveCompiled(program: CompiledProgram, options: SolveOptions): Promise<ModelOutcome> {
  const first = await solveOnce(program, options);
  const better = BETTER[first.result.status];
  const rescaled = better && inUnitsOf(program.source, first.point);
  if (!rescaled) return first;
  const second = await solveOnce(rescaled, afterwards(options, first.result));
  return better.includes(second.result.status) && agree(first.result, second.result) ? second : first;
}

export async function run(statements: Statements, given: ModelSolveOptions = {}): Promise<ModelOutcome> {
  const options = withVerbose(given);
  refuseModelSolution(options?.start);
  const outcome = await solveCompiled(compile(programOf(statements)), options).catch(mentionVerbose);
  if (outcome.result.status !== 'stalled' || usedAtoms([statements.objective]).size === 0) return outcome;
  // The cones of the objective's functions have no part in a conflict, but they make its proof harder to find.
  const constraints = compile(programOf({ ...statements, objective: constantTerms([]) }));
  const search = await solveOnce(constraints, afterwards(options, outcome.result));
  return search.result.status === 'primal-infeasible' ? search : outcome;
}

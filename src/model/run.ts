// Solving a model's problem until its status can be told in the model's words.
import { printerOf, withLog } from '../engine/progress.js';
import { describeProblem } from '../formats/log.js';
import { type Problem, type Result, type SolveOptions, type Status, solve } from '../index.js';
import { type CompiledProgram, compile } from '../problem/conic/compile.js';
import type { ConicPoint } from '../problem/conic/program.js';
import { describe, isRecord } from '../problem/input/fields.js';
import { LongstepError } from '../runtime/errors.js';
import { termsOf } from './affine/pending.js';
import { constantTerms, magnitudes } from './affine/terms.js';
import type { Atom, Terms } from './affine/types.js';
import { evaluator } from './evaluate.js';
import { type Statements, usedAtoms } from './lower.js';
import { programOf } from './program.js';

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

/** Up to this size a sum of squares is not why a solve fell short. */
const LARGE_SQUARES = 1e4;
/** From this size on, a sum of squares puts the feasible points so far out that a solve may conclude there are none. */
const REMOTE_SQUARES = 1e14;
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
export async function solveCompiled(
  { problem, recover }: CompiledProgram,
  options: SolveOptions,
): Promise<ModelOutcome> {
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

async function solveOnce(statements: Statements, options: SolveOptions): Promise<ModelOutcome> {
  return solveCompiled(compile(programOf(statements)), options);
}

function rootsOf({ constraints }: Statements): Terms[] {
  return constraints.map(({ coordinates }) => coordinates);
}

function squaresIn(roots: readonly Terms[]): Atom[] {
  return [...usedAtoms(roots).keys()].filter(({ quadratic }) => quadratic);
}

/** Those of some sums of squares that exceed `least` at a point, with their sizes. */
function sizesAbove(least: number, squares: readonly Atom[], { x }: ConicPoint): Map<Atom, number> {
  const evaluate = evaluator('value', x);
  const sizes = squares.map((atom) => [atom, Math.abs(atom.value(evaluate(atom.argument))[0])] as const);
  return new Map(sizes.filter(([, size]) => size > least && Number.isFinite(size)));
}

/** A further solve of other statements, if the outcome so far calls for one, and whether its outcome is to be taken. */
type Retry = (
  statements: Statements,
  outcome: ModelOutcome,
) => { statements: Statements; isBetter(next: ModelOutcome): boolean } | undefined;

/** A large sum of squares makes a lopsided cone. The point at which a solve fell short tells how to even it out. */
const evenOutSquares: Retry = (statements, { result, point }) => {
  const better = BETTER[result.status];
  const sizes = better && sizesAbove(LARGE_SQUARES, squaresIn([...rootsOf(statements), statements.objective]), point);
  if (!sizes?.size) return undefined;
  return { statements: { ...statements, sizes }, isBetter: (next) => better?.includes(next.result.status) === true };
};

/** Squares that only the objective has cannot make a model infeasible, but at the size of huge data they can seem to. */
const enlargeSquares: Retry = (statements, { result }) => {
  if (result.status !== 'primal-infeasible') return undefined;
  const constrained = new Set(squaresIn(rootsOf(statements)));
  const squares = squaresIn([statements.objective]).filter((atom) => !constrained.has(atom));
  const data = [...rootsOf(statements), ...squares.map(({ argument }) => termsOf(argument))];
  const guess = data.reduce((most, terms) => Math.max(most, magnitudes(terms).constant), 0) ** 2;
  if (squares.length === 0 || !(guess > LARGE_SQUARES && Number.isFinite(guess))) return undefined;
  return {
    statements: { ...statements, sizes: new Map(squares.map((atom) => [atom, guess])) },
    isBetter: (next) => next.result.status === 'optimal' && sizesAbove(REMOTE_SQUARES, squares, next.point).size > 0,
  };
};

/** The cones of the objective's functions have no part in a conflict, but they make its proof harder to find. */
const dropObjective: Retry = (statements, { result }) => {
  if (result.status !== 'stalled' || usedAtoms([statements.objective]).size === 0) return undefined;
  return {
    statements: { ...statements, objective: constantTerms([]) },
    isBetter: (next) => next.result.status === 'primal-infeasible',
  };
};

export async function run(statements: Statements, given: ModelSolveOptions = {}): Promise<ModelOutcome> {
  let options = withVerbose(given);
  refuseModelSolution(options?.start);
  let best = await solveOnce(statements, options).catch(mentionVerbose);
  let latest = best;
  for (const retry of [enlargeSquares, evenOutSquares, dropObjective]) {
    const further = retry(statements, best);
    if (!further) continue;
    options = afterwards(options, latest.result);
    latest = await solveOnce(further.statements, options);
    if (further.isBetter(latest)) best = latest;
  }
  return best;
}

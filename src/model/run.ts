// Solving a model's problem until its status can be told in the model's words.
import { iterationLines } from '../formats/log.js';
import { type Problem, type Result, type SolveOptions, type Status, solve } from '../index.js';
import { compile } from '../problem/conic/compile.js';
import type { ConicPoint } from '../problem/conic/program.js';
import { describe, isRecord } from '../problem/input/fields.js';
import { LongstepError } from '../runtime/errors.js';
import { termsOf } from './affine/pending.js';
import { magnitudes } from './affine/terms.js';
import type { Atom } from './affine/types.js';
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
/** The endings that are better than each that scaling may be to blame for. Past 10¹⁶, a point can be out of sight. */
const BETTER: Partial<Record<Status, readonly Status[]>> = {
  'near-optimal': ['optimal'],
  'optimal-value': ['optimal'],
  stalled: ['optimal', 'near-optimal', 'optimal-value'],
  'primal-infeasible': ['optimal', 'near-optimal', 'optimal-value'],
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
async function decide(statements: Statements, options: SolveOptions): Promise<ModelOutcome> {
  const { problem, recover } = compile(programOf(statements));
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

/** The sums of squares that are large: at the point, or if there is none, at one as large as the model's constants. */
function largeSquares({ constraints, objective }: Statements, { result, point }: ModelOutcome): Map<Atom, number> {
  const roots = constraints.map(({ coordinates }) => coordinates);
  const atoms = [...usedAtoms([...roots, objective]).keys()];
  const quadratics = atoms.filter(({ quadratic }) => quadratic);
  if (quadratics.length === 0) return new Map();
  const all = [...roots, ...atoms.map(({ argument }) => termsOf(argument))];
  const guess = all.reduce((most, terms) => Math.max(most, magnitudes(terms).constant), 0) ** 2;
  const evaluate = evaluator('value', point.x);
  const sizeOf = (atom: Atom): number =>
    result.status === 'primal-infeasible' ? guess : Math.abs(atom.value(evaluate(atom.argument))[0]);
  const sizes = quadratics.map((atom) => [atom, sizeOf(atom)] as const);
  return new Map(sizes.filter(([, size]) => size > LARGE_SQUARES && Number.isFinite(size)));
}

/** A large sum of squares makes a lopsided cone. If a solve falls short, its point tells how to even that out. */
export async function run(statements: Statements, given: ModelSolveOptions = {}): Promise<ModelOutcome> {
  const options = withLog(given);
  refuseModelSolution(options?.start);
  const first = await decide(statements, options);
  const better = BETTER[first.result.status];
  const sizes = better && largeSquares(statements, first);
  if (!sizes?.size) return first;
  const second = await decide({ ...statements, sizes }, afterwards(options, first.result));
  return better?.includes(second.result.status) ? second : first;
}

// What CVXPY's users expect of a solver, beyond one solve: a warm start by default, and the digits of a quadratic program.
import type { SolverOptions } from '../../methods/types.js';
import { type ModelOutcome, solveCompiled } from '../../model/run.js';
import { isSeparable } from '../../problem/block-types.js';
import type { CompiledProgram } from '../../problem/conic/compile.js';
import { isMatrix } from '../../problem/packed.js';
import type { Problem, Solution } from '../../problem/types.js';
import type { Result, Status } from '../../solver/types.js';

const SHORT_OF_OPTIMAL: readonly Status[] = ['near-optimal', 'optimal-value', 'stalled'];
/** On a curved cone a point is accurate only to the square root of the gap. These steps in f64 give it another digit. */
const SHARPENING: SolverOptions = { tolerance: 1e-9, precision: 'f64', maxIterations: 6 };

/** A start rules out the other methods, so it is taken only from the one that is sure to apply. */
export function canStartFrom({ status, method }: Result): boolean {
  return status === 'optimal' && method === 'predictor-corrector';
}

/** Steps are cheap where there is no matrix block, and options that the caller chose are left as they are. */
function wantsSharpening({ blocks }: Problem, options: SolverOptions): boolean {
  return (
    !blocks.some(isMatrix) && !blocks.every(isSeparable) && Object.keys(SHARPENING).every((key) => !(key in options))
  );
}

function afterwards(options: SolverOptions, { seconds }: Result): SolverOptions {
  return { ...options, timeLimit: options.timeLimit && Math.max(0, options.timeLimit - seconds.solve) };
}

/** One outcome, with the effort of another added. */
function charged(outcome: ModelOutcome, { iterations, seconds }: Result): ModelOutcome {
  const { result } = outcome;
  const sum = { ...seconds };
  for (const phase of Object.keys(sum) as (keyof typeof sum)[]) sum[phase] += result.seconds[phase];
  return { ...outcome, result: { ...result, iterations: result.iterations + iterations, seconds: sum } };
}

/** A warm start that nobody asked for must never cost an answer. */
async function solveWarm(program: CompiledProgram, options: SolverOptions, start?: Solution): Promise<ModelOutcome> {
  const { method = 'auto' } = options;
  if (!start || (method !== 'auto' && method !== 'predictor-corrector')) return solveCompiled(program, options);
  const warm = await solveCompiled(program, { ...options, start });
  if (!SHORT_OF_OPTIMAL.includes(warm.result.status)) return warm;
  return charged(await solveCompiled(program, afterwards(options, warm.result)), warm.result);
}

export async function solveAsExpected(
  program: CompiledProgram,
  options: SolverOptions,
  start?: Solution,
): Promise<ModelOutcome> {
  const first = await solveWarm(program, options, start);
  const { result } = first;
  if (!canStartFrom(result) || !wantsSharpening(program.problem, options)) return first;
  const sharp = await solveCompiled(program, { ...afterwards(options, result), ...SHARPENING, start: result });
  if (sharp.result.status !== 'optimal' || sharp.result.objectiveError > result.objectiveError)
    return charged(first, sharp.result);
  // The warnings that count are those at the tolerance that was asked for.
  return charged({ ...sharp, result: { ...sharp.result, warnings: result.warnings } }, result);
}

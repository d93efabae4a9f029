import { reportInfeasible, reportValues } from '../../problem/convention.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { Convention } from '../../problem/types.js';
import type { Settings } from '../options.js';
import type { Result, Status } from '../types.js';
import type { Certificate, Optimum } from './answer.js';
import { diagnose, rungAdvice } from './diagnosis.js';
import { isInterruption, NEAR, objectiveErrorOf, relativeError, type Verdict } from './verdict.js';

/** An `optimal` result carries a warning if its objective may be off by more than this many times the tolerance. */
const MUCH_LESS_ACCURATE = 10;

export type Findings = Omit<Result, 'iterations' | 'history' | 'backend' | 'adapter' | 'gpuShare' | 'seconds'>;

export function statusOf({ ending, isTrusted, value }: Verdict, { error }: Optimum, tolerance: number): Status {
  if (isTrusted && error <= tolerance) return 'optimal';
  if (isInterruption(ending)) return ending;
  if (isTrusted && error <= NEAR * tolerance) return 'near-optimal';
  return value ? 'optimal-value' : 'stalled';
}

/** The warning that an `optimal` result needs if its objective is much less accurate than the tolerance. */
export function inaccuracyWarning(
  { status, objectiveError }: Pick<Result, 'status' | 'objectiveError'>,
  tolerance: number,
): string[] {
  if (status !== 'optimal' || objectiveError <= MUCH_LESS_ACCURATE * tolerance) return [];
  return [
    `The objective may be off by ${objectiveError.toExponential(1)} of its size, far more than the tolerance: the point is so large that its small residuals move it.`,
  ];
}

function explain(problem: PackedProblem, verdict: Verdict, point: Optimum, settings: Settings): string {
  const arithmetic = verdict.rung === 'tried' ? ', in double-double arithmetic too' : '';
  switch (verdict.ending) {
    case 'iteration-limit':
      return `The limit of ${settings.maxIterations} iterations was reached: raise it, or continue with this point as the start.`;
    case 'time-limit':
      return `The time limit of ${settings.timeLimit} s was reached: raise it, or continue with this point as the start.`;
    case 'aborted':
      return 'The solve was aborted: to continue, use this point as the start.';
    case 'no-step':
      return `Rounding errors left no step to take${arithmetic}. ${diagnose(problem, verdict, point, settings)}`;
    default:
      return `The errors stopped falling${arithmetic}. ${diagnose(problem, verdict, point, settings)}`;
  }
}

function messageOf(problem: PackedProblem, verdict: Verdict, point: Optimum, settings: Settings): string {
  const { tolerance } = settings;
  const { value, isTrusted } = verdict;
  const status = statusOf(verdict, point, tolerance);
  const error = point.error.toExponential(1);
  if (status === 'optimal') return `All six DIMACS errors are within ${tolerance}; the worst is ${error}.`;
  if (value && status === 'optimal-value')
    return `The objective is within ${tolerance}, as shown ${value.source}, but no point in f64 was found that has both that objective and small errors. The best has a worst error of ${error}.`;
  if (value && status === 'near-optimal')
    return `The optimum was found ${value.source}, but rounding to f64 leaves the best point a worst error of ${error}. ${diagnose(problem, verdict, point, settings)}`;
  const isDoubted = !isTrusted && point.error <= NEAR * tolerance;
  const doubt = isDoubted ? ', but that may be only because the data is small or the point is huge' : '';
  return `${explain(problem, verdict, point, settings)} The best point seen has a worst error of ${error}${doubt}.`;
}

function certificateFindings({ side, error, solution }: Certificate, convention: Convention, note: string): Findings {
  const status = reportInfeasible(convention, side);
  const [own, other] = status === 'primal-infeasible' ? ['primal', 'dual'] : ['dual', 'primal'];
  const none = Number.NaN;
  return {
    status,
    message: `The ${own} problem has no feasible point, so the ${other} is unbounded or infeasible. The certificate's error is ${error.toExponential(1)}.${note}`,
    objective: none,
    dualObjective: none,
    objectiveError: none,
    errors: [none, none, none, none, none, none],
    certificateError: error,
    warnings: [],
    ...solution,
  };
}

/** A verdict in the words of the problem's author. */
export function findingsOf(verdict: Verdict, problem: PackedProblem, settings: Settings): Findings {
  const { answer, value } = verdict;
  const { convention } = problem;
  const note = verdict.note ? ` ${verdict.note}` : '';
  if (answer.kind === 'certificate') return certificateFindings(answer, convention, note);
  const status = statusOf(verdict, answer, settings.tolerance);
  const shown = status === 'optimal-value' ? value : undefined;
  const objectiveError = shown
    ? relativeError(convention, shown.error, shown.value)
    : objectiveErrorOf(convention, answer, value);
  const warnings = inaccuracyWarning({ status, objectiveError }, settings.tolerance);
  return {
    status,
    message: messageOf(problem, verdict, answer, settings) + note,
    ...reportValues(convention, shown?.value ?? answer.primalValue, shown?.value ?? answer.dualValue),
    objectiveError,
    errors: answer.errors,
    certificateError: null,
    warnings: warnings.map((warning) => warning + rungAdvice(verdict, settings)),
    ...answer.solution,
  };
}

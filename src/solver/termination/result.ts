import { reportInfeasible, reportValues } from '../../problem/convention.js';
import type { Convention } from '../../problem/types.js';
import type { Settings } from '../options.js';
import type { Result, Status } from '../types.js';
import type { Ending, Verdict } from './stopping.js';

/** `near-optimal` allows this many times the tolerance. */
const NEAR = 1000;

const ILL_POSED =
  'The problem may be weakly infeasible, or have no strictly feasible point or no attained optimum: ' +
  'remove constraints that force X or Z to be singular, add bounds, or accept a larger tolerance.';

function explain(ending: Ending, { maxIterations, timeLimit, precision }: Settings): string {
  const advice =
    precision === 'f32' || precision === 'split'
      ? `The precision is pinned to ${precision}: try precision auto.`
      : ILL_POSED;
  switch (ending) {
    case 'iteration-limit':
      return `The limit of ${maxIterations} iterations was reached: raise it, or continue with this point as the start.`;
    case 'time-limit':
      return `The time limit of ${timeLimit} s was reached: raise it, or continue with this point as the start.`;
    case 'aborted':
      return 'The solve was aborted: to continue, use this point as the start.';
    case 'no-step':
      return `Rounding errors left no step to take. ${advice}`;
    default:
      return `The errors stopped falling. ${advice}`;
  }
}

function statusOf({ ending, answer, isTrusted }: Verdict, tolerance: number): Status {
  if (isTrusted && answer.error <= tolerance) return 'optimal';
  if (ending === 'iteration-limit' || ending === 'time-limit' || ending === 'aborted') return ending;
  return isTrusted && answer.error <= NEAR * tolerance ? 'near-optimal' : 'stalled';
}

export type Findings = Omit<
  Result,
  'iterations' | 'history' | 'backend' | 'adapter' | 'gpuShare' | 'seconds' | 'warnings'
>;

/** A verdict in the words of the problem's author. */
export function findingsOf(verdict: Verdict, convention: Convention, settings: Settings): Findings {
  const { answer, ending, isTrusted } = verdict;
  const error = answer.error.toExponential(1);
  if (answer.kind === 'certificate') {
    const status = reportInfeasible(convention, answer.side);
    const [own, other] = status === 'primal-infeasible' ? ['primal', 'dual'] : ['dual', 'primal'];
    const message = `The ${own} problem has no feasible point, so the ${other} is unbounded or infeasible. The certificate's error is ${error}.`;
    const none = Number.NaN;
    return {
      status,
      message,
      objective: none,
      dualObjective: none,
      objectiveError: none,
      errors: [none, none, none, none, none, none],
      certificateError: answer.error,
      ...answer.solution,
    };
  }
  const status = statusOf(verdict, settings.tolerance);
  const doubt =
    isTrusted || answer.error > NEAR * settings.tolerance
      ? ''
      : ', but that may be only because the data is small or the point is huge';
  const message =
    status === 'optimal'
      ? `All six DIMACS errors are within ${settings.tolerance}; the worst is ${error}.`
      : `${explain(ending, settings)} The best point seen has a worst error of ${error}${doubt}.`;
  const values = reportValues(convention, answer.primalValue, answer.dualValue);
  const objectiveError = answer.valueError / (1 + Math.abs(values.objective));
  return {
    status,
    message,
    ...values,
    objectiveError,
    errors: answer.errors,
    certificateError: null,
    ...answer.solution,
  };
}

// A verdict in the words of the problem's author.

import { type Certificate, NEAR, type Optimum, relativeError } from '../../methods/finding.js';
import { reportValues } from '../../problem/convention.js';
import { isNonsymmetric } from '../../problem/nonsymmetric.js';
import type { Subproblem } from '../subproblem.js';
import type { Result } from '../types.js';
import type { Verdict } from './decide.js';
import { diagnose } from './diagnosis.js';
import { type Criteria, objectiveErrorOf } from './values.js';

/** An `optimal` result carries a warning if its objective may be off by more than this many times the tolerance. */
const MUCH_LESS_ACCURATE = 10;

export type ResultFigures = Pick<
  Result,
  'objective' | 'dualObjective' | 'objectiveError' | 'errors' | 'certificateError'
>;

export function figuresOf({ answer, status, value }: Verdict, { convention }: Criteria): ResultFigures {
  if (answer.kind === 'certificate') {
    const none = Number.NaN;
    const errors: Result['errors'] = [none, none, none, none, none, none];
    return { objective: none, dualObjective: none, objectiveError: none, errors, certificateError: answer.error };
  }
  const shown = status === 'optimal-value' ? value : undefined;
  return {
    ...reportValues(convention, shown?.value ?? answer.primalValue, shown?.value ?? answer.dualValue),
    objectiveError: shown
      ? relativeError(convention, shown.error, shown.value)
      : objectiveErrorOf(convention, answer, value),
    errors: answer.errors,
    certificateError: null,
  };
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

/** What is left to say of higher precision. It starts with a space, or is empty. */
export function precisionAdvice({ skipped, job }: Subproblem): string {
  if (job.problem.blocks.some(isNonsymmetric)) return ' Double-double cannot take exponential or power cones.';
  if (skipped === 'too-slow')
    return " Double-double arithmetic may do better, but would take long here: ask for it with precision: 'double-double'.";
  if (skipped === 'too-large') return ' This problem is too large for double-double arithmetic to fit in memory.';
  return job.settings.precision === 'f64' ? " The precision is pinned to f64: try precision: 'auto'." : '';
}

function ofCertificate({ status }: Verdict, { error, face }: Certificate): string {
  const [own, other] = status === 'primal-infeasible' ? ['primal', 'dual'] : ['dual', 'primal'];
  const where = face
    ? ` That is measured on a face of the cone, which holds every feasible point, as shown by ${face}. Off that face the certificate is not in the cone.`
    : '';
  return `The ${own} problem has no feasible point, so the ${other} is unbounded or infeasible. The certificate's error is ${error.toExponential(1)}.${where}`;
}

function ofEnding(
  { ending, method }: Verdict,
  { evidence, job: { settings } }: Subproblem,
  cause: () => string,
): string {
  const wentOn = settings.precision === 'auto' && evidence.some(({ precision }) => precision === 'double-double');
  const arithmetic = wentOn ? ', in double-double arithmetic too' : '';
  // A start alone would choose predictor-corrector.
  const start = `this point as the start${method === 'predictor-corrector' ? '' : `, and ${method} as the method`}`;
  switch (ending) {
    case 'iteration-limit':
      return `The limit of ${settings.maxIterations} iterations was reached: raise it, or continue with ${start}.`;
    case 'time-limit':
      return `The time limit of ${settings.timeLimit} s was reached: raise it, or continue with ${start}.`;
    case 'aborted':
      return `The solve was aborted: to continue, use ${start}.`;
    case 'no-step':
      return `Rounding errors left no step to take${arithmetic}. ${cause()}`;
    default:
      return `The errors stopped falling${arithmetic}. ${cause()}`;
  }
}

function ofPoint(verdict: Verdict, point: Optimum, target: Subproblem): string {
  const { problem, settings } = target.job;
  const { tolerance } = settings;
  const { value, status, rival } = verdict;
  const error = point.error.toExponential(1);
  const cause = (): string => diagnose(problem, verdict, point, settings) + precisionAdvice(target);
  if (status === 'optimal') return `All six DIMACS errors are within ${tolerance}; the worst is ${error}.`;
  if (value && status === 'optimal-value')
    return `The objective is within ${tolerance}, as shown ${value.source}, but no point in f64 was found that has both that objective and small errors. The best has a worst error of ${error}.`;
  if (value)
    return `The optimum was found ${value.source}, but rounding to f64 leaves the best point a worst error of ${error}. ${cause()}`;
  const isDoubted = point.doubt && point.error <= NEAR * tolerance;
  const why =
    point.doubt === 'feasibility' && verdict.method === 'admm'
      ? 'a problem that is slightly infeasible looks the same'
      : 'that may be only because the data is small or the point is huge';
  const doubt = isDoubted ? `, but ${why}` : '';
  const other = rival
    ? ` The objective ${rival.source}, is about ${reportValues(problem.convention, rival.value, rival.value).objective.toPrecision(7)}, which could not be confirmed: the primal and the dual may have different values.`
    : '';
  return `${ofEnding(verdict, target, cause)} The best point seen has a worst error of ${error}${doubt}.${other}`;
}

export function messageOf(verdict: Verdict, target: Subproblem): string {
  const { answer } = verdict;
  return answer.kind === 'certificate' ? ofCertificate(verdict, answer) : ofPoint(verdict, answer, target);
}

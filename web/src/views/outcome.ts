// How a solve ended, what that means, and what to do next.
import type { Status } from 'longstep';
import { reveal, setText } from '../dom.js';
import { asSentence, count, formatError, formatSeconds, formatShare, formatValue, METHOD_NAMES } from '../format.js';
import type { Description, Summary } from '../session/types.js';
import { type Advice, showAdvice, showFigures, showStatus, showSubject, showWarnings, type Tone } from './status.js';

export const STATUS_WORDS: Record<Status, [Tone, string]> = {
  optimal: ['good', 'Optimal'],
  'near-optimal': ['caution', 'Nearly optimal'],
  'optimal-value': ['good', 'Optimal value'],
  'primal-infeasible': ['neutral', 'Infeasible'],
  'dual-infeasible': ['neutral', 'Unbounded or infeasible'],
  stalled: ['caution', 'Stalled'],
  'iteration-limit': ['caution', 'Out of iterations'],
  'time-limit': ['caution', 'Out of time'],
  aborted: ['caution', 'Cancelled'],
};

/** What holds of an example's optimum, and not of a point on the way to it. */
const AT_THE_OPTIMUM: Partial<Record<Description['kind'], string>> = {
  'max-cut': 'The objective is an upper bound on the number of edges that a cut can take.',
  correlation: 'X is the repaired matrix, and the objective is its distance from the estimate.',
  phase: 'Each constraint is a matrix of rank one, given as its vector. X comes out as the signal times its conjugate.',
  lovasz: 'The objective is an upper bound on the largest set of vertices with no edge among them.',
  dense: 'The data is random, built around a known optimum.',
};

const CERTIFICATES = { href: 'statuses.html#certificates', topic: 'About certificates' };
const MODELS = { href: 'modelling.html#infeasible-and-unbounded-models', topic: 'Infeasible and unbounded models' };
const REMEDIES = { href: 'statuses.html#when-progress-ends-early', topic: 'Causes and remedies' };

const ADVICE: Partial<Record<Status, Advice>> = {
  'primal-infeasible': {
    text: 'The certificate is large where constraints conflict. Check their signs and bounds, or loosen one.',
    ...CERTIFICATES,
  },
  'dual-infeasible': {
    text: 'The certificate is a direction in which the objective improves without end. Check the sign of the objective, and bound the variables that are large in it.',
    ...CERTIFICATES,
  },
  'near-optimal': { text: 'The point is close, and may be good enough.', ...REMEDIES },
  stalled: { text: 'Do not rely on this point.', ...REMEDIES },
};

const MODEL_ADVICE: Partial<Record<Status, Advice>> = {
  ...ADVICE,
  'primal-infeasible': { text: 'Print solution.dual(constraint) for each one, and loosen one in conflict.', ...MODELS },
  'dual-infeasible': { text: 'Print solution.ray(x) for each variable, and bound those that move.', ...MODELS },
};

/** A solve that took less than this had nothing to gain from a GPU. The header says that there is none. */
const BRIEF_SECONDS = 5;

function describeBackend({ gpuShare, adapter, history }: Summary): [string, string] {
  const extended = history.some(({ precision }) => precision === 'double-double') ? ', in double-double' : '';
  return gpuShare > 0 && adapter
    ? [`Ran on the GPU (${formatShare(gpuShare)} of the heavy work)`, adapter]
    : ['Ran on', `CPU${extended}`];
}

/** The method that gave the answer, and any others that were tried. */
export function describeMethod({ method, history }: Summary): string {
  const others = new Set(history.flatMap((step) => (step.method === method ? [] : [METHOD_NAMES[step.method]])));
  return METHOD_NAMES[method] + (others.size > 0 ? ` (also tried: ${[...others].join(', ')})` : '');
}

export function largestError({ certificateError, errors }: Summary): number {
  return certificateError ?? Math.max(...errors.map(Math.abs));
}

/** The solver's own message, except where that advises an option which the page does not have. */
function explain(summary: Summary): string {
  const best = `This is the best point seen, and its largest error is ${formatError(largestError(summary))}.`;
  if (summary.status === 'aborted') return best;
  if (summary.status !== 'iteration-limit') return asSentence(summary.message);
  const advice = 'A looser tolerance or another method may finish.';
  return `The tolerance was not met in ${count(summary.iterations, 'iteration')}. ${best} ${advice}`;
}

function valuesOf(summary: Summary, { optimum }: Description): [string, string][] {
  if (summary.certificateError !== null) return [['Error of the certificate', formatError(summary.certificateError)]];
  const known: [string, string][] = optimum === undefined ? [] : [['Known optimum', formatValue(optimum)]];
  return [
    ['Objective', formatValue(summary.objective)],
    ...known,
    ['Dual objective', formatValue(summary.dualObjective)],
    ['Objective error', formatError(summary.objectiveError)],
  ];
}

/** `modelMessage` is there if a `Model` was solved, which tells an unbounded problem from an infeasible one. */
export function showOutcome(summary: Summary, description: Description, modelMessage?: string): void {
  const { status, certificateError, seconds } = summary;
  const [tone, headline] = STATUS_WORDS[status];
  if (modelMessage) showStatus(tone, status === 'dual-infeasible' ? 'Unbounded' : headline, modelMessage);
  else showStatus(tone, headline, explain(summary));
  showAdvice((modelMessage ? MODEL_ADVICE : ADVICE)[status]);
  const isBrief = seconds.solve < BRIEF_SECONDS;
  showWarnings(summary.warnings.filter((warning) => !(isBrief && warning.includes('WebGPU is not available'))));
  showFigures([
    ...valuesOf(summary, description),
    ['Method', describeMethod(summary)],
    ['Iterations', String(summary.iterations)],
    ['Time', formatSeconds(seconds.solve)],
    describeBackend(summary),
  ]);
  if (description.kind === 'model') return;
  if (status === 'optimal') showSubject(description, AT_THE_OPTIMUM[description.kind]);
  setText('download', certificateError === null ? 'Download solution' : 'Download certificate');
  reveal('download');
}

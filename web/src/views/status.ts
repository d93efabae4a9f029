// The card on top, which says in words where things stand.
import type { Iteration, Status } from 'longstep';
import { byId, create, reveal, setText } from '../dom.js';
import { asSentence, count, formatError, formatSeconds, formatShare, formatValue } from '../format.js';
import type { Choice, Description, Summary } from '../session/types.js';

type Tone = 'busy' | 'neutral' | 'good' | 'caution' | 'bad';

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

const EXAMPLE_NAMES = {
  'max-cut': 'Max-cut',
  correlation: 'Nearest correlation matrix',
  phase: 'Phase retrieval',
  lovasz: 'Lovász number',
  dense: 'Dense problem',
};

const EXAMPLE_NOTES = {
  'max-cut': 'The objective is an upper bound on the number of edges that a cut can take.',
  correlation: 'X is the repaired matrix, and the objective is its distance from the estimate.',
  phase: 'Each constraint is a matrix of rank one, given as its vector. X comes out as the signal times its conjugate.',
  lovasz: 'The objective is an upper bound on the largest set of vertices with no edge among them.',
  dense: 'The data is random, built around a known optimum.',
};

/** Goes back to the status card alone. */
export function clearResults(): void {
  for (const card of byId('results').children) reveal(card.id, card.id === 'status' || card.id === 'terms');
  reveal('download', false);
  showFigures([]);
  showWarnings([]);
}

export function showStatus(tone: Tone, headline: string, explanation = ''): void {
  byId('status').dataset.tone = tone;
  setText('headline', headline);
  setText('explanation', explanation);
}

export function showSubject(choice: Choice, description?: Description): void {
  const name = choice.kind === 'file' ? choice.file.name : EXAMPLE_NAMES[choice.kind];
  const note = choice.kind === 'file' ? '' : ` ${EXAMPLE_NOTES[choice.kind]}`;
  byId('subject').replaceChildren(create('strong', {}, name), description ? `: ${description.shape}.${note}` : '');
  setText('comments', description?.comments ?? '');
  reveal('comments', Boolean(description?.comments));
}

export function showWarnings(warnings: readonly string[]): void {
  byId('warnings').replaceChildren(...warnings.map((warning) => create('li', {}, asSentence(warning))));
}

export function showFigures(figures: readonly (readonly [string, string])[]): void {
  byId('figures').replaceChildren(
    ...figures.map(([name, value]) => create('div', {}, create('dt', {}, name), create('dd', {}, value))),
  );
}

export function showRunningFigures(latest: Iteration | undefined, seconds: number): void {
  showFigures([
    ['Objective', formatValue(latest?.objective ?? Number.NaN)],
    ['Gap', formatError(latest?.gap ?? Number.NaN)],
    ['Iterations', String(latest?.iteration ?? 0)],
    ['Time', formatSeconds(seconds)],
  ]);
}

function describeBackend({ gpuShare, adapter, history }: Summary): [string, string] {
  const extended = history.some(({ precision }) => precision === 'double-double') ? ', in double-double' : '';
  return gpuShare > 0 && adapter
    ? [`Ran on the GPU (${formatShare(gpuShare)} of Schur work)`, adapter]
    : ['Ran on', `CPU${extended}`];
}

export function largestError({ certificateError, errors }: Summary): number {
  return certificateError ?? Math.max(...errors.map(Math.abs));
}

/** The solver's own message, except where that advises an option which the page does not have. */
function explain(summary: Summary): string {
  const best = `This is the best point seen, and its largest error is ${formatError(largestError(summary))}.`;
  if (summary.status === 'aborted') return best;
  if (summary.status !== 'iteration-limit') return asSentence(summary.message);
  const advice = 'A looser tolerance or the other method may finish.';
  return `The tolerance was not met in ${count(summary.iterations, 'iteration')}. ${best} ${advice}`;
}

export function showOutcome(summary: Summary): void {
  const { status, certificateError } = summary;
  const values: [string, string][] =
    certificateError === null
      ? [
          ['Objective', formatValue(summary.objective)],
          ['Dual objective', formatValue(summary.dualObjective)],
          ['Objective error', formatError(summary.objectiveError)],
        ]
      : [['Error of the certificate', formatError(certificateError)]];
  showStatus(...STATUS_WORDS[status], explain(summary));
  showWarnings(summary.warnings);
  showFigures([
    ...values,
    ['Iterations', String(summary.iterations)],
    ['Time', formatSeconds(summary.seconds.solve)],
    describeBackend(summary),
  ]);
  setText('download', certificateError === null ? 'Download solution' : 'Download certificate');
  reveal('download');
}

export function showFailure(headline: string, error: unknown): void {
  showFigures([]);
  showStatus('bad', headline, asSentence(error instanceof Error ? error.message : String(error)));
}

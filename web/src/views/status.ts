// The card on top, which says in words where things stand.
import type { Iteration } from 'longstep';
import { byId, create, reveal, setText } from '../dom.js';
import { asSentence, formatError, formatSeconds, formatValue, inPageWords, nameOf } from '../format.js';
import type { Choice, Description } from '../session/types.js';

export type Tone = 'busy' | 'neutral' | 'good' | 'caution' | 'bad';

/** A next step, and the page of the manual that says more. */
export interface Advice {
  text: string;
  href: string;
  topic: string;
}

const OPENINGS: Partial<Record<Choice['kind'], string>> = { file: 'Reading the file', model: 'Running the code' };

/** Goes back to one card alone. The editor stays beside the status of its run. */
export function clearResults(card: 'status' | 'welcome' | 'editor' = 'status'): void {
  const kept = [card, 'terms', ...(card === 'status' && !byId('editor').hidden ? ['editor'] : [])];
  for (const { id } of byId('results').children) reveal(id, kept.includes(id));
  reveal('download', false);
  showFigures([]);
  showWarnings([]);
}

export function showStatus(tone: Tone, headline: string, explanation = ''): void {
  byId('status').dataset.tone = tone;
  setText('headline', headline);
  setText('explanation', inPageWords(explanation));
  reveal('advice', false);
  reveal('choose-again', false);
}

export function showAdvice(advice: Advice | undefined): void {
  if (!advice) return;
  setText('advice-text', advice.text);
  Object.assign(byId('advice-link'), { href: `./manual/${advice.href}`, textContent: advice.topic });
  reveal('advice');
}

export function showSubject(
  { name, shape, comments }: Pick<Description, 'name' | 'shape' | 'comments'>,
  note = '',
): void {
  byId('subject').replaceChildren(create('strong', {}, name), shape && `: ${shape}. ${note}`.trimEnd());
  setText('comments', comments);
  reveal('comments', comments !== '');
}

export function showOpening(choice: Choice): void {
  showSubject({ name: nameOf(choice), shape: '', comments: '' });
  showStatus('busy', OPENINGS[choice.kind] ?? 'Building the example');
  if (choice.kind !== 'model') byId('status').scrollIntoView({ block: 'nearest' });
}

export function showWarnings(warnings: readonly string[]): void {
  byId('warnings').replaceChildren(...warnings.map((warning) => create('li', {}, asSentence(inPageWords(warning)))));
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

export function showFailure(headline: string, error: unknown): void {
  showFigures([]);
  showStatus('bad', headline, asSentence(error instanceof Error ? error.message : String(error)));
}

/** With no error, the cause is that the file is no longer what it was when it was chosen. */
export function showUnreadable(error?: unknown): void {
  const cause =
    'It was edited, moved or deleted since it was chosen. The browser reads it only if you choose it again.';
  if (error) showFailure('This file could not be read', error);
  else showStatus('caution', 'This file has changed', cause);
  reveal('choose-again');
}

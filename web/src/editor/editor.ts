// The editor's card. The page loads this, and CodeMirror with it, only when the editor is chosen.
import { byId, create, setText } from '../dom.js';
import type { Session } from '../session/client.js';
import { showFailure } from '../views/status.js';
import { download } from '../work.js';
import { CodeField } from './code.js';
import { EXAMPLES, isEdited, lastOpened, openDraft, saveDraft } from './drafts.js';
import { clearOutput } from './output.js';
import { Run } from './run.js';

const picker = byId<HTMLSelectElement>('example');
const reset = byId<HTMLButtonElement>('reset');
const downloadModel = byId<HTMLButtonElement>('download-model');

function showEdits(): void {
  for (const option of picker.options) option.text = option.value + (isEdited(option.value) ? ' (edited)' : '');
  reset.disabled = !isEdited(picker.value);
}

function save(text: string): void {
  const isStored = saveDraft(picker.value, text);
  setText('editor-note', isStored ? '' : 'This browser refuses to store the text, so a reload will lose it.');
  showEdits();
}

const field = new CodeField(byId('code'), save, () => byId('solve').click());

function open(): void {
  field.open(openDraft(picker.value));
  showEdits();
}

/** The output and the problem belong to the last run. */
export function forgetRun(): void {
  clearOutput();
  field.mark(undefined);
  downloadModel.disabled = true;
}

export async function runCode(session: Session): Promise<void> {
  const name = `${picker.value}.cbf`;
  forgetRun();
  picker.disabled = true;
  const run = new Run(field.text, session);
  try {
    field.mark(await run.finish());
  } finally {
    picker.disabled = false;
  }
  downloadModel.disabled = !run.hasProblem;
  downloadModel.onclick = () =>
    download(session.problemFile(), name).catch((error) => showFailure('The model could not be written', error));
}

export function onExampleChange(listener: () => void): void {
  picker.onchange = () => {
    open();
    listener();
  };
}

picker.append(...Array.from(EXAMPLES.keys(), (name) => Object.assign(create('option', {}), { value: name })));
picker.value = lastOpened();
reset.addEventListener('click', () => field.replace(EXAMPLES.get(picker.value) ?? ''));
setText('editor-note', '');
open();

/// <reference types="vite/client" />
import type { BackendChoice, Method } from 'longstep';
import SAMPLE from '../../examples/pentagon.dat-s?raw';
import { byId, reveal, setText } from './dom.js';
import { formatSize } from './format.js';
import type { Choice, Settings } from './session/types.js';

/** The address of the page with the editor open, which a reload keeps. */
const EDITOR_HASH = '#editor';
const SAMPLE_NAME = 'pentagon.dat-s';
/** These would give a GPU next to nothing to do, so a comparison takes the dense example in their place. */
const SMALL_EXAMPLES = ['max-cut', 'correlation'];

const form = byId<HTMLFormElement>('form');
const problem = form.elements.namedItem('problem') as RadioNodeList;
const field = (id: string): HTMLInputElement => byId(id);
let file: File | undefined;
/** Undefined until the browser has answered. */
let hasGpu: boolean | undefined;
/** Where the slider for m was last put. A small n holds it lower for the time being. */
let wantedM = field('m').value;

export function readChoice(): Choice {
  if (problem.value === 'file' && file) return { kind: 'file', file };
  if (problem.value === 'model') return { kind: 'model' };
  if (problem.value === 'dense') return { kind: 'dense', n: field('n').valueAsNumber, m: field('m').valueAsNumber };
  if (problem.value === 'lovasz') return { kind: 'lovasz', edges: field('edges').valueAsNumber };
  return { kind: problem.value === 'correlation' || problem.value === 'phase' ? problem.value : 'max-cut' };
}

export function readSettings(): Settings {
  const precision = field('precision').value as Settings['precision'];
  return {
    backend: field('backend').value as BackendChoice,
    method: field('method').value as Method,
    tolerance: Number(field('tolerance').value),
    ...(precision !== 'auto' && { precision }),
  };
}

function updateCompare(): void {
  field('compare').disabled = !hasGpu || field('problem-fields').disabled;
  const swap = SMALL_EXAMPLES.includes(problem.value) ? 'Compare will take the dense problem.' : '';
  setText(
    'compare-note',
    hasGpu === false ? 'There is no GPU to compare: this browser offers no WebGPU adapter.' : swap,
  );
}

export function offerGpu(isThere: boolean): void {
  hasGpu = isThere;
  field('gpu-option').disabled = !isThere;
  if (!isThere && field('backend').value === 'webgpu') field('backend').value = 'auto';
  updateCompare();
}

let opener: Element | null = null;

/** Locks the form during work. A disabled control loses the keyboard's focus, so that goes to Cancel and back. */
export function setBusy(busy: boolean): void {
  const cancel = field('cancel');
  const returning = document.activeElement === cancel;
  if (busy) opener = document.activeElement;
  for (const id of ['problem-fields', 'setting-fields', 'solve']) field(id).disabled = busy;
  updateCompare();
  cancel.disabled = !busy;
  if (busy) setText('notice', '');
  if (busy && opener?.id !== 'code') cancel.focus({ preventScroll: true });
  else if (returning) field(opener?.id === 'compare' ? 'compare' : 'solve').focus({ preventScroll: true });
}

function updateChoice(): void {
  const n = field('n').valueAsNumber;
  const entries = (n * (n + 1)) / 2;
  // More constraints than X has entries could not be independent.
  field('m').max = String(Math.min(1500, 10 * Math.floor(entries / 20)));
  field('m').value = wantedM;
  const m = field('m').valueAsNumber;
  setText('n-value', String(n));
  setText('m-value', String(m));
  setText('dense-size', `${formatSize(8 * m * entries)} of constraint data`);
  reveal('dense-fields', problem.value === 'dense');
  setText('edges-value', field('edges').value);
  reveal('lovasz-fields', problem.value === 'lovasz');
  updateCompare();
}

/** Solve and Cancel go to the editor while it is open, to be at hand on a small screen too. */
function placeActions(actions: Actions): void {
  const inEditor = problem.value === 'model';
  if (inEditor === byId('actions').hidden) return;
  reveal('actions', !inEditor);
  byId(inEditor ? 'editor-actions' : 'actions').prepend(field('solve'), field('cancel'));
  setText('solve', inEditor ? 'Run' : 'Solve');
  history.replaceState(null, '', inEditor ? EDITOR_HASH : location.pathname + location.search);
  actions.startOver(inEditor);
}

function watchDrops(accept: (file: File | undefined) => void): void {
  const mark = (dragging: boolean): boolean => document.body.classList.toggle('dragging', dragging);
  addEventListener('dragover', (event) => {
    event.preventDefault();
    mark(true);
  });
  addEventListener('dragleave', () => mark(false));
  addEventListener('drop', (event) => {
    mark(false);
    // The editor has taken it as text.
    if (event.defaultPrevented) return;
    event.preventDefault();
    accept(event.dataTransfer?.files[0]);
  });
}

export interface Actions {
  open(): void;
  solve(): void;
  compare(): void;
  cancel(): void;
  startOver(inEditor: boolean): void;
}

export function connectForm(actions: Actions): void {
  const update = (): void => {
    updateChoice();
    placeActions(actions);
  };
  const accept = (chosen: File | undefined): void => {
    if (!chosen) return;
    if (field('problem-fields').disabled) {
      setText('notice', `${chosen.name} was not opened, as a solve was running. Drop it again once that has ended.`);
      return;
    }
    file = chosen;
    setText('file-name', file.name);
    setText('file-size', formatSize(file.size));
    reveal('file-choice');
    problem.value = 'file';
    update();
    actions.open();
  };
  watchDrops(accept);
  const sample = new File([SAMPLE], SAMPLE_NAME, { type: 'application/octet-stream' });
  field('sample').addEventListener('click', () => accept(sample));
  Object.assign(byId('sample-file'), { href: URL.createObjectURL(sample), download: SAMPLE_NAME });
  field('file').addEventListener('change', () => {
    accept(field('file').files?.[0]);
    // Otherwise choosing the same file again, after mending it, would go unnoticed.
    field('file').value = '';
  });
  byId('choose-again').addEventListener('click', () => field('file').click());
  field('m').addEventListener('input', () => {
    wantedM = field('m').value;
  });
  form.addEventListener('input', update);
  // On a narrow screen the editor lies below the form. Arrow keys, which click too, only pass by.
  byId('model-choice').addEventListener('click', ({ detail }) => {
    if (detail > 0) requestAnimationFrame(() => byId('editor').scrollIntoView({ block: 'nearest' }));
  });
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    actions.solve();
  });
  field('compare').addEventListener('click', () => {
    if (SMALL_EXAMPLES.includes(problem.value)) problem.value = 'dense';
    updateChoice();
    actions.compare();
  });
  field('cancel').addEventListener('click', actions.cancel);
  addEventListener('keydown', ({ key }) => {
    if (key === 'Escape') field('cancel').click();
  });
  if (location.hash === EDITOR_HASH) problem.value = 'model';
  update();
}

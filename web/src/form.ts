/// <reference types="vite/client" />
import type { BackendChoice, Method } from 'longstep';
import SAMPLE from '../../examples/pentagon.dat-s?raw';
import { byId, reveal, setText } from './dom.js';
import { count, formatSize } from './format.js';
import { type Choice, GRID_SHAPE, type Settings } from './session/types.js';

/** The address of the page with the editor open, which a reload keeps. */
const EDITOR_HASH = '#editor';
const SAMPLE_NAME = 'pentagon.dat-s';
/** Below this order a correlation matrix gives a GPU next to nothing to do, as max-cut does at any size. */
const LEAST_COMPARED_ORDER = 100;

const form = byId<HTMLFormElement>('form');
const problem = form.elements.namedItem('problem') as RadioNodeList;
const field = (id: string): HTMLInputElement => byId(id);
let file: File | undefined;
/** Undefined until the browser has answered. */
let hasGpu: boolean | undefined;
/** Where the slider for m was last put. A small n holds it lower for the time being. */
let wantedM = field('m').value;

const slider = (id: string): number => field(id).valueAsNumber;

function lovaszGraph(): { vertices: number; edges: number } {
  const vertices = slider('vertices');
  return { vertices, edges: Math.round((slider('density') * vertices * (vertices - 1)) / 200) };
}

export function readChoice(): Choice {
  const kind = problem.value;
  if (kind === 'file' && file) return { kind, file };
  if (kind === 'model' || kind === 'phase') return { kind };
  if (kind === 'dense') return { kind, n: slider('n'), m: slider('m') };
  if (kind === 'lovasz') return { kind, ...lovaszGraph() };
  if (kind === 'correlation') return { kind, order: slider('assets') };
  return { kind: 'max-cut', rows: slider('rows') };
}

function needsOtherToCompare(): boolean {
  return problem.value === 'max-cut' || (problem.value === 'correlation' && slider('assets') < LEAST_COMPARED_ORDER);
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
  field('compared').disabled = field('compare').disabled;
  reveal('compared-field', hasGpu !== false && needsOtherToCompare());
  setText('compare-note', hasGpu === false ? 'There is no GPU to compare: this browser offers no WebGPU adapter.' : '');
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
  const n = slider('n');
  const entries = (n * (n + 1)) / 2;
  // More constraints than X has entries could not be independent.
  field('m').max = String(Math.min(1500, 10 * Math.floor(entries / 20)));
  field('m').value = wantedM;
  for (const id of ['n', 'm', 'assets', 'vertices']) setText(`${id}-value`, field(id).value);
  setText('density-value', `${slider('density')}%`);
  const gridSize = (GRID_SHAPE * slider('rows') ** 2).toLocaleString('en');
  setText('rows-value', gridSize);
  field('rows').ariaValueText = gridSize;
  setText('dense-size', `${formatSize(8 * slider('m') * entries)} of constraint data`);
  setText('lovasz-size', count(lovaszGraph().edges + 1, 'constraint'));
  for (const kind of ['max-cut', 'correlation', 'lovasz', 'dense']) reveal(`${kind}-fields`, problem.value === kind);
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
  const drop = (event: DragEvent): void => {
    mark(false);
    const dropped = event.dataTransfer?.files[0];
    // The editor takes text and scripts, but a problem file is opened wherever it falls.
    if (event.target === byId('code') && (!dropped || /\.m?js$/.test(dropped.name))) return;
    event.preventDefault();
    event.stopPropagation();
    accept(dropped);
  };
  addEventListener('drop', drop, { capture: true });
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
    if (needsOtherToCompare()) problem.value = field('compared').value;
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

import type { Block, BlockType, Result } from 'longstep';
import type { Choice } from './session/types.js';

const withMinus = (text: string): string => text.replace(/^-/, '−');

export function formatValue(value: number, digits = 9): string {
  return Number.isFinite(value) ? withMinus(value.toPrecision(digits)) : '–';
}

export function formatError(value: number): string {
  if (value === 0) return '0';
  return Number.isFinite(value) ? withMinus(value.toExponential(1)) : '–';
}

export function formatSeconds(seconds: number): string {
  if (seconds >= 1) return `${seconds.toFixed(seconds < 100 ? 2 : 0)} s`;
  return `${(1000 * seconds).toFixed(seconds < 0.01 ? 1 : 0)} ms`;
}

export function formatSize(bytes: number): string {
  if (bytes < 1000) return count(bytes, 'byte');
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(0)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export function formatShare(share: number): string {
  return `${Math.round(100 * share)}%`;
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;
}

export function asSentence(text: string): string {
  return /[.!?]$/.test(text) ? text : `${text}.`;
}

/** The solver's messages name options, for which the page has settings. */
export function inPageWords(text: string): string {
  return text.replace(
    /\b(backend|method|precision): '([\w-]+)'/g,
    (_, name: string, value: string) => `the setting ${name[0].toUpperCase()}${name.slice(1)}: ${value}`,
  );
}

const CHOICE_NAMES = {
  model: 'Your model',
  'max-cut': 'Max-cut',
  correlation: 'Nearest correlation matrix',
  phase: 'Phase retrieval',
  lovasz: 'Lovász number',
  dense: 'Dense problem',
};

export function nameOf(choice: Choice): string {
  return choice.kind === 'file' ? choice.file.name : CHOICE_NAMES[choice.kind];
}

export const METHOD_NAMES: Record<Result['method'], string> = {
  'predictor-corrector': 'Predictor-corrector',
  'long-step': 'Long-step',
  admm: 'ADMM',
  'burer-monteiro': 'Burer-Monteiro',
};

export const CONE_NAMES: Record<BlockType, string> = {
  psd: 'semidefinite',
  hermitian: 'Hermitian',
  nonnegative: 'nonnegative',
  free: 'free',
  'second-order': 'second-order',
  'rotated-second-order': 'rotated second-order',
  exponential: 'exponential',
  power: 'power',
};

/** Such as "12 constraints, 3 semidefinite blocks of size up to 40". */
export function describeShape(blocks: readonly Block[], constraints: number): string {
  const parts = Object.entries(CONE_NAMES).flatMap(([type, name]) => {
    const sizes = blocks.filter((block) => block.type === type).map(({ size }) => size);
    if (sizes.length === 0) return [];
    const largest = sizes.reduce((a, b) => Math.max(a, b));
    const bound = sizes.every((size) => size === largest) ? '' : 'up to ';
    return [`${count(sizes.length, `${name} block`)} of size ${bound}${largest.toLocaleString('en')}`];
  });
  return [count(constraints, 'constraint'), ...parts].join(', ');
}

import { METHODS } from '../methods/registry.js';
import type { Settings, SolverOptions } from '../methods/types.js';
import { describe, isList, isRecord } from '../problem/input/fields.js';
import { LongstepError } from '../runtime/errors.js';

interface Rule {
  readonly holds: (value: unknown) => boolean;
  readonly wanted: string;
}

const MOST_THREADS = 256;
/** Giving one of these asks for path-following. */
const PATH_OPTIONS = ['start', 'theta', 'gamma', 'precision'] as const;

const oneOf = (...choices: string[]): Rule => ({
  holds: (value) => choices.includes(value as string),
  wanted: `one of ${choices.join(', ')}`,
});
const number = (wanted: string, test: (value: number) => boolean): Rule => ({
  holds: (value) => typeof value === 'number' && test(value),
  wanted,
});
const fraction = number('a number above 0 and below 1', (value) => value > 0 && value < 1);

const RULES: Record<keyof SolverOptions, Rule> = {
  backend: oneOf('auto', 'webgpu', 'cpu'),
  method: oneOf('auto', ...new Set(METHODS.map(({ name }) => name))),
  tolerance: fraction,
  maxIterations: number('a whole number, 0 or more', (value) => Number.isInteger(value) && value >= 0),
  timeLimit: number('a number of seconds, 0 or more', (value) => value >= 0),
  theta: fraction,
  gamma: fraction,
  start: { holds: isRecord, wanted: 'an object with X, y and Z' },
  precision: oneOf('auto', 'f32', 'split', 'f64', 'double-double'),
  threads: number(
    `a whole number from 1 to ${MOST_THREADS}`,
    (value) => Number.isInteger(value) && value >= 1 && value <= MOST_THREADS,
  ),
  device: { holds: (value) => isRecord(value) && 'queue' in value, wanted: 'a GPUDevice' },
  gpuMemory: number('a number of bytes above 0', (value) => value > 0),
  onIteration: { holds: (value) => typeof value === 'function', wanted: 'a function' },
  signal: { holds: (value) => isRecord(value) && typeof value.aborted === 'boolean', wanted: 'an AbortSignal' },
};

function refuse(field: string, message: string): LongstepError {
  return new LongstepError('invalid-option', message, { field });
}

export function checkOptions(options: SolverOptions): Settings {
  if (!isRecord(options) || isList(options))
    throw refuse('options', `options must be an object, not ${describe(options)}`);
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    if (!Object.hasOwn(RULES, name))
      throw refuse(name, `${name} is not an option; the options are ${Object.keys(RULES).join(', ')}`);
    const { holds, wanted } = RULES[name as keyof SolverOptions];
    if (!holds(value)) throw refuse(name, `${name} must be ${wanted}, not ${describe(value)}`);
  }
  const chosen: SolverOptions = Object.fromEntries(given);
  const { theta = 0.3, gamma = Math.min(0.5, 2 * theta) } = chosen;
  const isForPath = PATH_OPTIONS.some((name) => name in chosen);
  const asked = chosen.method ?? 'auto';
  const method = asked === 'auto' && isForPath ? 'predictor-corrector' : asked;
  if (gamma > 2 * theta)
    throw refuse('gamma', `gamma must be at most twice theta, which is ${2 * theta}, not ${gamma}`);
  const maxIterations = method === 'long-step' ? 500 : 200;
  return {
    backend: 'auto',
    precision: 'auto',
    tolerance: 1e-7,
    timeLimit: Number.POSITIVE_INFINITY,
    maxIterations,
    ...chosen,
    method,
    theta,
    gamma,
  };
}

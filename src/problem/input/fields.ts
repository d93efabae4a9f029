// Checks on values that callers pass in, with errors that name the field.
import { LongstepError } from '../../runtime/errors.js';

/** Fields under `start` belong to the options, and all others to the problem. */
export function invalid(field: string, cause: string): LongstepError {
  return new LongstepError(field.startsWith('start') ? 'invalid-option' : 'invalid-problem', `${field} ${cause}`, {
    field,
  });
}

export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (isList(value)) return `an array of length ${value.length}`;
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  return isRecord(value) ? 'an object' : String(value);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return isRecord(value) && Number.isInteger(value.length);
}

export function list(value: unknown, field: string, length?: number, reason = ''): ArrayLike<unknown> {
  if (!isList(value)) throw invalid(field, `must be an array, not ${describe(value)}`);
  if (length !== undefined && value.length !== length) {
    throw invalid(field, `has length ${value.length}, but must have length ${length}${reason && ` (${reason})`}`);
  }
  return value;
}

/** A misspelt field would be ignored, and another problem solved. */
export function onlyFields(data: Record<string, unknown>, known: string[], field: string, what: string): void {
  for (const key of Object.keys(data)) {
    if (known.includes(key) || data[key] === undefined) continue;
    throw invalid(`${field}.${key}`, `is not a field of ${what}; the fields are ${known.join(', ')}`);
  }
}

export function finiteAt(values: ArrayLike<unknown>, index: number, field: string): number {
  const value = values[index];
  if (Number.isFinite(value)) return value as number;
  throw invalid(`${field}[${index}]`, `must be a finite number, not ${describe(value)}`);
}

export function indexAt(values: ArrayLike<unknown>, index: number, field: string, count: number): number {
  const value = values[index] as number;
  if (Number.isInteger(value) && value >= 0 && value < count) return value;
  throw invalid(`${field}[${index}]`, `must be an integer from 0 to ${count - 1}, not ${describe(value)}`);
}

function allFinite(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (values[i] - values[i] !== 0) return false;
  return true;
}

/** The values as finite numbers. A Float64Array is returned as it is, not copied. */
export function finiteNumbers(values: ArrayLike<unknown>, field: string): Float64Array {
  if (values instanceof Float64Array && allFinite(values)) return values;
  const numbers = new Float64Array(values.length);
  for (let i = 0; i < numbers.length; i++) numbers[i] = finiteAt(values, i, field);
  return numbers;
}

// How a call on another thread ended, in a form that can cross to the caller's.
import { type ErrorCode, type ErrorPlace, LongstepError } from '../runtime/errors.js';

export type CallOutcome =
  | { kind: 'value'; value: unknown }
  | { kind: 'refusal'; code: ErrorCode; message: string; place: ErrorPlace }
  | { kind: 'crash'; name: string; message: string; stack?: string };

export function failedOutcome(error: unknown): CallOutcome {
  if (error instanceof LongstepError) {
    const { code, message, field, file, line } = error;
    return { kind: 'refusal', code, message, place: { field, file, line } };
  }
  const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
  return { kind: 'crash', name, message, stack };
}

/** Returns the value, or throws the error. */
export function settle(outcome: CallOutcome): unknown {
  if (outcome.kind === 'value') return outcome.value;
  if (outcome.kind === 'refusal') throw new LongstepError(outcome.code, outcome.message, outcome.place);
  throw Object.assign(new Error(outcome.message), { name: outcome.name, stack: outcome.stack });
}

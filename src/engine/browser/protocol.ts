// What a page and its solver worker say to each other during one call.

import type { Problem } from '../../problem/types.js';
import type { ErrorCode, ErrorPlace } from '../../runtime/errors.js';
import type { Iteration } from '../../solver/types.js';
import type { SolveOptions } from '../options.js';
import type { LentDevice } from './device-protocol.js';

/** Posted to the worker itself. Everything else goes through the `Link` on the call's own port. */
export type Control = { kind: 'call'; port: MessagePort; device?: LentDevice } | { kind: 'abort' };

/** Content that crosses as it is, or null for content that the worker asks for chunk by chunk. */
export type Content = string | Blob | null;

export type Call =
  | { name: 'solve'; problem: Problem; options: SolveOptions }
  | { name: 'readProblem'; content: Content; options: unknown }
  | { name: 'readSolution'; content: Content; problem: Problem; options: unknown };

/** What the worker asks of the page. The answers are whether the signal has aborted, and the next bytes, if any. */
export type Request = { kind: 'iteration'; iteration: Iteration } | { kind: 'chunk' };

export type CallOutcome =
  | { kind: 'value'; value: unknown }
  | { kind: 'refusal'; code: ErrorCode; message: string; place: ErrorPlace }
  | { kind: 'crash'; name: string; message: string; stack?: string };

// What a page and its solver worker say to each other during one call.

import type { Phase } from '../../methods/clock.js';
import type { Iteration } from '../../methods/types.js';
import type { Problem } from '../../problem/types.js';
import type { SolveOptions } from '../options.js';
import type { StopFlag } from '../stop-flag.js';
import type { LentDevice } from './device-protocol.js';

/** Posted to the worker itself. Everything else goes through the `Link` on the call's own port. */
export type Control = { kind: 'call'; port: MessagePort; device?: LentDevice; stopFlag?: StopFlag } | { kind: 'abort' };

/** Content that crosses as it is, or null for content that the worker asks for chunk by chunk. */
export type Content = string | Blob | null;

export type Call =
  | { name: 'solve'; problem: Problem; options: SolveOptions; isLogged?: boolean }
  | { name: 'readProblem'; content: Content; options: unknown }
  | { name: 'readSolution'; content: Content; problem: Problem; options: unknown };

/** What the worker asks of the page. The answers are whether the signal has aborted, and the next bytes, if any. */
export type Request = { kind: 'iteration'; iteration: Iteration } | { kind: 'chunk' };

/** What it tells the page for the log. These need no answer. */
export type Tidings = { kind: 'phase'; phase: Phase } | { kind: 'note'; note: string };

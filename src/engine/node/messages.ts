// What a caller in Node and its solver thread say to each other.

import type { Phase } from '../../methods/clock.js';
import type { Iteration, Settings } from '../../methods/types.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { CallOutcome } from '../outcome.js';
import type { StopFlag } from '../stop-flag.js';

/** The caller's replies to an iteration. The solver waits for one, as it would for the callback itself. */
export const REPLY = { none: 0, goOn: 1, failed: 2 };

export interface ThreadJob {
  readonly problem: PackedProblem;
  readonly settings: Omit<Settings, 'signal' | 'onIteration' | 'device'>;
  /** When the solve began, in the milliseconds of `sharedNow`. */
  readonly began: number;
  readonly stopFlag: StopFlag;
  /** Holds a `REPLY`. There is none if the caller has no `onIteration`. */
  readonly reply?: Int32Array;
}

export type ThreadNews =
  | { kind: 'phase'; phase: Phase }
  | { kind: 'note'; note: string }
  | { kind: 'iteration'; iteration: Iteration }
  | CallOutcome;

/** Milliseconds on a clock that all threads share. */
export function sharedNow(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}

/** The memory behind all the typed arrays in plain data. A message carries the whole of each buffer. */
export function buffersOf(data: unknown, found = new Set<ArrayBuffer>()): Set<ArrayBuffer> {
  if (!ArrayBuffer.isView(data)) {
    if (typeof data === 'object' && data !== null) for (const part of Object.values(data)) buffersOf(part, found);
  } else if (!(data.buffer instanceof SharedArrayBuffer)) found.add(data.buffer);
  return found;
}

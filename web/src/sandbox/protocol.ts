// What passes between the editor's code and the outside. It is plain data: nothing outside takes orders from the code.
import type { Iteration, Problem, SolveOptions } from 'longstep';
import type { CallOutcome } from '../../../src/engine/outcome.js';

/** Output past this many characters is dropped, so that printing in a loop cannot swamp the page. */
export const OUTPUT_LIMIT = 100_000;
/** What a call of `console.log` counts for, beside its text. */
export const PRINT_WEIGHT = 20;

export interface Fault {
  message: string;
  /** Counted from 1. */
  line?: number;
}

/** From the code's worker to the page. */
export type Report =
  | { kind: 'start' }
  | { kind: 'print'; text: string; isError: boolean }
  /** Comes with a port, which the page hands to its own worker. */
  | { kind: 'solve'; id: number }
  /** The solve whose result the code was given, and a model's own words for it. */
  | { kind: 'answer'; id: number; message?: string }
  | { kind: 'end'; fault?: Fault };

export interface SolveRequest {
  problem: Problem;
  options: SolveOptions;
  /** Whether a model asks this on its own account, after the problem that it stands for. */
  isFurther: boolean;
}

/** The messages on a solve's port, each way. */
export type ToSolver = SolveRequest | 'abort';
export type FromSolver = CallOutcome | { kind: 'iteration'; iteration: Iteration };

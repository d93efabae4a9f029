// What a method has to offer. It proposes points and rays, and never gives a status. registry.ts lists the methods.
import type { SystemReport } from '../backend/system.js';
import type { PackedProblem } from '../problem/packed.js';
import type { Solution } from '../problem/types.js';
import type { LongstepError } from '../runtime/errors.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import type { Clock } from './clock.js';
import type { Finding, Optimum } from './finding.js';
import type { History } from './history.js';
import type { Observer } from './path-following/observer.js';
import type { MethodName, Settings } from './types.js';

/** A solve whose problem and options have been checked. */
export interface Run {
  readonly problem: PackedProblem;
  readonly settings: Settings;
  readonly clock: Clock;
  readonly observer?: Observer;
  /** Waits for an `onIteration` on another thread, and throws if that has stopped the solve. */
  readonly hold?: () => Promise<void>;
}

/** The caller's problem or an exact reduction of it, with the clock and the history that all attempts share. */
export interface Job extends Run {
  readonly history: History;
  /** Whether the caller's start is strictly feasible, and the paper's Algorithm 1 is to run from it. */
  readonly asPrinted: boolean;
  /** Where `problem` stands for one that is expensive to check: whether a point that passes here ends the iterations. */
  readonly isEnough?: (ws: Workspace, point: Optimum) => boolean;
}

export interface Method {
  readonly name: MethodName;
  /** What the log calls it, if not by its name. */
  readonly label?: string;
  /** Whether `auto` may choose it, and whether it is then the last to be tried, however much the others cost. */
  readonly role: 'contender' | 'fallback' | 'on-request';
  /** Returns the refusal if it does not apply or will not fit. It must be quick, and allocate nothing large. */
  bid(job: Job): Bid | LongstepError;
}

/** Compiling a contender's own code takes as long as this many flops, which leaves small problems to the fallback. */
export const START_FLOPS = 1e9;

export interface Bid {
  /** What the whole attempt is predicted to take, in f64 flops of the CPU or work that takes as long. */
  readonly flops: number;
  /** `nextFlops` is the bid of the method to be tried next, or Infinity: one that will lose to it should give up. */
  run(start: Solution | null, nextFlops: number): Promise<Outcome>;
}

export interface Outcome {
  readonly finding: Finding;
  /** Why the method gave up, as a clause. */
  readonly reason?: string;
  /** Where the work was done, with all warnings. */
  readonly report?: SystemReport;
  /** Bids of more flops than this are not worth trying after it. */
  readonly worthFlops?: number;
  /** A further attempt in the units that this one's point shows, where they differ from those it took. */
  readonly again?: () => Bid | undefined;
  /** How to go on in double-double, where that is possible. */
  readonly precise?: () => PreciseBid;
}

export interface PreciseBid {
  /** In double-double multiply-adds: one iteration, and what the attempt in f64 took. */
  readonly work: number;
  readonly workSoFar: number;
  readonly fits: boolean;
  /** In the order in which to try them. A warm one is of use only if f64 came near the optimum. */
  readonly starts: readonly { isWarm: boolean; steps: number; run(mostSteps: number): Promise<Finding> }[];
}

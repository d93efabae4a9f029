// The loop of path-following, which both precisions share.
import { endingOf } from '../clock.js';
import type { Ending, Finding } from '../finding.js';
import type { StepRecord } from '../history.js';
import type { Job } from '../method.js';
import type { MethodName } from '../types.js';

/** The scaled problem has to be solved too, to this many times the tolerance, before the iterations stop. */
export const SCALED_SLACK = 100;
/** Whether the iterates diverge shows only over a fall of their errors by this factor. */
export const TREND_SPAN = 1000;
/** With a larger error on the scaled problem, a point is no answer at all, however small the caller's data. */
const MEANINGLESS = 1e-2;

export function isMeaningful(scaledError: number, tolerance: number): boolean {
  return scaledError <= Math.max(MEANINGLESS, SCALED_SLACK * tolerance);
}

/** The iterates, in one arithmetic. */
export interface Path {
  readonly precision: Finding['precision'];
  /** The reason to stop at the present iterate, if there is one. */
  check(steps: number): Ending | null | Promise<Ending | null>;
  /** Moves to the next iterate. Null if there is none. */
  step(): Promise<Omit<StepRecord, 'method'> | null>;
  best(): Promise<Pick<Finding, 'points' | 'ray' | 'value'>>;
}

export async function follow({ clock, history }: Job, method: MethodName, path: Path): Promise<Finding> {
  async function walk(): Promise<Ending> {
    for (let steps = 0; ; steps++) {
      const ending = await path.check(steps);
      if (ending) return ending;
      if (history.isSpent(method)) return 'iteration-limit';
      await clock.checkpoint();
      const step = await path.step();
      if (!step) return 'no-step';
      history.record({ method, ...step });
    }
  }
  const ending = await walk().catch(endingOf);
  clock.enter('check');
  return { method, precision: path.precision, ending, ...(await path.best()) };
}

// Signs of life from a solve whose iterations are slow.
import { solveStoppably } from '../engine/node/stoppable.js';
import type { Phase } from '../methods/clock.js';
import type { Iteration, SolverOptions } from '../methods/types.js';
import type { Problem } from '../problem/types.js';
import type { Result } from '../solver/types.js';

/** The silence after which the first line comes. Later ones come ever less often, so that a log stays short. */
const FIRST_MILLISECONDS = 3000;
const LONGEST_MILLISECONDS = 30_000;
const GROWTH = 1.5;

const DOING: Record<Phase, string> = {
  setup: 'preparing the problem',
  schur: 'forming the Schur matrix',
  factor: 'factoring the Schur matrix',
  direction: 'solving for the direction',
  step: 'finding the step and the scaling',
  check: 'checking the point',
};

/** Tells what the solver is doing whenever an iteration has been under way for a while. */
export class ProgressLog {
  phase: Phase = 'setup';
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly print: (line: string) => void,
    private readonly signal?: AbortSignal,
  ) {
    this.begin(1);
  }

  begin(iteration: number): void {
    this.stop();
    const began = performance.now();
    const wait = (milliseconds: number): void => {
      this.timer = setTimeout(() => {
        const stage = this.phase === 'setup' ? '' : this.signal?.aborted ? 'stopping: ' : `iteration ${iteration}: `;
        this.print(`     ... ${stage}${DOING[this.phase]}, after ${Math.round((performance.now() - began) / 1000)} s`);
        wait(Math.min(LONGEST_MILLISECONDS, GROWTH * milliseconds));
      }, milliseconds);
    };
    wait(FIRST_MILLISECONDS);
  }

  stop(): void {
    clearTimeout(this.timer);
  }
}

/** Solves, with the lines of a `ProgressLog` if there is a `print` for them. */
export async function solveWatched(
  problem: Problem,
  options: SolverOptions,
  print?: (line: string) => void,
): Promise<Result> {
  if (!print) return solveStoppably(problem, options);
  const log = new ProgressLog(print, options.signal);
  const onIteration = (iteration: Iteration): void => {
    options.onIteration?.(iteration);
    log.begin(iteration.iteration + 1);
  };
  try {
    return await solveStoppably(problem, { ...options, onIteration }, (phase) => (log.phase = phase));
  } finally {
    log.stop();
  }
}

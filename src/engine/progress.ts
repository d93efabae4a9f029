// The log of a solve, and signs of life from one whose iterations are slow.
import { iterationLines } from '../formats/log.js';
import type { Listeners, Phase } from '../methods/clock.js';
import type { Iteration, SolverOptions } from '../methods/types.js';
import type { Result } from '../solver/types.js';

type Print = (line: string) => void;
type Watchable = Pick<SolverOptions, 'onIteration' | 'signal'>;

/** The silence after which the first line comes. Later ones come ever less often, so that a log stays short. */
const FIRST_MILLISECONDS = 3000;
const LONGEST_MILLISECONDS = 30_000;
const GROWTH = 1.5;

const DOING: Record<Phase, string> = {
  setup: 'preparing the problem',
  schur: 'forming the Schur matrix',
  factor: 'factoring the Schur matrix',
  direction: 'solving for the direction',
  step: 'finding the step',
  check: 'checking the point',
};

/** Tells what the solver is doing whenever an iteration has been under way for a while. */
export class ProgressLog {
  phase: Phase = 'setup';
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly print: Print,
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
export async function withProgress<Options extends Watchable>(
  options: Options,
  print: Print | undefined,
  solve: (options: Options, listeners: Listeners) => Promise<Result>,
): Promise<Result> {
  if (!print) return solve(options, {});
  const log = new ProgressLog(print, options.signal);
  const onIteration = (iteration: Iteration): void => {
    options.onIteration?.(iteration);
    log.begin(iteration.iteration + 1);
  };
  const onNote = printerOf(options);
  try {
    return await solve({ ...options, onIteration }, { onPhase: (phase) => (log.phase = phase), onNote });
  } finally {
    log.stop();
  }
}

/** By the `onIteration` that `withLog` made, so that the log needs no public option. */
const printers = new WeakMap<object, Print>();

/** Options with which a solve prints its plan, its iterations, why a method was left, and signs of life. */
export function withLog<Options extends Watchable>(options: Options, print: Print): Options {
  const onIteration = (iteration: Iteration): void => {
    print(iterationLines(iteration));
    options.onIteration?.(iteration);
  };
  printers.set(onIteration, print);
  return { ...options, onIteration };
}

/** Takes options that have not been checked. */
export function printerOf(options: Watchable | undefined): Print | undefined {
  return printers.get(options?.onIteration as object);
}

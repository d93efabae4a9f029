import { platform } from '#platform';
import type { Checkpoint } from '../runtime/checkpoint.js';
import type { Seconds } from './types.js';

/** The event loop gets a turn at the first checkpoint after this long. */
const TURN_MILLISECONDS = 20;

/** Work that reaches a checkpoint within this long is left to do so, and stops there. */
const PATIENCE_MILLISECONDS = 100;

export type Phase = Exclude<keyof Seconds, 'solve' | 'gpuWait'>;

/** Unwinds work that has to stop early. */
export class Interruption extends Error {
  constructor(readonly status: 'aborted' | 'time-limit') {
    super(status);
  }
}

/** The ending that a stop gives a method's iterations. Any other error is thrown again. */
export function endingOf(error: unknown): Interruption['status'] {
  if (error instanceof Interruption) return error.status;
  throw error;
}

export interface Listeners {
  /** Is told of each phase as it begins. */
  onPhase?: (phase: Phase) => void;
  /** Is given the lines of the log that tell of the plan. */
  onNote?: (note: string) => void;
}

/** Keeps a solve's time: what each phase took, and when to stop. */
export class Clock {
  listeners: Listeners = {};
  private lastNote = '';
  private readonly began: number;
  private readonly totals: Record<Phase, number> = { setup: 0, schur: 0, factor: 0, direction: 0, step: 0, check: 0 };
  private phase: Phase = 'setup';
  private entered: number;
  private lastTurn = performance.now();

  /** `spent` is the seconds of set-up that have passed already, on another thread. */
  constructor(
    private readonly timeLimit: number,
    private readonly signal?: AbortSignal,
    spent = 0,
  ) {
    this.began = this.entered = performance.now() - 1000 * spent;
  }

  get elapsed(): number {
    return (performance.now() - this.began) / 1000;
  }

  enter(phase: Phase): void {
    const now = performance.now();
    this.totals[this.phase] += (now - this.entered) / 1000;
    if (phase !== this.phase) this.listeners.onPhase?.(phase);
    this.phase = phase;
    this.entered = now;
  }

  note(text: string): void {
    if (text !== this.lastNote) this.listeners.onNote?.(text);
    this.lastNote = text;
  }

  readonly checkpoint: Checkpoint = async () => {
    if (performance.now() - this.lastTurn > TURN_MILLISECONDS) {
      await platform.yieldToEvents();
      this.lastTurn = performance.now();
    }
    this.stopIfDue();
  };

  /** For synchronous work. It never stops the phase `check`, in which the best point is kept and measured. */
  readonly poll = (): void => {
    if (!this.canStop || this.phase === 'check') return;
    if (performance.now() - this.lastTurn > PATIENCE_MILLISECONDS) this.stopIfDue();
  };

  seconds(gpuWait: number): Seconds {
    this.enter(this.phase);
    return { solve: this.elapsed, ...this.totals, gpuWait };
  }

  private get canStop(): boolean {
    return this.signal !== undefined || this.timeLimit < Number.POSITIVE_INFINITY;
  }

  private stopIfDue(): void {
    if (this.signal?.aborted) throw new Interruption('aborted');
    if (this.elapsed >= this.timeLimit) throw new Interruption('time-limit');
  }
}

// When to climb from one precision to the next. docs/precision.md has the reasons.
import type { Precision } from '../constraints/dense/group.js';

/** The arithmetic of a factorization, from cheapest to most exact. */
export type FactorArithmetic = 'f32' | 'fixed' | 'f64';

/** Conjugate-gradient steps after which a rung has failed, and the iteration is redone on the next. */
const MOST_STEPS: Record<Precision, number> = { f32: 12, split: 30, f64: 30 };
/** With more steps than this, the next rung would have been cheaper. */
const DEAR_STEPS: Record<Precision, number> = { f32: 1, split: 15, f64: Number.POSITIVE_INFINITY };
const LAST_RUNG_STEPS = 50;

export class Rungs {
  /** A pinned precision never changes. */
  constructor(
    public precision: Precision,
    private readonly pinned: boolean,
  ) {}

  get isLast(): boolean {
    return this.pinned || this.precision === 'f64';
  }

  get mostSteps(): number {
    return this.isLast ? LAST_RUNG_STEPS : MOST_STEPS[this.precision];
  }

  /** Returns false if there is no higher rung. */
  climb(): boolean {
    if (this.isLast) return false;
    this.precision = this.precision === 'f32' ? 'split' : 'f64';
    return true;
  }

  /** Takes note of what a finished iteration's direction cost. */
  record(steps: number): void {
    if (steps > DEAR_STEPS[this.precision]) this.climb();
  }
}

import type { Residuals } from './splitting.js';

const FIRST_INTERVAL = 10;
/** The intervals grow, so that σ settles and the method's convergence is kept. */
const INTERVAL_GROWTH = 1.3;
/** σ stays while the residuals are within this factor of each other, since a change costs Anderson's memory. */
const BALANCED = 2;
const MOST_CHANGE = 30;

/** Chooses σ so that the two relative residuals fall together. A larger σ favors the dual one. */
export class PenaltyRule {
  private interval = FIRST_INTERVAL;
  private next = FIRST_INTERVAL;
  private logs: number[] = [];

  /** The factor by which σ is to change at this step. */
  factorAt(step: number, { primal, dual, sizeOfX, sizeOfZ }: Residuals): number {
    const ratio = dual / Math.max(1, sizeOfZ) / (primal / Math.max(1, sizeOfX));
    if (!Number.isNaN(ratio)) this.logs.push(Math.log(Math.min(MOST_CHANGE, Math.max(1 / MOST_CHANGE, ratio))));
    if (step < this.next) return 1;
    const mean = this.logs.reduce((sum, log) => sum + log, 0) / this.logs.length;
    this.logs = [];
    this.interval *= INTERVAL_GROWTH;
    this.next = step + this.interval;
    return Math.abs(mean) > Math.log(BALANCED) ? Math.exp(mean) : 1;
  }
}

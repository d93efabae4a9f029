/** A few roundings of a unit diagonal. */
const FIRST_SHIFT = 1e-15;
const SHIFT_GROWTH = 10;

/** Finds the least shift of the diagonal that lets M be factored, over the iterations of one solve. */
export class ShiftSearch {
  private last = 0;
  /** Each rung allows a different shift, so this tells when the rung has changed. */
  private lastLargest = 0;

  /** Returns the first shift up to `largest` with which `attempt` succeeds, or null. */
  async find(largest: number, attempt: (shift: number) => Promise<boolean>): Promise<number | null> {
    // M gets worse from one iteration to the next, so the search starts just below the last shift.
    // A shift that made up for a coarser rung's rounding says nothing of this one's.
    let shift = this.last > FIRST_SHIFT && largest === this.lastLargest ? this.last / SHIFT_GROWTH : 0;
    this.lastLargest = largest;
    for (; shift <= largest; shift = Math.max(FIRST_SHIFT, shift * SHIFT_GROWTH)) {
      this.last = shift;
      if (await attempt(shift)) return shift;
    }
    this.last = 0;
    return null;
  }
}

/** Under `auto`, ADMM may spend this share of the next method's bid, and the second if it is about to finish. */
export const TRIAL_SHARE = 0.1;
const MOST_SHARE = 0.25;
/** The first steps say little of the rate. */
const LEAST_STEPS = 100;
/** With no other method left, it goes on until its best merit has not fallen to this share in this many steps. */
const GAIN = 0.9;
const MOST_IDLE = 1500;

/** Watches the rate at which the errors fall, and says when to give up. */
export class Pace {
  /** The flops of all work up to the last `reasonToStop`, and of that before the last restart. */
  spent = 0;
  private spentBefore = 0;
  /** The best merit up to each measured step. */
  private readonly marks: { step: number; merit: number }[] = [];

  constructor(
    private readonly tolerance: number,
    readonly nextFlops: number,
  ) {}

  /** The steps are counted anew. */
  restart(): void {
    this.marks.length = 0;
    this.spentBefore = this.spent;
  }

  note(step: number, merit: number): void {
    const best = this.marks.at(-1)?.merit ?? Number.POSITIVE_INFINITY;
    this.marks.push({ step, merit: Math.min(merit, best) });
  }

  /** By what factor the best merit has fallen in the last `steps` steps. */
  fallOver(steps: number): number {
    const { step, merit } = this.marks[this.marks.length - 1];
    return (this.marks.findLast((mark) => mark.step <= step - steps)?.merit ?? Number.POSITIVE_INFINITY) / merit;
  }

  /** Why to give up, after work of `spent` flops, if there is a reason. */
  reasonToStop(spent: number): string | undefined {
    const { step, merit } = this.marks[this.marks.length - 1];
    this.spent = spent;
    if (this.fallOver(MOST_IDLE) < 1 / GAIN) return `its errors have not fallen in ${MOST_IDLE} steps`;
    if (step === 0 || this.nextFlops === Number.POSITIVE_INFINITY || merit <= this.tolerance) return undefined;
    const span = Math.ceil(step / 2);
    const stepsLeft = (span * Math.log(merit / this.tolerance)) / Math.log(this.fallOver(span));
    const left = (stepsLeft * (spent - this.spentBefore)) / step;
    const isOver = spent > TRIAL_SHARE * this.nextFlops && !(spent + left <= MOST_SHARE * this.nextFlops);
    if (!isOver && !(step >= LEAST_STEPS && left > this.nextFlops)) return undefined;
    const need = Number.isFinite(stepsLeft) ? `about ${Number(stepsLeft.toPrecision(1))} more` : 'ever more';
    return `after ${step} steps its error is ${merit.toExponential(1)}, and at this rate it would take ${need}`;
  }
}

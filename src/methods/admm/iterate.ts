// The loop of ADMM.
import { endingOf } from '../clock.js';
import type { Ending, Finding } from '../finding.js';
import type { Job } from '../method.js';
import { boostsFor } from './boost.js';
import type { Pace } from './pace.js';
import { PenaltyRule } from './penalty.js';
import type { Splitting } from './splitting.js';
import { AdmmStopping, type Estimate } from './stopping.js';

/** An item of the history stands for this many steps. */
const STEPS_AN_ITEM = 25;
/** The errors are measured this often, and whenever the length of the step says that they may be small enough. */
const STEPS_A_MEASURE = 5;
/** A ray is looked for when an item's steps have not cut the merit by this factor, and then ever less often. */
const STAGNANT = 1.5;
const RAY_BACKOFF = 1.5;
/** Better coordinates are looked for when they have not cut it by this one. */
const SLOW = 30;

export class Iterations {
  /** Why the method gave up, if it did. */
  reason: string | undefined;
  /** The factors by which to boost the cones before going on, if that is why it ended. */
  boosts: number[] | null = null;
  private readonly stopping: AdmmStopping;
  private readonly penalty = new PenaltyRule();
  private steps = 0;
  private recordedSteps = 0;
  private nextRaySearch = STEPS_AN_ITEM;
  private estimate: Estimate | undefined;
  /** The last estimate's merit over the length of its step. */
  private meritRatio = Number.POSITIVE_INFINITY;
  /** Whether a projection since the last item was on an f32 rung. */
  private wasRough = false;

  /** `spent` gives the cost of the work so far, after so many steps. */
  constructor(
    private readonly job: Job,
    private readonly splitting: Splitting,
    private readonly pace: Pace,
    private readonly spent: (steps: number) => number,
    private readonly mayRestart: boolean,
  ) {
    this.stopping = new AdmmStopping(job, splitting);
  }

  /** `prepare` is the part of the set-up that may be stopped. */
  async run(prepare: () => Promise<void>): Promise<Finding> {
    const ending = await prepare()
      .then(() => this.walk())
      .catch(endingOf);
    this.job.clock.enter('check');
    if (ending !== 'aborted' && ending !== 'time-limit' && this.steps > this.recordedSteps) this.record();
    return { method: 'admm', precision: 'f64', ending, ...this.stopping.best() };
  }

  private async walk(): Promise<Ending> {
    const { splitting, job } = this;
    const { clock, history, settings } = job;
    for (let looksDone = false; ; this.steps++) {
      clock.enter('step');
      await splitting.evaluate(looksDone);
      this.wasRough ||= !splitting.isExact;
      const isDue = this.steps % STEPS_A_MEASURE === 0 || splitting.stepLength * this.meritRatio <= settings.tolerance;
      let factor = 1;
      if (isDue || looksDone) {
        const residuals = splitting.measure();
        const estimate = this.stopping.estimate(residuals);
        looksDone = estimate.merit <= settings.tolerance;
        const ending = await this.consider(estimate, looksDone);
        if (ending) return ending;
        if (!splitting.isAstray && !looksDone) factor = this.penalty.factorAt(this.steps, residuals);
      }
      if (this.steps === this.recordedSteps + STEPS_AN_ITEM) {
        this.record();
        await job.hold?.();
      }
      if (history.isSpent('admm')) return 'iteration-limit';
      await clock.checkpoint();
      if (factor === 1) splitting.advance();
      else splitting.scalePenalty(factor);
    }
  }

  /** Returns the reason to stop at the iterate that has just been measured, if there is one. */
  private async consider(estimate: Estimate, looksDone: boolean): Promise<Ending | undefined> {
    const { splitting, stopping, pace, steps } = this;
    if (!Number.isFinite(estimate.merit)) return splitting.isAstray ? undefined : 'no-step';
    this.estimate = estimate;
    this.meritRatio = estimate.merit / splitting.stepLength;
    pace.note(steps, estimate.merit);
    if (looksDone && splitting.isExact) {
      this.job.clock.enter('check');
      if (stopping.confirms(estimate)) return 'converged';
    }
    if (steps >= this.nextRaySearch && pace.fallOver(STEPS_AN_ITEM) < STAGNANT) {
      this.nextRaySearch = RAY_BACKOFF * steps;
      if (await stopping.findsRay()) return 'converged';
    }
    this.reason = pace.reasonToStop(this.spent(steps));
    const isSlow = steps % STEPS_AN_ITEM === 0 && pace.fallOver(STEPS_AN_ITEM) < SLOW && !splitting.isAstray;
    if (!this.reason && this.mayRestart && isSlow) this.boosts = boostsFor(splitting);
    return this.reason || this.boosts ? 'no-progress' : undefined;
  }

  private record(): void {
    if (!this.estimate) return;
    const { merit, doubt, ...errors } = this.estimate;
    const precision = this.wasRough ? 'f32' : 'f64';
    [this.recordedSteps, this.wasRough] = [this.steps, false];
    this.job.history.record({ method: 'admm', ...errors, mu: 0, step: 1, centrality: 0, precision, refinements: 0 });
  }
}

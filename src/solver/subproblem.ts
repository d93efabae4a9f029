import { Interruption } from '../methods/clock.js';
import { type Finding, isInterruption } from '../methods/finding.js';
import { checkOptimum } from '../methods/measure.js';
import type { Bid, Job, Method, Outcome } from '../methods/method.js';
import { FEW_SECONDS } from '../methods/path-following/double-double/cost.js';
import { METHODS } from '../methods/registry.js';
import type { MethodName, Settings } from '../methods/types.js';
import { withWorkspace } from '../methods/workspace.js';
import { zeroSolution } from '../problem/packed.js';
import type { Solution } from '../problem/types.js';
import { LongstepError } from '../runtime/errors.js';
import { decide, type Verdict } from './verdict/decide.js';
import { ACCURATE, type Criteria, objectiveErrorOf } from './verdict/values.js';

/** A certificate that is exact to rounding is confirmed only where that takes a moment. */
const A_MOMENT = 2e8;
/** Double-double may take a few seconds, or this many times the solve so far. */
const MOST_SLOWDOWN = 10;
/** It may take this much to decide between a huge point and none. */
const LAST_RESORT = 5 * FEW_SECONDS;
/** It is cut off at this many times what it may cost. */
const OVERRUN = 2;
/** A start that has shown nothing after this many steps is following a weakly infeasible problem outward. */
const MOST_STEPS = 120;

/** A point with a larger error is no better a start for the next method than none. */
const WORTH_HANDING_ON = 1e-3;

/** The method to name for what was found before any had run. */
export function firstMethod({ method }: Settings): MethodName {
  return method === 'auto' ? 'predictor-corrector' : method;
}

interface Offer extends Bid {
  readonly label: string;
}

export interface Attempt {
  readonly target: Subproblem;
  run(): Promise<Outcome>;
}

/** One problem, which is the caller's or an exact reduction of it: the attempts to make on it, and their outcomes. */
export class Subproblem {
  readonly outcomes: Outcome[] = [];
  readonly criteria: Criteria;
  /** Why the last method that could not run was refused. */
  refusal: LongstepError | undefined;
  /** Why double-double was not tried to the end, although the verdict called for it. */
  skipped: 'too-slow' | 'too-large' | undefined;
  /** Whether a side whose margin is in doubt has been solved by itself. */
  isProbed = false;
  private offers: Offer[] | undefined;

  constructor(
    readonly job: Job,
    readonly start: Solution | null,
  ) {
    this.criteria = { convention: job.problem.convention, tolerance: job.settings.tolerance };
  }

  /** Those that have not run yet. None is asked for until it is needed, since another form may settle the problem. */
  private get bids(): Offer[] {
    if (this.offers) return this.offers;
    const { job } = this;
    const { method } = job.settings;
    const isAsked = ({ name, role }: Method): boolean => (method === 'auto' ? role !== 'on-request' : name === method);
    const bids: Offer[] = [];
    let most = Number.POSITIVE_INFINITY;
    for (const candidate of METHODS.filter(isAsked).toSorted((p, q) => p.role.localeCompare(q.role))) {
      const bid = candidate.bid(job);
      if (bid instanceof LongstepError) this.refusal = bid;
      else bids.push({ ...bid, label: candidate.label ?? candidate.name });
      if (!(bid instanceof LongstepError) && candidate.role === 'fallback') most = bid.flops;
    }
    this.offers = bids.filter(({ flops }) => flops <= most).toSorted((p, q) => p.flops - q.flops);
    return this.offers;
  }

  get hasBids(): boolean {
    const worth = Math.min(...this.outcomes.map(({ worthFlops }) => worthFlops ?? Number.POSITIVE_INFINITY));
    return this.bids.some(({ flops }) => flops <= worth);
  }

  get evidence(): Finding[] {
    return this.outcomes.map(({ finding }) => finding);
  }

  /** Undefined until an attempt has proposed something. */
  get verdict(): Verdict | undefined {
    const { evidence } = this;
    return evidence.some(({ points, ray }) => points.length > 0 || ray) ? decide(evidence, this.criteria) : undefined;
  }

  /** Whether there is a certificate or an accurate optimum, or the caller has stopped the solve. */
  get isSettled(): boolean {
    const { verdict, criteria } = this;
    if (!verdict) return false;
    const { answer, status, ending } = verdict;
    if (answer.kind === 'certificate' || (isInterruption(ending) && (ending !== 'iteration-limit' || !this.hasBids)))
      return true;
    return status === 'optimal' && objectiveErrorOf(criteria.convention, answer) <= ACCURATE * criteria.tolerance;
  }

  /** Takes note of a refusal, or of a stop outside the iterations, which leaves the best point so far. Throws all else. */
  async fail(error: unknown): Promise<undefined> {
    if (error instanceof LongstepError && error.code === 'limit') {
      this.refusal = error;
      return;
    }
    if (!(error instanceof Interruption)) throw error;
    const { job, start, verdict } = this;
    job.clock.enter('check');
    const answer = verdict?.answer ?? {
      ...(await withWorkspace(job, 0, (ws) => checkOptimum(ws, job.problem, start ?? zeroSolution(job.problem)))),
      doubt: 'feasibility' as const,
    };
    const found = answer.kind === 'optimum' ? { points: [answer] } : { points: [], ray: answer };
    const method = verdict?.method ?? firstMethod(job.settings);
    this.outcomes.push({ finding: { method, precision: 'f64', ending: error.status, ...found } });
  }

  /** Why the last attempt did not settle the problem. */
  private get shortfall(): string {
    const { reason, finding } = this.outcomes.at(-1) ?? {};
    if (reason) return reason;
    if (finding?.ending === 'iteration-limit') return 'it reached the limit on iterations';
    return finding ? 'it found no accurate answer' : 'it did not fit in memory';
  }

  /** Whether the last attempt earned no status, and offers no double-double, which has starts of its own. */
  private get fallsShortForGood(): boolean {
    return !this.outcomes.at(-1)?.precise && !this.isSettled && this.verdict?.status !== 'optimal';
  }

  /** The methods that have not run yet, cheapest first. Each may start from the best point of those before it. */
  *methods(): Generator<Attempt> {
    for (let last: Offer | undefined; this.hasBids && !this.isSettled; ) {
      const { clock } = this.job;
      if (!last) clock.note(`plan: ${this.bids.map(({ label }) => label).join(', and failing that ')}`);
      const [bid] = this.bids.splice(0, 1);
      if (last) clock.note(`${last.label} was left for ${bid.label}: ${this.shortfall}`);
      last = bid;
      const answer = this.verdict?.answer;
      const isNear =
        answer?.kind === 'optimum' &&
        (answer.doubt ?? 'feasibility') === 'feasibility' &&
        answer.error <= WORTH_HANDING_ON;
      const from = (start: Solution | null): Attempt => ({
        target: this,
        run: () => bid.run(start, this.bids[0]?.flops ?? Number.POSITIVE_INFINITY),
      });
      yield from(isNear ? answer.solution : this.start);
      // A point that was handed on must not cost the last method a status that it earns by itself.
      if (isNear && !this.hasBids && !this.isSettled && this.verdict?.status !== 'optimal') yield from(this.start);
      // Nor must the caller's start.
      if (this.start && !this.job.asPrinted && !this.hasBids && this.fallsShortForGood) yield from(null);
      const again = this.isSettled ? undefined : this.outcomes.at(-1)?.again?.();
      if (again) yield { target: this, run: () => again.run(null, Number.POSITIVE_INFINITY) };
    }
  }

  /** Double-double, from one start after another, while the verdict calls for it and the cost allows. */
  *escalation(): Generator<Attempt> {
    const offer = this.outcomes.findLast(({ precise }) => precise)?.precise;
    if (!offer || this.worth(0) === 0) return;
    const { work, workSoFar, fits, starts } = offer();
    const { items } = this.job.history;
    const [first, budget] = [items.length, this.worth(workSoFar) / work];
    const isNear = ['optimal', 'near-optimal'].includes(this.verdict?.status ?? '');
    for (const [k, { steps, run }] of starts.filter(({ isWarm }) => isNear || !isWarm).entries()) {
      const left = budget - (items.length - first);
      if (!fits || left < steps) {
        if (k === 0) this.skipped = fits ? 'too-slow' : 'too-large';
        return;
      }
      // The steps left to a further start are not the caller's to worry about.
      const spare = k === 0 ? MOST_STEPS : this.job.settings.maxIterations - items.length;
      if (spare <= 0) return;
      yield { target: this, run: async () => ({ finding: await run(Math.min(MOST_STEPS, OVERRUN * left, spare)) }) };
      const { value, ending } = this.evidence[this.outcomes.length - 1];
      if (value || isInterruption(ending) || this.isSettled) return;
    }
  }

  /** The work in double-double that it is worth to look further, which is zero if the verdict can be believed. */
  private worth(workSoFar: number): number {
    const { verdict } = this;
    if (!verdict || isInterruption(verdict.ending)) return 0;
    const { answer } = verdict;
    if (this.isSettled) return answer.kind === 'certificate' && answer.grade === 'likely' ? A_MOMENT : 0;
    const isUndecided = verdict.suspect || (answer.kind === 'optimum' && answer.doubt === 'margin');
    const isFirst = this.evidence.every(({ precision }) => precision === 'f64');
    return Math.max(isUndecided && isFirst ? LAST_RESORT : FEW_SECONDS, MOST_SLOWDOWN * workSoFar);
  }
}

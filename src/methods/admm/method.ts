// ADMM as a `Method`. docs/admm.md describes it.
import { eliminationCost } from '../../linalg/sparse/elimination.js';
import { rescale } from '../../presolve/presolve.js';
import { chain, type Reduction } from '../../presolve/reduction.js';
import { constraintNorms } from '../../problem/operators.js';
import type { Solution } from '../../problem/types.js';
import type { LongstepError } from '../../runtime/errors.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { endingOf } from '../clock.js';
import type { Bid, Job, Method, Outcome } from '../method.js';
import { reshapedOf } from '../reshaped.js';
import { withWorkspace } from '../workspace.js';
import { boostCones } from './boost.js';
import { openDevice } from './device/open.js';
import { AdmmInstance } from './instance.js';
import { Iterations } from './iterate.js';
import { Pace, TRIAL_SHARE } from './pace.js';
import { bulkLength, fixedStepCost, memoryRefusal, stepCost } from './resources.js';
import { Splitting } from './splitting.js';

/** What a problem that suits the method takes. */
const USUAL_STEPS = 120;
/** A solve costs this for each entry of the factor of 𝒜𝒜*. */
const SOLVE_COST = 40;
/** Under `auto`, a problem that path-following ends within about a tenth of a second is left to it. */
const LEAST_BID = 3e9;
/** A thread that is started serves this many steps at least, so it pays at a smaller step than a Newton step. */
const STEPS_A_THREAD = 5;
/** How often the iterations may start again in better coordinates. */
const MOST_RESTARTS = 3;

/** Where the iterations start: in what coordinates, with what norms of the constraints, and at what point. */
interface Footing {
  readonly reduction: Reduction;
  readonly norms: Float64Array;
  readonly start: Solution | null;
}

/** Iterates until there is an answer, a reason to give up, or a better footing. */
async function iterateFrom(
  ws: Workspace,
  job: Job,
  { reduction, norms, start }: Footing,
  pace: Pace,
  mayRestart: boolean,
): Promise<{ outcome: Outcome; next?: Footing }> {
  const instance = new AdmmInstance(ws, reduction, norms);
  const { elimination } = instance.gram;
  const setupCost = pace.spent + (elimination ? eliminationCost(elimination) : 0);
  const eachStep = fixedStepCost(reduction.problem) + SOLVE_COST * (elimination?.entries ?? 0);
  if (pace.spent === 0 && setupCost + USUAL_STEPS * eachStep > TRIAL_SHARE * pace.nextFlops) {
    const reason = 'the constraints overlap so much that its steps would be slow';
    return { outcome: { finding: { method: 'admm', precision: 'f64', ending: 'no-progress', points: [] }, reason } };
  }

  const splitting = new Splitting(instance);
  if (start) splitting.startFrom(start);
  const spent = (steps: number): number =>
    splitting.projection.large.reduce((sum, { projection }) => sum + projection.cost, setupCost + steps * eachStep);
  const iterations = new Iterations(job, splitting, pace, spent, mayRestart);
  const device = await openDevice(ws, job, splitting.projection);
  try {
    const finding = await iterations.run(() => instance.gram.factor(job.clock.checkpoint));
    const { reason, boosts } = iterations;
    const report = device.report();
    // What comes next may yet give the device work.
    const idle = boosts || (reason && pace.nextFlops < Number.POSITIVE_INFINITY) ? [] : device.idleWarnings();
    const outcome = { finding, reason, report: { ...report, warnings: [...report.warnings, ...idle] } };
    if (!boosts) return { outcome };
    const boosted = chain(reduction, boostCones(reduction.problem, boosts));
    const last = instance.restore(splitting.X, splitting.y, splitting.slack(splitting.dualResidual));
    return { outcome, next: { reduction: boosted, norms: constraintNorms(boosted.problem), start: last } };
  } finally {
    device.close();
  }
}

/** The later outcome, with the best point of the two, and the warnings and waits of both. */
function merge(earlier: Outcome, later: Outcome): Outcome {
  const [before, after] = [earlier.report, later.report];
  const report = before &&
    after && {
      ...after,
      waitSeconds: before.waitSeconds + after.waitSeconds,
      warnings: [...before.warnings, ...after.warnings],
    };
  const { points, ray } = later.finding;
  const isKept = !ray && earlier.finding.points[0].error < points[0].error;
  return { ...later, report, finding: isKept ? { ...later.finding, points: earlier.finding.points } : later.finding };
}

async function run(job: Job, start: Solution | null, nextFlops: number): Promise<Outcome> {
  const [reduction, norms] = rescale(reshapedOf(job));
  const flops = STEPS_A_THREAD * stepCost(reduction.problem);
  const pace = new Pace(job.settings.tolerance, nextFlops);
  const from = (footing: Footing, restarts: number): ReturnType<typeof iterateFrom> => {
    job.clock.enter('setup');
    return withWorkspace(job, flops, (ws) => iterateFrom(ws, job, footing, pace, restarts < MOST_RESTARTS));
  };
  let { outcome, next } = await from({ reduction, norms, start }, 0);
  try {
    for (let restarts = 1; next; restarts++) {
      pace.restart();
      const further = await from(next, restarts);
      [outcome, next] = [merge(outcome, further.outcome), further.next];
    }
    return outcome;
  } catch (error) {
    return { ...outcome, finding: { ...outcome.finding, ending: endingOf(error) } };
  }
}

function bid(job: Job): Bid | LongstepError {
  const { problem } = reshapedOf(job);
  const refusal = memoryRefusal(problem);
  if (refusal) return refusal;
  const step = stepCost(problem);
  // It may well fail, so it bids what makes the usual steps a cheap trial. Dense data it takes only as a last resort.
  const isDense = problem.blocks.some(
    (block) => block.type === 'psd' && bulkLength(block) > problem.b.length ** 2 / 100,
  );
  return {
    flops: isDense ? Number.MAX_VALUE : Math.max(LEAST_BID, (USUAL_STEPS * step) / TRIAL_SHARE),
    run: (start, nextFlops) => run(job, start, nextFlops),
  };
}

export const admm: Method = { name: 'admm', role: 'contender', bid };

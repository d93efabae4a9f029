// ADMM as a `Method`. docs/admm.md describes it.
import { eliminationCost } from '../../linalg/sparse/elimination.js';
import { rescale } from '../../presolve/presolve.js';
import type { Reduction } from '../../presolve/reduction.js';
import type { Solution } from '../../problem/types.js';
import type { LongstepError } from '../../runtime/errors.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { Bid, Job, Method, Outcome } from '../method.js';
import { reshapedOf } from '../reshaped.js';
import { withWorkspace } from '../workspace.js';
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

async function attempt(
  ws: Workspace,
  job: Job,
  reshaped: Reduction,
  start: Solution | null,
  nextFlops: number,
): Promise<Outcome> {
  const { clock, settings } = job;
  clock.enter('setup');
  const instance = new AdmmInstance(ws, ...rescale(reshaped));
  const { elimination } = instance.gram;
  const setupCost = elimination ? eliminationCost(elimination) : 0;
  const eachStep = fixedStepCost(reshaped.problem) + SOLVE_COST * (elimination?.entries ?? 0);
  if (setupCost + USUAL_STEPS * eachStep > TRIAL_SHARE * nextFlops) {
    const reason = 'the constraints overlap so much that its steps would be slow';
    return { finding: { method: 'admm', precision: 'f64', ending: 'no-progress', points: [] }, reason };
  }

  const splitting = new Splitting(instance);
  if (start) splitting.startFrom(start);
  const spent = (steps: number): number =>
    splitting.projection.large.reduce((sum, { projection }) => sum + projection.cost, setupCost + steps * eachStep);
  const iterations = new Iterations(job, splitting, new Pace(settings.tolerance, nextFlops), spent);
  const device = await openDevice(ws, job, splitting.projection);
  try {
    const finding = await iterations.run(() => instance.gram.factor(clock.checkpoint));
    const { reason } = iterations;
    const report = device.report();
    // The next method may yet give the device work.
    const idle = reason && nextFlops < Number.POSITIVE_INFINITY ? [] : device.idleWarnings();
    return { finding, reason, report: { ...report, warnings: [...report.warnings, ...idle] } };
  } finally {
    device.close();
  }
}

function bid(job: Job): Bid | LongstepError {
  const reshaped = reshapedOf(job);
  const { problem } = reshaped;
  const refusal = memoryRefusal(problem);
  if (refusal) return refusal;
  const step = stepCost(problem);
  // It may well fail, so it bids what makes the usual steps a cheap trial. Dense data it takes only as a last resort.
  const isDense = problem.blocks.some(
    (block) => block.type === 'psd' && bulkLength(block) > problem.b.length ** 2 / 100,
  );
  return {
    flops: isDense ? Number.MAX_VALUE : Math.max(LEAST_BID, (USUAL_STEPS * step) / TRIAL_SHARE),
    run: (start, nextFlops) =>
      withWorkspace(job, STEPS_A_THREAD * step, (ws) => attempt(ws, job, reshaped, start, nextFlops)),
  };
}

export const admm: Method = { name: 'admm', role: 'contender', bid };

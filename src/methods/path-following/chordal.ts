// Path-following on the cliques of large sparse blocks. The iterations check their points on the cliques, which is
// cheap. Only a point that passes there, or is the last, is completed and measured on the caller's data.
import { decompose } from '../../presolve/chordal/decompose.js';
import { type ChordalPlan, planChordal } from '../../presolve/chordal/plan.js';
import { reshape } from '../../presolve/presolve.js';
import type { Solution } from '../../problem/types.js';
import { LongstepError } from '../../runtime/errors.js';
import { type Finding, isInterruption, NEAR } from '../finding.js';
import { type Job, type Method, type Outcome, START_FLOPS } from '../method.js';
import { withWorkspace } from '../workspace.js';
import { Completer } from './completer.js';
import { pathBid, USUAL_ITERATIONS } from './method.js';

const NAME = 'predictor-corrector';
/** To improve on an answer that has a status, the whole block may take about half a minute, or this many times the cliques. */
const AFFORDABLE_FLOPS = 1e12;
const MOST_SLOWDOWN = 30;
/** The plan does not see how other blocks fill the Schur matrix. It counts as wrong beyond this factor. */
const MISJUDGED = 2;

/** The most flops that are worth spending after this finding, which took `flops`. With no answer, any that fit. */
function worthAfter({ history, settings }: Job, { points, ending }: Finding, flops: number): number {
  if (isInterruption(ending) && history.isSpent(NAME)) return 0;
  const hasStatus = points.some(({ doubt, error }) => !doubt && error <= NEAR * settings.tolerance);
  return hasStatus ? Math.max(AFFORDABLE_FLOPS, MOST_SLOWDOWN * flops) : Number.POSITIVE_INFINITY;
}

function flopsOf({ iterationFlops, completionFlops }: ChordalPlan): number {
  return USUAL_ITERATIONS * iterationFlops + completionFlops;
}

async function onCliques(job: Job, plan: ChordalPlan, start: Solution | null, nextFlops: number): Promise<Outcome> {
  job.clock.enter('setup');
  const decomposition = decompose(job.problem, plan);
  const { problem } = decomposition;
  const completer = new Completer(job, decomposition);
  const bid = pathBid({ ...job, problem, isEnough: completer.isEnough }, NAME, reshape(problem, false));
  if (bid instanceof LongstepError) throw bid;
  if (bid.flops > Math.max(nextFlops, MISJUDGED * flopsOf(plan)))
    return { finding: { method: NAME, precision: 'f64', ending: 'no-step', points: [] } };

  const completed = (found: Finding): Promise<Finding> => withWorkspace(job, 0, (ws) => completer.finding(ws, found));
  const { finding: found, report, precise } = await bid.run(start && decomposition.reduce(start), nextFlops);
  const finding = await completed(found);
  const outcome = { finding, report, worthFlops: worthAfter(job, finding, flopsOf(plan)) };
  if (!precise) return outcome;
  return {
    ...outcome,
    precise() {
      const offer = precise();
      const starts = offer.starts.map((own) => ({
        ...own,
        run: async (most: number) => completed(await own.run(most)),
      }));
      return { ...offer, starts };
    },
  };
}

/** It shares its name with path-following on whole blocks, which the plan tries next. */
export const chordalPathFollowing: Method = {
  name: NAME,
  label: `${NAME} on cliques`,
  role: 'contender',
  bid(job) {
    const plan = planChordal(job.problem);
    if (!plan) return new LongstepError('invalid-option', 'no block is sparse enough to decompose');
    return { flops: START_FLOPS + flopsOf(plan), run: (start, nextFlops) => onCliques(job, plan, start, nextFlops) };
  },
};

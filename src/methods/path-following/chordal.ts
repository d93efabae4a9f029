// Path-following on the cliques of large sparse blocks. The iterations check their points on the cliques, which is
// cheap. Only a point that passes there, or is the last, is completed and measured on the caller's data.
import { type Decomposition, decompose } from '../../presolve/chordal/decompose.js';
import { type ChordalPlan, planChordal } from '../../presolve/chordal/plan.js';
import { reshape } from '../../presolve/presolve.js';
import { certificateTolerance } from '../../problem/measures/certificate.js';
import type { Solution } from '../../problem/types.js';
import { LongstepError } from '../../runtime/errors.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { type Certificate, type Finding, isInterruption, NEAR, type Optimum } from '../finding.js';
import { checkCertificate, checkOptimum, graded } from '../measure.js';
import type { Job, Method, Outcome } from '../method.js';
import { withWorkspace } from '../workspace.js';
import { pathBid, USUAL_ITERATIONS } from './method.js';

const NAME = 'predictor-corrector';
/** To improve on an answer that has a status, the whole block may take about half a minute, or this many times the cliques. */
const AFFORDABLE_FLOPS = 1e12;
const MOST_SLOWDOWN = 30;
/** The plan does not see how other blocks fill the Schur matrix. It counts as wrong beyond this factor. */
const MISJUDGED = 2;

/** Takes what was found on the cliques to the caller's problem. */
class Lifter {
  /** The best point that has been completed, and the last that was tried. */
  private best: Optimum | undefined;
  private latest: Solution | undefined;

  constructor(
    private readonly job: Job,
    private readonly decomposition: Decomposition,
  ) {}

  /** A point that passes on the cliques may fail on the whole. The iterations then go on, for as long as they halve its error. */
  readonly isEnough = (ws: Workspace, point: Optimum): boolean => {
    const before = this.best?.error ?? Number.POSITIVE_INFINITY;
    const { error } = this.bestWith(ws, point);
    return error <= this.job.settings.tolerance || !(error < before / 2);
  };

  finding(ws: Workspace, found: Finding): Finding {
    const ray = found.ray && this.ray(ws, found.ray);
    // Double-double keeps many points, and each would take as much memory as the answer.
    const [least] = found.points.toSorted((p, q) => p.error - q.error);
    const kept = found.points.filter((point, k, all) => point === least || k === all.length - 1);
    const points = kept.map((point) => (found.precision === 'f64' ? this.bestWith(ws, point) : this.point(ws, point)));
    if (points.length === 0 && ray?.grade === 'doubtful')
      points.push({ ...checkOptimum(ws, this.job.problem, ray.solution), doubt: 'ray' });
    return { ...found, points, ray };
  }

  private point(ws: Workspace, { solution, doubt }: Optimum): Optimum {
    return { ...checkOptimum(ws, this.job.problem, this.decomposition.restore(ws, solution)), doubt };
  }

  private bestWith(ws: Workspace, point: Optimum): Optimum {
    if (this.best && point.solution === this.latest) return { ...this.best, doubt: point.doubt };
    const lifted = this.point(ws, point);
    this.latest = point.solution;
    if (!this.best || lifted.error < this.best.error) this.best = lifted;
    return { ...this.best, doubt: point.doubt };
  }

  /** It keeps its grade only if it holds on the caller's data too. */
  private ray(ws: Workspace, found: Certificate): Certificate {
    const { problem, settings } = this.job;
    const lifted = checkCertificate(ws, problem, found.side, this.decomposition.restore(ws, found.solution));
    if (found.grade === 'doubtful' || !(lifted.error <= certificateTolerance(settings.tolerance)))
      return Number.isFinite(lifted.error) ? lifted : { ...lifted, error: found.error };
    return graded(ws, problem, lifted).grade === 'doubtful' ? lifted : { ...lifted, grade: found.grade };
  }
}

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
  const lifter = new Lifter(job, decomposition);
  const bid = pathBid({ ...job, problem, isEnough: lifter.isEnough }, NAME, reshape(problem, false));
  if (bid instanceof LongstepError) throw bid;
  if (bid.flops > Math.max(nextFlops, MISJUDGED * flopsOf(plan)))
    return { finding: { method: NAME, precision: 'f64', ending: 'no-step', points: [] } };

  const lift = (found: Finding): Promise<Finding> => withWorkspace(job, 0, (ws) => lifter.finding(ws, found));
  const { finding: found, report, precise } = await bid.run(start && decomposition.reduce(start), nextFlops);
  const finding = await lift(found);
  const outcome = { finding, report, worthFlops: worthAfter(job, finding, flopsOf(plan)) };
  if (!precise) return outcome;
  return {
    ...outcome,
    precise() {
      const offer = precise();
      const starts = offer.starts.map((own) => ({ ...own, run: async (most: number) => lift(await own.run(most)) }));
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
    return { flops: flopsOf(plan), run: (start, nextFlops) => onCliques(job, plan, start, nextFlops) };
  },
};

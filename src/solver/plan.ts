// The order of a solve's attempts. It reads the evidence between them, and gives no status.
import { type Finding, isInterruption, NEAR } from '../methods/finding.js';
import { History } from '../methods/history.js';
import { checkCertificate } from '../methods/measure.js';
import { withWorkspace } from '../methods/workspace.js';
import type { Effort, Face } from '../presolve/faces/face.js';
import { certificateTolerance } from '../problem/measures/certificate.js';
import type { Solution } from '../problem/types.js';
import { feasibilityProblem, isDeepInside, withoutObjective } from './faces/interior.js';
import { liftVerdict, supportOf } from './faces/lifted.js';
import { type FacePlan, leadingSide, planFaces } from './faces/plan.js';
import { type CheaperForm, cheaperForm, findingOf, isFinal, subproblemIn, tighterTolerance } from './form.js';
import { checkOptions } from './options.js';
import { type Attempt, firstMethod, Subproblem } from './subproblem.js';

/** The smaller the residual of an interior point, the thinner the feasible set that it can vouch for. */
const PROBE_TOLERANCE = 1e-11;

type Attempts<T = void> = AsyncGenerator<Attempt, T>;

/** Whether the side that `whole` reports is strictly feasible on a face. If the optimum does not show it, a solve may. */
async function* hasInterior(whole: Subproblem, { job }: Subproblem, optimum: Solution): Attempts<boolean> {
  const side = leadingSide(whole.job.problem);
  if (await withWorkspace(job, 0, (ws) => isDeepInside(ws, job.problem, side, optimum))) return true;
  const problem = feasibilityProblem(job.problem, side);
  const options = { tolerance: PROBE_TOLERANCE, backend: 'cpu', method: 'predictor-corrector' } as const;
  const settings = checkOptions({ ...options, threads: job.settings.threads });
  const history = new History(problem.convention, settings, job.clock);
  const probe = new Subproblem({ problem, settings, clock: job.clock, history, asPrinted: false }, null);
  yield* probe.methods();
  const answer = probe.verdict?.answer;
  return answer?.kind === 'optimum' && withWorkspace(job, 0, (ws) => isDeepInside(ws, problem, side, answer.solution));
}

/** Solves the side whose margin is in doubt by itself. That ends deep inside its cone, or in a ray. */
async function* settleMargin(target: Subproblem): Attempts {
  const { job, verdict } = target;
  const point = verdict?.status === 'stalled' && verdict.answer.kind === 'optimum' ? verdict.answer : undefined;
  const side = point?.doubt === 'margin' ? point.inDebt : undefined;
  if (!point || !side || target.isProbed) return;
  target.isProbed = true;
  const problem = withoutObjective(job.problem, side);
  // The methods that gave up on the whole are not asked again.
  const settings =
    verdict?.method === 'predictor-corrector' ? { ...job.settings, method: verdict.method } : job.settings;
  const isBare =
    side === 'dual' ? !job.problem.b.some(Boolean) : job.problem.blocks.every(({ cost }) => !cost.some(Boolean));
  const probe = isBare
    ? target
    : new Subproblem({ ...job, problem, settings, observer: undefined, asPrinted: false }, null);
  if (!isBare) yield* attemptsOn(probe, null);
  if (!probe.verdict) return;
  const { answer, method, ending, suspect, value } = probe.verdict;
  const isFeasible =
    value !== undefined ||
    (answer.kind === 'optimum' &&
      answer.error <= NEAR * job.settings.tolerance &&
      (!answer.doubt || (await withWorkspace(job, 0, (ws) => isDeepInside(ws, problem, side, answer.solution)))));
  const shown = isFeasible ? { feasible: side } : { ray: answer.kind === 'certificate' ? answer : suspect };
  const points = isInterruption(ending) ? [point] : [];
  const { precision } = probe.evidence[probe.evidence.length - 1];
  target.outcomes.push({ finding: { method, precision, ending, points, ...shown } });
}

/** The methods that have not run yet, until one has settled the problem. */
async function* inF64(target: Subproblem): Attempts {
  for (const attempt of target.methods()) {
    yield attempt;
    yield* settleMargin(target);
  }
}

/** The problem on the last of some faces. If the search for them met a contradiction, that is its first finding. */
async function restrictTo(whole: Subproblem, faces: readonly Face[], start: Solution | null): Promise<Subproblem> {
  const { problem, side, contradiction } = faces[faces.length - 1];
  const job = { ...whole.job, problem };
  const target = new Subproblem(job, start && faces.reduce((point, face) => face.reduce(point), start));
  const ray =
    contradiction && (await withWorkspace(job, 0, (ws) => checkCertificate(ws, problem, side, contradiction)));
  if (ray && ray.error <= certificateTolerance(job.settings.tolerance)) {
    const finding = { method: firstMethod(job.settings), precision: 'f64', ending: 'converged', points: [] } as const;
    target.outcomes.push({ finding: { ...finding, ray: { ...ray, grade: 'conclusive' } } });
  }
  return target;
}

/** Solves on some faces, and adds what that shows to the evidence on the whole. Returns the faces to try next, or null. */
async function* onFaces(
  whole: Subproblem,
  faces: readonly Face[],
  start: Solution | null,
): Attempts<readonly Face[] | null> {
  const { job } = whole;
  const target = await restrictTo(whole, faces, start);
  yield* inF64(target);
  yield* target.escalation();
  // A face can be past a limit that the whole is within, as when only tiny data is left.
  const { verdict } = target;
  if (!verdict) return [];
  let finding: Finding = await withWorkspace(job, 0, (ws) => liftVerdict(ws, job.problem, faces, target, verdict));
  const { face, points } = finding;
  if (verdict.answer.kind === 'optimum' && face?.isProven) {
    // A lifted point is one guess among many, and the whole problem may well have a better one.
    if (points.every(({ error }) => error > job.settings.tolerance)) yield* whole.methods();
    const support = await withWorkspace(job, 0, (ws) => supportOf(ws, whole, face, points));
    finding = { ...finding, points: [...points, ...support] };
    const isOwnSide = faces[faces.length - 1].side === leadingSide(job.problem);
    if (!isOwnSide && support.length === 0 && !(yield* hasInterior(whole, target, verdict.answer.solution))) {
      whole.outcomes.push({
        finding: { ...finding, points: [], value: undefined, face: { ...face, isProven: false } },
      });
      return faces.slice(0, -1);
    }
  }
  whole.outcomes.push({ finding });
  if (face && !face.isProven) return [];
  whole.skipped = target.skipped;
  return null;
}

function search({ job: { problem, clock } }: Subproblem, effort: Effort): FacePlan {
  clock.enter('setup');
  const plan = planFaces(problem, effort, clock.poll);
  clock.enter('check');
  return plan;
}

/** The attempts on a problem in the form that it has. */
async function* asItStands(whole: Subproblem, start: Solution | null, quick?: FacePlan): Attempts {
  let faces: readonly Face[] | null = quick?.faces ?? [];
  if (!quick?.isUrgent) {
    yield* inF64(whole);
    if (whole.isSettled) faces = [];
    else if (quick?.isUnfinished) faces = search(whole, 'thorough').faces;
  }
  while (faces?.length) faces = yield* onFaces(whole, faces, start);
  if (!faces) return;
  yield* inF64(whole);
  yield* whole.escalation();
}

/** Solves in another form, and adds what that shows to the evidence on the whole. Returns whether that is the end. */
async function* inForm(whole: Subproblem, form: CheaperForm, start: Solution | null, own: FacePlan): Attempts<boolean> {
  let target = subproblemIn(form, whole, start && form.reduce(start));
  const quick = search(target, 'quick');
  // A face that rounding or the other form hides would be missed.
  if (!target.hasBids || (own.isUrgent && !(form.isExact && quick.isUrgent))) return false;
  for (let round = 0; round < 2; round++) {
    try {
      yield* asItStands(target, target.start, quick);
    } catch (error) {
      await target.fail(error);
    }
    const finding = await withWorkspace(whole.job, 0, (ws) => findingOf(ws, whole, form, target));
    if (finding) whole.outcomes.push({ finding });
    whole.skipped = target.skipped;
    yield* settleMargin(whole);
    // The two forms weigh errors differently, so a point can be good enough only in the other.
    const { answer, status } = target.verdict ?? {};
    if (whole.isSettled || finding?.value || status !== 'optimal' || answer?.kind !== 'optimum') break;
    target = subproblemIn(form, whole, answer.solution, tighterTolerance(whole, answer));
  }
  const { verdict } = whole;
  return verdict !== undefined && (whole.isSettled || isFinal(verdict) || !form.isOwnAffordable);
}

/** Every attempt of a solve. The caller runs each, and gives its subproblem the outcome, before asking for the next. */
export async function* attemptsOn(whole: Subproblem, start: Solution | null): Attempts {
  const { asPrinted, clock } = whole.job;
  clock.enter('setup');
  const form = asPrinted ? null : cheaperForm(whole);
  // A problem that is too large is refused before any time goes into its faces.
  if (!form && !whole.hasBids) return;
  const quick = asPrinted ? undefined : search(whole, 'quick');
  if (form && quick && (yield* inForm(whole, form, start, quick))) return;
  yield* asItStands(whole, start, quick);
}

// Solving a problem in a cheaper form than the caller's, and what that shows of the caller's.
import { type Certificate, type Finding, isInterruption, type Optimum } from '../methods/finding.js';
import { checkCertificate, checkOptimum, graded } from '../methods/measure.js';
import { iterationFlops } from '../methods/path-following/resources.js';
import { type Form, smallerForm } from '../presolve/form/choose.js';
import { reshape } from '../presolve/presolve.js';
import { certificateTolerance } from '../problem/measures/certificate.js';
import type { PackedProblem } from '../problem/packed.js';
import type { Solution } from '../problem/types.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import { Subproblem } from './subproblem.js';
import type { Verdict } from './verdict/decide.js';

export interface CheaperForm extends Form {
  /** Whether the caller's own form is worth a try where this one falls short. */
  readonly isOwnAffordable: boolean;
}

/** Another form has to cut an iteration's flops by this factor. */
const LEAST_SPEED_UP = 2;
/** The caller's form is affordable if an iteration takes no more flops than this, or than so many times the other's. */
const FEW_FLOPS = 3e9;
const MOST_SLOWDOWN = 10;
/** A second solve aims this far below the error that would just do. */
const SPARE = 4;

function flopsOf(problem: PackedProblem): number {
  return iterationFlops(reshape(problem, false).problem);
}

/** A smaller form, if it is cheaper even where the Schur matrices are sparse. */
export function cheaperForm({ job: { problem } }: Subproblem): CheaperForm | null {
  const form = smallerForm(problem);
  if (!form) return null;
  const [own, other] = [flopsOf(problem), flopsOf(form.problem)];
  if (LEAST_SPEED_UP * other > own) return null;
  return { ...form, isOwnAffordable: own <= Math.max(FEW_FLOPS, MOST_SLOWDOWN * other) };
}

export function subproblemIn(
  { problem }: Form,
  { job }: Subproblem,
  start: Solution | null,
  tolerance: number = job.settings.tolerance,
): Subproblem {
  const history = job.history.under(problem.convention);
  return new Subproblem({ ...job, problem, history, settings: { ...job.settings, tolerance } }, start);
}

/** What to ask of the other form, whose `point` has fallen short on the caller's data. */
export function tighterTolerance({ verdict, criteria }: Subproblem, point: Optimum): number {
  const excess = Math.max(1, (verdict?.answer.error ?? 0) / criteria.tolerance);
  return Math.max(point.error / excess / SPARE, Number.EPSILON);
}

/** Whether the optimum is known, or a limit has been reached. */
export function isFinal({ value, ending }: Verdict): boolean {
  return value !== undefined || isInterruption(ending);
}

/** It keeps its grade if it holds on the caller's data, or if it is exact on a face of a form that is exact. */
function restoreRay(ws: Workspace, { job }: Subproblem, form: Form, found: Certificate): Certificate {
  const side = form.isDual === (found.side === 'primal') ? 'dual' : 'primal';
  const solution = form.restore(found.solution);
  if (found.face && form.isExact) return { ...found, side, solution };
  const ray = checkCertificate(ws, job.problem, side, solution);
  const isSmall = ray.error <= certificateTolerance(job.settings.tolerance);
  return isSmall && graded(ws, job.problem, ray).grade !== 'doubtful' ? { ...ray, grade: found.grade } : ray;
}

/** The verdict on `target`, measured anew on the caller's data. A value carries over only from a form that is exact. */
export function findingOf(ws: Workspace, whole: Subproblem, form: Form, target: Subproblem): Finding | undefined {
  const { verdict, evidence } = target;
  if (!verdict) return undefined;
  const { answer, method, ending, value, suspect } = verdict;
  const finding = { method, ending, precision: evidence[evidence.length - 1].precision };
  if (answer.kind === 'certificate') {
    const ray = restoreRay(ws, whole, form, answer);
    return ray.grade === 'doubtful' ? undefined : { ...finding, points: [], ray };
  }
  const point = checkOptimum(ws, whole.job.problem, form.restore(answer.solution));
  const known = value && { ...value, value: form.isDual ? -value.value : value.value };
  // Where the value cannot go along, the point carries its distance from it.
  const off = known && !form.isExact ? Math.abs(known.value - point.primalValue) + known.error : 0;
  return {
    ...finding,
    points: [{ ...point, valueError: Math.max(point.valueError, off), doubt: answer.doubt }],
    ray: suspect && { ...restoreRay(ws, whole, form, suspect), grade: 'doubtful' },
    value: form.isExact ? known : undefined,
  };
}

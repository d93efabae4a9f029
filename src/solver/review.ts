// Judges a point or a ray that came from elsewhere, with the judge of a solve.
//
// Some doubts need more than one point: the value on a face, the trend of the iterates, higher precision. Where the
// point gives a reason for one, the problem is solved afresh. That can refuse the point, and never improves it.

import { Clock } from '../methods/clock.js';
import { type Certificate, type Finding, NEAR, type Optimum } from '../methods/finding.js';
import { certificateError, checkOptimum } from '../methods/measure.js';
import { isCurved } from '../presolve/faces/lines.js';
import { reportInfeasible, reportValues } from '../problem/convention.js';
import { certificateTolerance } from '../problem/measures/certificate.js';
import { errorScales, worstError } from '../problem/measures/dimacs.js';
import { gradeRay, rulesOutHugePoints } from '../problem/measures/ray-grade.js';
import { constraintNorms, largestMagnitude } from '../problem/operators.js';
import type { PackedProblem } from '../problem/packed.js';
import type { Solution } from '../problem/types.js';
import { LongstepError } from '../runtime/errors.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import { isDeepInside } from './faces/interior.js';
import { describeFaces, leadingSide, planFaces } from './faces/plan.js';
import { checkOptions } from './options.js';
import { solvePacked } from './solve.js';
import type { Result } from './types.js';
import { decide } from './verdict/decide.js';
import { figuresOf, type ResultFigures } from './verdict/messages.js';

/** A point is doubted if its residuals, beside the data's own size or times its own, exceed this many tolerances. */
const DOUBTED = 100;
/** Where the data is tiny, an objective must be right to this share of what the data suggest. */
const TINY_DATA_SHARE = 1e-2;
/** The errors of a solve's own objective are allowed this many times over. */
const ERROR_SLACK = 10;
/** A ray that is exact to rounding is confirmed up to this m × m × (entries of X), about where a solve confirms it. */
const MOST_CONFIRMED = 1e8;

export interface Review extends ResultFigures {
  readonly status: Result['status'] | 'not-optimal';
  readonly message: string;
}

/** Null if the problem is too large to solve. */
async function solveAfresh(problem: PackedProblem, tolerance: number): Promise<Result | null> {
  const settings = checkOptions({ tolerance, backend: 'cpu' });
  try {
    return await solvePacked({ problem, settings, clock: new Clock(settings.timeLimit) });
  } catch (error) {
    if (error instanceof LongstepError && error.code === 'limit') return null;
    throw error;
  }
}

function hasValue({ status }: Result): boolean {
  return status === 'optimal' || status === 'near-optimal' || status === 'optimal-value';
}

/** The sizes of X and of Z that b and C suggest. */
function suggestedSizes({ blocks, b }: PackedProblem, norms: Float64Array): [number, number] {
  const cost = blocks.reduce((most, block) => Math.max(most, largestMagnitude(block.cost)), 0);
  return [largestMagnitude(b.map((value, i) => (norms[i] > 0 ? value / norms[i] : 0))), cost];
}

/** Whether small errors may be due to tiny data, a huge point, or a problem with no interior. */
function isDoubted(ws: Workspace, problem: PackedProblem, point: Optimum, tolerance: number): boolean {
  if (point.inDebt || planFaces(problem, 'quick').isUrgent) return true;
  const { errors, solution, primalValue, dualValue, valueError } = point;
  const norms = constraintNorms(problem);
  const [ofX, ofZ] = suggestedSizes(problem, norms);
  if (ofX === 0 || ofZ === 0) {
    // With no objective there is no gap to show what the residuals hide. A polyhedron hides nothing.
    return ofX + ofZ > 0 && problem.blocks.some(isCurved) && !isDeepInside(ws, problem, leadingSide(problem), solution);
  }
  const scales = errorScales(problem);
  const sizeOfX = solution.X.reduce((most, part) => Math.max(most, largestMagnitude(part)), 0) / ofX;
  const sizeOfY = largestMagnitude(solution.y.map((value, i) => value * norms[i])) / ofZ;
  const concealed = Math.max(
    (((errors[0] + errors[1]) * scales.primal) / largestMagnitude(problem.b)) * sizeOfX,
    (((errors[2] + errors[3]) * scales.dual) / ofZ) * sizeOfY,
  );
  const unit = Math.min(1, ofX * ofZ) + Math.abs(primalValue) + Math.abs(dualValue);
  return valueError > DOUBTED * tolerance * unit || concealed > NEAR * tolerance;
}

/** Why a solve would not accept a point with small errors, if it would not. */
async function objection(
  ws: Workspace,
  problem: PackedProblem,
  point: Optimum,
  tolerance: number,
): Promise<string | null> {
  const solved = isDoubted(ws, problem, point, tolerance) ? await solveAfresh(problem, tolerance) : null;
  if (!solved) return null;
  if (solved.certificateError !== null) return `the problem is ${solved.status}`;
  const { objective } = reportValues(problem.convention, point.primalValue, point.dualValue);
  const off = Math.abs(objective - solved.objective);
  const size = Math.abs(solved.objective);
  if (!hasValue(solved)) {
    // A solve that merely did worse says nothing against this point.
    const isAlike = solved.status === 'stalled' && (worstError(solved.errors) <= NEAR * tolerance || off === 0);
    return isAlike ? `a solve does not trust such a point. ${solved.message.slice(0, -1)}` : null;
  }
  const [ofX, ofZ] = suggestedSizes(problem, constraintNorms(problem));
  const allowed = Math.min(NEAR * tolerance * (1 + size), TINY_DATA_SHARE * ((ofX * ofZ || 1) + size));
  const isOff = off > allowed + ERROR_SLACK * solved.objectiveError * (1 + size);
  return isOff ? `its objective is not the optimum, which is ${solved.objective.toPrecision(8)}` : null;
}

/** The claims of a ray, on the whole cone and then on the faces that a solve would find. */
function* claimsOf(ws: Workspace, whole: PackedProblem, ray: Solution, bound: number): Generator<Certificate> {
  function* on(problem: PackedProblem, solution: Solution, face?: string): Generator<Certificate> {
    for (const side of ['primal', 'dual'] as const) {
      const error = certificateError(ws, problem, side, solution);
      if (!(error <= bound)) continue;
      // Another program's ray may have been stopped before it was exact to rounding.
      const grade = gradeRay(ws, problem, side, solution);
      const isExcused = grade === 'doubtful' && rulesOutHugePoints(ws, problem, side, solution);
      yield { kind: 'certificate', side, solution, error, grade: isExcused ? 'likely' : grade, face };
    }
  }
  yield* on(whole, ray);
  // A solve writes zeros for the side that a certificate does not use.
  if (![ray.X, [ray.y]].some((parts) => parts.every((part) => largestMagnitude(part) === 0))) return;
  for (const effort of ['quick', 'thorough'] as const) {
    const { faces, isUnfinished } = planFaces(whole, effort);
    const reduced = faces.reduce((point, face) => face.reduce(point), ray);
    for (const last of faces.slice(-1)) yield* on(last.problem, reduced, describeFaces(faces));
    if (!isUnfinished) return;
  }
}

/** The best claim of a ray, with the grade that a solve leaves it. */
async function examineRay(
  ws: Workspace,
  problem: PackedProblem,
  solution: Solution,
  tolerance: number,
): Promise<Certificate | undefined> {
  let ray: Certificate | undefined;
  for (const claim of claimsOf(ws, problem, solution, certificateTolerance(tolerance))) {
    ray = claim.grade === 'doubtful' ? (ray ?? claim) : claim;
    if (ray.grade !== 'doubtful') break;
  }
  const size = problem.b.length ** 2 * problem.blocks.reduce((sum, { cost }) => sum + cost.length, 0);
  if (!ray || ray.grade === 'conclusive' || (ray.grade === 'likely' && size > MOST_CONFIRMED)) return ray;
  const solved = await solveAfresh(problem, tolerance);
  if (solved?.status === reportInfeasible(problem.convention, ray.side)) return { ...ray, grade: 'conclusive' };
  return solved && hasValue(solved) ? { ...ray, grade: 'doubtful' } : ray;
}

export async function review(
  ws: Workspace,
  problem: PackedProblem,
  solution: Solution,
  tolerance: number,
): Promise<Review> {
  const criteria = { convention: problem.convention, tolerance };
  const point = checkOptimum(ws, problem, solution);
  const { error, block } = point;
  const ray = error <= tolerance ? undefined : await examineRay(ws, problem, solution, tolerance);
  const refusal = error <= NEAR * tolerance ? await objection(ws, problem, point, tolerance) : null;
  const points: Finding['points'] = [{ ...point, inDebt: undefined, doubt: refusal ? 'other-value' : undefined }];
  const verdict = decide(
    [{ method: 'predictor-corrector', precision: 'f64', ending: 'converged', points, ray }],
    criteria,
  );
  const told = (message: string): Review => ({
    status: verdict.status === 'stalled' ? 'not-optimal' : verdict.status,
    message,
    ...figuresOf(verdict, criteria),
  });
  if (verdict.answer === ray) {
    const where = ray.face ? `, on the face that ${ray.face} found` : '';
    const bound = certificateTolerance(tolerance);
    return told(`The file is a certificate of infeasibility, with a relative error within ${bound}${where}.`);
  }
  if (verdict.status === 'optimal') return told(`All six errors are within ${tolerance}.`);
  const worst = `The worst error is ${error.toExponential(1)}${block.error > 0 ? ` in ${block.place}, beside its own data` : ''}`;
  const asRay = ray
    ? 'as a certificate the file does not rule out a huge feasible point'
    : 'the file is no certificate';
  return told(refusal ? `${worst}, but ${refusal}.` : `${worst}, above ${tolerance}, and ${asRay}.`);
}

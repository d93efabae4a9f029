// Points and certificates of the problem on its faces, as the caller's.

import {
  type Certificate,
  type Finding,
  isInterruption,
  NEAR,
  type Optimum,
  relativeError,
} from '../../methods/finding.js';
import { checkCertificate, checkOptimum, graded } from '../../methods/measure.js';
import type { Face } from '../../presolve/faces/face.js';
import type { Allowance } from '../../presolve/faces/lift.js';
import { certificateTolerance } from '../../problem/measures/certificate.js';
import { errorScales } from '../../problem/measures/dimacs.js';
import { largestMagnitude } from '../../problem/operators.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { Solution } from '../../problem/types.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { Subproblem } from '../subproblem.js';
import type { Verdict } from '../verdict/decide.js';
import { ACCURATE, disputes, ownValue } from '../verdict/values.js';
import { describeFaces, leadingSide } from './plan.js';

/** The violations to try, in tolerances. A larger one needs a smaller point, and so reaches across more rounds. */
const VIOLATIONS = [0.3, 0.01, 0.9, 1.4, 1.3, 1.2, 1.1, 10, 300, 1e4, 1e6];
/** A point uses only a part of its allowance. Those just above 1 round differently, and are tried after such a miss. */
const NEAR_MISS = 5;

function restore(faces: readonly Face[], point: Solution, weight: number, allow?: (face: Face) => Allowance): Solution {
  return faces.reduceRight((reduced, face) => face.restore(reduced, weight, allow?.(face)), point);
}

/** The candidates for the caller's point. None is so large that the rounding of its entries exceeds its violation. */
function liftPoint(
  ws: Workspace,
  problem: PackedProblem,
  faces: readonly Face[],
  point: Solution,
  tolerance: number,
): Optimum[] {
  const scales = errorScales(problem);
  const points = [checkOptimum(ws, problem, restore(faces, point, 1))];
  const isWithin = (bound: number): boolean => points.some(({ error }) => error <= bound * tolerance);
  for (const share of VIOLATIONS) {
    const level = share * tolerance;
    if (isWithin(share < NEAR_MISS ? 1 : share)) break;
    if (share > 1 && share < NEAR_MISS && !isWithin(NEAR_MISS)) continue;
    const allow = ({ side }: Face): Allowance => {
      const scale = side === 'primal' ? scales.dual : scales.primal;
      return { ws, violation: level * scale, growth: (Math.max(level, tolerance / 2) * scale) / Number.EPSILON };
    };
    points.push(checkOptimum(ws, problem, restore(faces, point, 1, allow)));
  }
  return points;
}

/** A certificate that holds on the last face. It is measured on the caller's data if it can be made to hold there. */
function liftCertificate(
  ws: Workspace,
  problem: PackedProblem,
  faces: readonly Face[],
  found: Certificate,
  tolerance: number,
): Certificate {
  const { side, solution } = found;
  const size = [...solution.X, ...solution.Z].reduce((most, part) => Math.max(most, largestMagnitude(part)), 0);
  const allowance = { ws, violation: Number.EPSILON * size, growth: Number.MAX_VALUE };
  const lifted = checkCertificate(
    ws,
    problem,
    side,
    restore(faces, solution, 0, () => allowance),
  );
  if (lifted.error <= certificateTolerance(tolerance) && graded(ws, problem, lifted).grade !== 'doubtful')
    return { ...lifted, grade: found.grade };
  return { ...found, solution: restore(faces, solution, 0), face: describeFaces(faces) };
}

/** What the verdict on a face shows of the whole problem. A face has the same objective as the whole. */
export function liftVerdict(
  ws: Workspace,
  problem: PackedProblem,
  faces: readonly Face[],
  { evidence, criteria: { convention, tolerance } }: Subproblem,
  { answer, status, method, ending, value }: Verdict,
): Finding {
  const finding = { method, precision: evidence[evidence.length - 1].precision, ending, points: [] };
  if (answer.kind === 'certificate') return { ...finding, ray: liftCertificate(ws, problem, faces, answer, tolerance) };
  const lift = (): Optimum[] => liftPoint(ws, problem, faces, answer.solution, tolerance);
  if (isInterruption(ending))
    return { ...finding, points: lift().map((point) => ({ ...point, doubt: 'feasibility' })) };
  const { value: optimum, error } = value ?? { value: ownValue(convention, answer), error: answer.valueError };
  const source = `on a face of the cone, after ${describeFaces(faces)}`;
  const face = { value: optimum, error, source, isProven: status !== 'stalled' };
  if (!face.isProven) return { ...finding, face };
  if (relativeError(convention, error, optimum) <= ACCURATE * tolerance)
    return { ...finding, points: lift(), face, value: face };
  return {
    ...finding,
    points: lift().map((point) => ({ ...point, valueError: Math.max(point.valueError, error) })),
    face,
  };
}

/**
 * The best point of the whole problem, if it bears out the value on a face. If it does not, its other side may still do
 * beside the reported side of a lifted point.
 */
export function supportOf(
  ws: Workspace,
  { job: { problem }, criteria, verdict }: Subproblem,
  face: NonNullable<Finding['face']>,
  lifted: readonly Optimum[],
): Optimum[] {
  const answer = verdict?.answer;
  if (answer?.kind !== 'optimum' || answer.doubt) return [];
  const isNear = ({ error }: Optimum): boolean => error <= NEAR * criteria.tolerance;
  if (isNear(answer) && !disputes(face, ownValue(problem.convention, answer), 0, criteria)) return [answer];
  const best = lifted.reduce((least, point) => (point.error < least.error ? point : least));
  const [ofX, ofZ] = leadingSide(problem) === 'primal' ? [best, answer] : [answer, best];
  return [checkOptimum(ws, problem, { ...ofZ.solution, X: ofX.solution.X })].filter(isNear);
}

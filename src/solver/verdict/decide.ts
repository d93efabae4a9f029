// The one judge. It turns what the attempts have shown into a status, and computes nothing on the problem itself.
import {
  type Certificate,
  type Doubt,
  type Ending,
  type Finding,
  isInterruption,
  type KnownValue,
  NEAR,
  type Optimum,
} from '../../methods/finding.js';
import type { MethodName } from '../../methods/types.js';
import { reportInfeasible } from '../../problem/convention.js';
import { certificateTolerance } from '../../problem/measures/certificate.js';
import type { Status } from '../types.js';
import { ACCURATE, type Criteria, disputes, objectiveErrorOf, ownValue } from './values.js';

/** The findings on one problem, in the order in which they were made. */
export type Evidence = readonly Finding[];

export interface Verdict {
  readonly status: Status;
  readonly answer: Optimum | Certificate;
  /** The method that found the answer, and why the last attempt ended. */
  readonly method: MethodName;
  readonly ending: Ending;
  readonly value?: KnownValue;
  /** A ray that came close to a certificate, and does not rule out a huge feasible point. */
  readonly suspect?: Certificate;
  /** The value on a face, if it is why the answer is doubted. */
  readonly rival?: KnownValue;
}

const EARNED: readonly Status[] = ['optimal', 'near-optimal', 'primal-infeasible', 'dual-infeasible'];

function isProof(ray: Certificate | undefined, tolerance: number): boolean {
  return ray !== undefined && ray.grade !== 'doubtful' && ray.error <= certificateTolerance(tolerance);
}

/** A ray casts doubt on the points before it, and a face on all points and values that have another objective. */
function crossExamine(evidence: Evidence, criteria: Criteria): Finding[] {
  const faces = evidence.flatMap(({ face }) => face ?? []);
  const proven = faces.filter(({ isProven }) => isProven);
  const isDisputed = (value: number, error: number): boolean =>
    (proven.length > 0 ? proven : faces).some((face) => disputes(face, value, error, criteria));
  // Double-double leaves a point without a doubt only once both sides have shown themselves feasible.
  const isShownFeasible = (side: Optimum['inDebt']): boolean =>
    evidence.some(
      ({ feasible, precision, points }) =>
        feasible === side || (precision !== 'f64' && points.some(({ doubt }) => !doubt)),
    );
  return evidence.map((finding, k) => {
    const { points, value, face } = finding;
    if (face) return finding;
    const hasLaterRay = evidence.slice(k + 1).some(({ ray }) => ray);
    const doubtOf = (point: Optimum): Doubt | undefined => {
      const claim = value ?? { value: ownValue(criteria.convention, point), error: point.valueError };
      if (point.doubt) return point.doubt;
      if (isDisputed(claim.value, claim.error)) return 'other-value';
      if (point.isFragile) return 'rounding';
      if (hasLaterRay) return 'ray';
      return point.inDebt && !isShownFeasible(point.inDebt) ? 'margin' : undefined;
    };
    return {
      ...finding,
      points: points.map((point) => ({ ...point, doubt: doubtOf(point) })),
      value: value && !isDisputed(value.value, value.error) ? value : undefined,
    };
  });
}

/** Optimal points by the accuracy of their objective, then the near-optimal ones, then the rest by their errors. */
function bestPoint(points: readonly Optimum[], tolerance: number): Optimum {
  const rank = ({ doubt, error }: Optimum): number =>
    doubt || error > NEAR * tolerance ? 2 : Number(error > tolerance);
  const key = (point: Optimum): number => (rank(point) === 0 ? point.valueError : point.error);
  return points.reduce((best, point) => ((rank(point) - rank(best) || key(point) - key(best)) < 0 ? point : best));
}

/**
 * The point to give once the optimum is known. An accurate objective counts for more than small errors. One with an
 * inaccurate objective earns a status only if it is `optimal`, or had a status before the optimum was known.
 */
function bestPointAt(value: KnownValue, own: readonly Optimum[], earlier: Optimum[], criteria: Criteria): Optimum {
  const { convention, tolerance } = criteria;
  const offBy = (point: Optimum): number => objectiveErrorOf(convention, point, value) / tolerance;
  const ranks: ((point: Optimum) => boolean)[] = [
    (point) => point.error <= NEAR * tolerance && offBy(point) <= ACCURATE,
    (point) => point.error <= tolerance && offBy(point) <= NEAR,
    (point) => earlier.includes(point) && offBy(point) <= NEAR,
  ];
  const byError = [...own, ...earlier].toSorted(
    (p, q) => Math.max(p.error, tolerance) - Math.max(q.error, tolerance) || offBy(p) - offBy(q),
  );
  const earned = ranks.map((holds) => byError.find(holds)).find(Boolean);
  return earned ?? { ...(byError.find((point) => offBy(point) <= NEAR) ?? byError[0]), doubt: 'other-value' };
}

function statusOf({ doubt, error }: Optimum, ending: Ending, hasValue: boolean, tolerance: number): Status {
  if (!doubt && error <= tolerance) return 'optimal';
  if (isInterruption(ending)) return ending;
  if (!doubt && error <= NEAR * tolerance) return 'near-optimal';
  return hasValue ? 'optimal-value' : 'stalled';
}

/** The evidence must hold a point, or a ray that is a proof. */
export function decide(evidence: Evidence, criteria: Criteria): Verdict {
  const { convention, tolerance } = criteria;
  const findings = crossExamine(evidence, criteria).filter(({ points, ray }) => points.length > 0 || ray);
  const last = findings[findings.length - 1];
  const { ray, value } = last;
  if (ray && !value && isProof(ray, tolerance))
    return { status: reportInfeasible(convention, ray.side), answer: ray, method: last.method, ending: last.ending };

  const ending = value ? 'converged' : last.ending;
  if (isInterruption(ending) && findings.length > 1) {
    // A limit takes away nothing that had been earned.
    const earlier = decide(evidence.slice(0, -1), criteria);
    const isCutShort = ending === 'aborted' && earlier.status === 'near-optimal';
    if (EARNED.includes(earlier.status)) return isCutShort ? { ...earlier, status: ending, ending } : earlier;
  }

  const before = findings.slice(0, -1).flatMap(({ points }) => points);
  const earned = before.filter(({ doubt, error }) => !doubt && error <= NEAR * tolerance);
  const answer = value
    ? bestPointAt(value, last.points, earned, criteria)
    : bestPoint([...last.points, ...before], tolerance);
  const { method } = findings.findLast(({ points }) => points.some((p) => p.solution === answer.solution)) ?? last;
  const status = statusOf(answer, ending, value !== undefined, tolerance);
  if (status !== 'stalled') return { status, answer, method, ending, value };
  const suspect = findings.findLast((finding) => finding.ray && finding.precision === last.precision)?.ray;
  const rival = answer.doubt === 'other-value' ? evidence.findLast(({ face }) => face)?.face : undefined;
  return { status, answer, method, ending, suspect, rival };
}

// Decides when the double-double iteration has shown something, and keeps the f64 points that it passes.
import { type DdArray, ddDot, ddNorm } from '../../linalg/double-double/vector.js';
import { certificateTolerance } from '../../problem/measures/certificate.js';
import { rayHoldsByEntry } from '../../problem/measures/ray-entries.js';
import type { PackedProblem } from '../../problem/packed.js';
import { type Certificate, checkCertificate, checkOptimum, type Optimum } from '../termination/answer.js';
import { type Ending, type KnownValue, NEAR, relativeError } from '../termination/verdict.js';
import { DdFeasibility } from './feasibility.js';
import type { DdPoint } from './point.js';
import type { DdProblem } from './problem.js';

/** The scaled problem has to be solved too, to this many times the tolerance, so that tiny data passes nothing. */
const SCALED_SLACK = 100;
/** If rounding to f64 spoils the point, the value is followed to this share of the tolerance. */
const VALUE_SHARE = 1e-2;
/** The estimate of the value's error is of first order. Where the optimum is not attained, the error is a few times it. */
const VALUE_SAFETY = 2;
/** A ray ends the iteration once it is this good, in norm and for each entry. */
const CONCLUSIVE = { error: 1e-26, share: 1e-10 };
/** One that stops short of that must still be this good. */
const SUFFICIENT = { error: 1e-20, share: 1e-6 };
/** A ray is worth a full check from this error on. Past the second, the point would soon overflow. */
const LIKELY_RAY = 1e-8;
const EXHAUSTED_RAY = 1e-100;
/** The iteration ends after this many steps that have halved no error. */
const MOST_IDLE = 12;

/** An iterate's errors before it is rounded, on the scaled problem. */
export interface DdMeasures {
  readonly cost: number;
  readonly bound: number;
  readonly primalResidual: number;
  readonly dualResidual: number;
  /** X•Z + |yᵀr_p| + |X•R_d| */
  readonly valueError: number;
}

export interface DdOutcome {
  readonly ending: Ending;
  /** Iterates rounded to f64. There is at least one. */
  readonly points: readonly Optimum[];
  /** The best of them whose errors mean what they say. */
  readonly trusted?: Optimum;
  readonly value?: KnownValue;
  readonly certificate?: Certificate;
  readonly suspect?: Certificate;
}

export class DdJudge {
  private latest: Optimum | undefined;
  private points: Optimum[] = [];
  private trusted: Optimum | undefined;
  private value: KnownValue | undefined;
  private certificate: Certificate | undefined;
  private suspect: Certificate | undefined;
  private readonly feasibility: DdFeasibility;
  private marks: number[] = [];
  private idle = 0;

  constructor(
    private readonly scaled: DdProblem,
    private readonly problem: PackedProblem,
    private readonly tolerance: number,
  ) {
    this.feasibility = new DdFeasibility(scaled, tolerance);
  }

  measure({ X, y, Z, primalResidual, dualResidual }: DdPoint): DdMeasures {
    const { ws, b, C } = this.scaled;
    const size = (p: DdArray, q: DdArray): number => Math.abs(ddDot(ws, p, q));
    return {
      cost: ddDot(ws, C, X),
      bound: ddDot(ws, b, y),
      primalResidual: ddNorm(ws, primalResidual),
      dualResidual: ddNorm(ws, dualResidual),
      valueError: size(X, Z) + size(y, primalResidual) + size(X, dualResidual),
    };
  }

  /** Returns the reason to stop at this iterate, if there is one. */
  check(point: DdPoint, measures: DdMeasures): Ending | null {
    if (this.considerOptimum(point, measures)) return 'converged';
    const { ws, b, C } = this.scaled;
    const { cost, bound, primalResidual, dualResidual, valueError } = measures;
    const yRay = bound > 0 ? (ddNorm(ws, C) + dualResidual) / bound : Number.POSITIVE_INFINITY;
    const xRay = cost < 0 ? (ddNorm(ws, b) + primalResidual) / -cost : Number.POSITIVE_INFINITY;
    const ray = Math.min(yRay, xRay);
    if (this.considerRay(point, yRay < xRay ? 'primal' : 'dual', ray)) return 'converged';
    const errors = [Math.max(primalResidual, dualResidual), valueError / (1 + Math.abs(cost)), ray];
    return this.isStuck(errors) || (ray > 0 && ray < EXHAUSTED_RAY) ? 'no-progress' : null;
  }

  outcome(ending: Ending): DdOutcome {
    const { points, trusted, value, certificate, suspect } = this;
    return { ending, points, trusted, value, certificate, suspect };
  }

  private considerOptimum(point: DdPoint, measures: DdMeasures): boolean {
    const { scaled, problem, tolerance } = this;
    const before = this.latest?.error ?? Number.POSITIVE_INFINITY;
    const checked = checkOptimum(scaled.ws, problem, scaled.restore(point));
    this.latest = checked;
    const unit = scaled.units.primal * scaled.units.dual;
    const value = unit * (problem.convention.form === 'primal' ? measures.cost : measures.bound);
    const error = VALUE_SAFETY * unit * measures.valueError + Number.EPSILON * Math.abs(value);
    const relative = relativeError(problem.convention, error, value);
    const isSolved =
      this.feasibility.isShown(point, measures) &&
      measures.valueError <= SCALED_SLACK * tolerance * (1 + Math.abs(measures.cost));
    if (isSolved && checked.error <= Math.max(tolerance, this.trusted?.error ?? NEAR * tolerance))
      this.trusted = checked;
    const isBest = isSolved && relative <= tolerance && error < (this.value?.error ?? Number.POSITIVE_INFINITY);
    if (isBest) this.value = { value, error, source: 'in double-double arithmetic' };
    // A later iterate has the better objective, so an earlier one is of use only for its smaller errors.
    const kept = this.points.filter((earlier) => earlier.error < checked.error);
    if (isBest || kept.length === 0 || checked.error <= NEAR * tolerance) this.points = [...kept, checked];
    return (
      isBest && (checked.error <= tolerance || (relative <= VALUE_SHARE * tolerance && checked.error > before / 2))
    );
  }

  /** Returns whether the point gives a conclusive certificate. */
  private considerRay(point: DdPoint, side: 'primal' | 'dual', estimate: number): boolean {
    const { scaled, problem } = this;
    if (!(estimate <= LIKELY_RAY)) {
      this.suspect = this.certificate = undefined;
      return false;
    }
    const checked = checkCertificate(scaled.ws, problem, side, scaled.restore(point));
    const error = Math.max(estimate, this.rayRounding(point, side));
    if (!(this.suspect && this.suspect.error < error)) this.suspect = { ...checked, error };
    const meets = (standard: typeof CONCLUSIVE): boolean =>
      estimate <= standard.error && rayHoldsByEntry(scaled.ws, problem, side, checked.solution, standard.share);
    if (!(checked.error <= certificateTolerance(this.tolerance) && meets(SUFFICIENT))) return false;
    this.certificate = checked;
    return meets(CONCLUSIVE);
  }

  /** The least error that a ray of this size can be shown to have. */
  private rayRounding({ X, y }: DdPoint, side: 'primal' | 'dual'): number {
    const { ws, b, C } = this.scaled;
    const [ray, data] = side === 'primal' ? [y, b] : [X, C];
    return (Number.EPSILON ** 2 * ddNorm(ws, ray)) / Math.abs(ddDot(ws, ray, data));
  }

  private isStuck(errors: number[]): boolean {
    const hasHalved = errors.map((error, k) => error < (this.marks[k] ?? Number.POSITIVE_INFINITY) / 2);
    this.marks = errors.map((error, k) => (hasHalved[k] ? error : this.marks[k]));
    this.idle = hasHalved.includes(true) ? 0 : this.idle + 1;
    return this.idle >= MOST_IDLE;
  }
}

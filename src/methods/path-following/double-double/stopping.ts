// When the double-double iteration stops, and the f64 points that it has passed.
import { type DdArray, ddDot, ddNorm } from '../../../linalg/double-double/vector.js';
import { certificateTolerance } from '../../../problem/measures/certificate.js';
import { rayHoldsByEntry } from '../../../problem/measures/ray-entries.js';
import { FOR_ROUNDED_DATA, type RayStandard } from '../../../problem/measures/ray-grade.js';
import { dataSensitivity, isRounded } from '../../../problem/measures/terms.js';
import type { PackedProblem } from '../../../problem/packed.js';
import {
  type Certificate,
  type Ending,
  type Finding,
  type KnownValue,
  NEAR,
  type Optimum,
  relativeError,
} from '../../finding.js';
import { checkCertificate, checkOptimum } from '../../measure.js';
import { isMeaningful, SCALED_SLACK } from '../follow.js';
import { DdFeasibility } from './feasibility.js';
import type { DdPoint } from './point.js';
import type { DdProblem, DdTriple } from './problem.js';

/** If rounding to f64 spoils the point, the value is followed to this share of the tolerance. */
const VALUE_SHARE = 1e-2;
/** The estimate of the value's error is of first order. Where the optimum is not attained, the error is a few times it. */
const VALUE_SAFETY = 2;
/** The value's error has turned when it is this many times its least. */
const RELAPSE = 10;
/** bᵀy − C•X is that of a ray from this size on, and rests on rounding if that could move it by the given share. */
const RAY_LIKE = 1e3;
const OWED_SHARE = 1e-2;
/** A ray ends the iteration once it is this good, in norm and for each entry. */
const CONCLUSIVE: RayStandard = { backward: 1e-30, share: 1e-10 };
/** One that stops short of that must still be this good, or as good in norm as rounded data allows. */
const SUFFICIENT: RayStandard = { backward: 1e-23, share: 1e-6 };
/** Rounding may stop its error here. It counts if the iterates then grow as far as those of a sufficient one would. */
const PROMISING: RayStandard = { backward: 1e-19, share: 1e-6 };
/** A ray is worth a full check from this error on. */
const LIKELY_RAY = 1e-8;
/** The iteration ends after this many steps that have halved no error. */
const MOST_UNHALVED = 12;

/** An iterate's errors before it is rounded, on the scaled problem. */
export interface DdMeasures {
  readonly cost: number;
  readonly bound: number;
  readonly primalResidual: number;
  readonly dualResidual: number;
  /** X•Z + |yᵀr_p| + |X•R_d| */
  readonly valueError: number;
}

export class DdStoppingRule {
  private latest: Optimum | undefined;
  private points: Optimum[] = [];
  /** The best point from iterates that were shown to be feasible. */
  private feasible: Optimum | undefined;
  private value: KnownValue | undefined;
  private certificate: Certificate | undefined;
  private promising: { ray: Certificate; cancellation: number } | undefined;
  private suspect: Certificate | undefined;
  readonly feasibility: DdFeasibility;
  private marks: number[] = [];
  /** Whether the latest iterate is one of those. */
  private isFeasible = false;
  private mostProof = RAY_LIKE;
  private owesFeasibility = false;
  /** Whether the iterates of exact data have closed in on an optimum. One that is huge looks like a ray, and is none. */
  private hasOptimum = false;
  private readonly isRounded: boolean;
  private idle = 0;
  /** That of the value, once it has been nearly within the tolerance. */
  private leastError = Number.POSITIVE_INFINITY;

  constructor(
    private readonly scaled: DdProblem,
    private readonly problem: PackedProblem,
    private readonly tolerance: number,
  ) {
    this.isRounded = isRounded(problem);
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
    this.feasibility.update(point);
    const ending = this.considerOptimum(point, measures);
    if (ending) return ending;
    const { ws, b, C } = this.scaled;
    const { cost, bound, primalResidual, dualResidual, valueError } = measures;
    const yRay = bound > 0 ? (ddNorm(ws, C) + dualResidual) / bound : Number.POSITIVE_INFINITY;
    const xRay = cost < 0 ? (ddNorm(ws, b) + primalResidual) / -cost : Number.POSITIVE_INFINITY;
    const ray = Math.min(yRay, xRay);
    const side = this.certificate?.side ?? (yRay < xRay ? 'primal' : 'dual');
    if (this.considerRay(point, side, side === 'primal' ? yRay : xRay)) return 'converged';
    if (this.promising && (bound - cost) * this.promising.cancellation * SUFFICIENT.backward >= 1)
      this.certificate ??= this.promising.ray;
    const errors = [Math.max(primalResidual, dualResidual), valueError / (1 + Math.abs(cost)), ray];
    return this.isStuck(errors) ? 'no-progress' : null;
  }

  /**
   * The residuals of a large point make X•Z far larger than the gap. Where that alone keeps the latest iterate from
   * being optimal, this is the share of X•Z to give up, which widens the gap by as much. Otherwise it is 0.
   */
  excessProduct(): number {
    const { latest, tolerance } = this;
    if (!latest || !this.isFeasible || latest.error <= tolerance) return 0;
    const [gap, product] = latest.errors.slice(4);
    const canPass = (product - gap) / 2 <= tolerance && latest.errors[0] <= tolerance;
    return canPass && product > tolerance ? (product + gap) / (2 * product) : 0;
  }

  /** Keeps a point that was derived from the latest iterate, if it is optimal. */
  offer(point: DdTriple): void {
    const checked = checkOptimum(this.scaled.ws, this.problem, this.scaled.restore(point));
    if (!(checked.error <= this.tolerance)) return;
    this.points.push(checked);
    this.feasible = checked;
  }

  best(): Pick<Finding, 'points' | 'ray' | 'value'> {
    const { feasible, value } = this;
    const others = this.points.map((point): Optimum => ({ ...point, doubt: value ? undefined : 'feasibility' }));
    return {
      points: feasible ? [...others, feasible] : others,
      value,
      ray: this.hasOptimum ? undefined : (this.certificate ?? this.suspect),
    };
  }

  private considerOptimum(point: DdPoint, measures: DdMeasures): Ending | null {
    const { scaled, problem, tolerance } = this;
    const before = this.latest?.error ?? Number.POSITIVE_INFINITY;
    const checked = checkOptimum(scaled.ws, problem, scaled.restore(point));
    this.latest = checked;
    const unit = scaled.units.primal * scaled.units.dual;
    const value = unit * (problem.convention.form === 'primal' ? measures.cost : measures.bound);
    const error = VALUE_SAFETY * unit * measures.valueError + Number.EPSILON * Math.abs(value);
    const relative = relativeError(problem.convention, error, value);
    this.watchRay(measures.bound - measures.cost, unit, checked);
    if (this.owesFeasibility && this.feasibility.isShown) return 'no-progress';
    if (this.isLedByRounding(error, checked)) return this.value ? 'converged' : 'no-progress';
    const scaledError = measures.valueError / (1 + Math.abs(measures.cost));
    this.hasOptimum ||= !this.isRounded && Math.max(scaledError, relative) <= NEAR * tolerance;
    const isSolved = this.feasibility.isShown && scaledError <= SCALED_SLACK * tolerance;
    if (this.feasibility.isShown && Math.max(relative, scaledError) <= NEAR * tolerance)
      this.leastError = Math.min(this.leastError, error);
    if (isSolved && checked.isFragile) return 'no-progress';
    this.isFeasible = this.feasibility.isShown && isMeaningful(scaledError, tolerance);
    if (this.isFeasible && checked.error <= Math.max(tolerance, this.feasible?.error ?? NEAR * tolerance))
      this.feasible = checked;
    const isBest = isSolved && relative <= tolerance && error < (this.value?.error ?? Number.POSITIVE_INFINITY);
    if (isBest) this.value = { value, error, source: 'in double-double arithmetic' };
    // A later iterate has the better objective, so an earlier one is of use only for its smaller errors.
    const kept = this.points.filter((earlier) => earlier.error < checked.error);
    if (isBest || kept.length === 0 || checked.error <= NEAR * tolerance) this.points = [...kept, checked];
    const isSpoiled = relative <= VALUE_SHARE * tolerance && checked.error > before / 2;
    return isBest && (checked.error <= tolerance || isSpoiled) ? 'converged' : null;
  }

  /**
   * Data that was rounded from an ill-posed problem may have a quite different optimum, far away, that rests on its last
   * bits. The iterates close in on the value that was meant, and then leave it. They are not followed.
   */
  private isLedByRounding(error: number, { solution }: Optimum): boolean {
    return error > RELAPSE * this.leastError && dataSensitivity(this.problem, solution) > this.leastError;
  }

  /**
   * Likewise an infeasible problem may have been made feasible, far away, by its last bits. Then bᵀy − C•X grows as
   * along a ray until it is no more than those bits could account for. What follows shows nothing.
   */
  private watchRay(proof: number, unit: number, { solution }: Optimum): void {
    if (!(this.isRounded && proof > this.mostProof)) return;
    this.mostProof = proof;
    this.owesFeasibility = dataSensitivity(this.problem, solution) > OWED_SHARE * unit * proof;
  }

  /** Returns whether the point gives a conclusive certificate. */
  private considerRay(point: DdPoint, side: 'primal' | 'dual', estimate: number): boolean {
    const { scaled, problem } = this;
    if (!(estimate <= LIKELY_RAY)) return false;
    const checked = checkCertificate(scaled.ws, problem, side, scaled.restore(point));
    const cancellation = this.cancellation(point, side);
    const error = Math.max(estimate, Number.EPSILON ** 2 * cancellation);
    if (!(this.suspect && this.suspect.error < error)) this.suspect = { ...checked, error };
    const meets = ({ backward, share }: RayStandard): boolean =>
      estimate / cancellation <= (this.isRounded ? FOR_ROUNDED_DATA.backward : backward) &&
      rayHoldsByEntry(scaled.ws, problem, side, checked.solution, share);
    if (!(checked.error <= certificateTolerance(this.tolerance) && meets(PROMISING))) return false;
    this.promising = { ray: { ...checked, grade: 'conclusive' }, cancellation };
    if (meets(SUFFICIENT)) this.certificate = this.promising.ray;
    return meets(CONCLUSIVE);
  }

  /** The size of a ray over what it proves. */
  private cancellation({ X, y }: DdPoint, side: 'primal' | 'dual'): number {
    const { ws, b, C } = this.scaled;
    const [ray, data] = side === 'primal' ? [y, b] : [X, C];
    return ddNorm(ws, ray) / Math.abs(ddDot(ws, ray, data));
  }

  private isStuck(errors: number[]): boolean {
    const hasHalved = errors.map((error, k) => error < (this.marks[k] ?? Number.POSITIVE_INFINITY) / 2);
    this.marks = errors.map((error, k) => (hasHalved[k] ? error : this.marks[k]));
    this.idle = hasHalved.includes(true) ? 0 : this.idle + 1;
    return this.idle >= MOST_UNHALVED;
  }
}

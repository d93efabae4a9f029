// When ADMM has an answer, and the best that it has seen.
import { scale } from '../../linalg/dense/vector.js';
import { certificateTolerance } from '../../problem/measures/certificate.js';
import { errorScales } from '../../problem/measures/dimacs.js';
import { type Certificate, type Doubt, type Finding, type Optimum, relativeError } from '../finding.js';
import type { StepRecord } from '../history.js';
import { checkCertificate, checkOptimum, graded } from '../measure.js';
import type { Job } from '../method.js';
import { isMeaningful, SCALED_SLACK } from '../path-following/follow.js';
import { findRay } from './rays.js';
import type { Residuals, Splitting } from './splitting.js';

/** The objective has to be within this many times the tolerance. It is under what the judge calls accurate. */
const VALUE_SLACK = 4;
/** Residuals that move the scaled values by this much may be small only because the point is huge. */
const MOST_SHIFT = 1e-4;

/** The errors of an iterate, in the caller's units as far as that is cheap. */
export interface Estimate
  extends Pick<StepRecord, 'primalValue' | 'dualValue' | 'primalResidual' | 'dualResidual' | 'gap'> {
  /** The point is done when this is within the tolerance. */
  readonly merit: number;
  readonly doubt?: Doubt;
}

export class AdmmStopping {
  private readonly scales: { primal: number; dual: number };
  private readonly kept: { X: Float64Array; y: Float64Array; Z: Float64Array };
  private keptEstimate: Estimate | undefined;
  /** The best of the points that have had the full check. */
  private checked: Optimum | undefined;
  private isKeptChecked = false;
  /** How many times the estimate the error was, at the last full check. */
  private bias = 1;
  private ray: Certificate | undefined;

  constructor(
    private readonly job: Job,
    private readonly splitting: Splitting,
  ) {
    const { instance } = splitting;
    this.scales = errorScales(job.problem);
    this.kept = { X: instance.vector(), y: instance.ws.f64(instance.b.length), Z: instance.vector() };
  }

  /** For the iterate that has just been measured. It is kept if it is the best so far. */
  estimate({ primal, dual, primalValue: p, dualValue: d, shift }: Residuals): Estimate {
    const { splitting, scales } = this;
    const { primalUnit, dualUnit, operator } = splitting.instance;
    const { tolerance } = this.job.settings;
    let squares = 0;
    for (let i = 0; i < operator.rowScale.length; i++)
      squares += (splitting.primalResidual[i] / operator.rowScale[i]) ** 2;
    const unit = primalUnit * dualUnit;
    const [primalValue, dualValue, difference] = [unit * p, unit * d, Math.abs(p - d)];
    const primalResidual = (primalUnit * Math.sqrt(squares)) / scales.primal;
    const dualResidual = (dualUnit * dual) / scales.dual;
    const gap = (unit * difference) / (1 + Math.abs(primalValue) + Math.abs(dualValue));
    const valueError = relativeError(this.job.problem.convention, unit * (difference + shift), primalValue);
    const scaledError = Math.max(primal, dual, difference / (1 + Math.abs(p) + Math.abs(d)));
    const errors = [primalResidual, dualResidual, gap, valueError / VALUE_SLACK, scaledError / SCALED_SLACK];
    const isShifted = shift > Math.max(MOST_SHIFT, SCALED_SLACK * tolerance) * (1 + Math.abs(p));
    const doubt = isMeaningful(scaledError, tolerance) ? (isShifted ? 'divergence' : undefined) : 'small-data';
    const merit = this.bias * Math.max(...errors);
    const estimate: Estimate = { primalValue, dualValue, primalResidual, dualResidual, gap, merit, doubt };
    if (!this.keptEstimate || merit < this.keptEstimate.merit) this.keep(estimate);
    return estimate;
  }

  /** Whether the present iterate, whose projection must be exact, passes the full check. */
  confirms(estimate: Estimate): boolean {
    const { tolerance } = this.job.settings;
    if (estimate !== this.keptEstimate) this.keep(estimate);
    const point = this.checkKept(estimate);
    if (point.error <= tolerance && !point.doubt) return true;
    // The estimates miss something, such as a small block or a change of units. So they have to fall further.
    const factor = Math.max(2, Math.min(100, point.error / estimate.merit));
    this.bias *= factor;
    this.keptEstimate = { ...estimate, merit: factor * estimate.merit };
    return false;
  }

  /** Whether the last measured step leads to a certificate. */
  async findsRay(): Promise<boolean> {
    const { problem, settings, clock } = this.job;
    const { ws } = this.splitting.instance;
    for (const side of ['primal', 'dual'] as const) {
      const found = await findRay(this.splitting, side, clock.checkpoint);
      const ray = found && checkCertificate(ws, problem, side, found);
      if (!ray || !(ray.error <= certificateTolerance(settings.tolerance))) continue;
      this.ray = graded(ws, problem, ray);
      if (this.ray.grade !== 'doubtful') return true;
    }
    return false;
  }

  best(): Pick<Finding, 'points' | 'ray'> {
    const { ray } = this;
    if (ray && ray.grade !== 'doubtful') return { points: [], ray };
    if (!this.isKeptChecked) this.checkKept(this.keptEstimate);
    const point = this.checked as Optimum;
    const isOptimal = !point.doubt && point.error <= this.job.settings.tolerance;
    if (ray && !isOptimal) return { points: [{ ...point, doubt: 'ray' }], ray };
    // A residual that stays above the tolerance may be all that shows of a slight infeasibility.
    const isInfeasible = Math.max(point.errors[0], point.errors[2]) > this.job.settings.tolerance;
    return { points: [{ ...point, doubt: point.doubt ?? (isInfeasible ? 'feasibility' : undefined) }] };
  }

  private keep(estimate: Estimate): void {
    const { splitting, kept } = this;
    scale(splitting.instance.ws, kept.X, 1, splitting.X);
    scale(splitting.instance.ws, kept.y, 1, splitting.y);
    splitting.slack(kept.Z);
    this.keptEstimate = estimate;
    this.isKeptChecked = false;
  }

  private checkKept(estimate: Estimate | undefined): Optimum {
    const { instance } = this.splitting;
    const { X, y, Z } = this.kept;
    const measured = checkOptimum(instance.ws, this.job.problem, instance.restore(X, y, Z));
    const point: Optimum = { ...measured, doubt: estimate ? estimate.doubt : 'small-data' };
    const { checked } = this;
    if (!checked || (Number(!checked.doubt) - Number(!point.doubt) || point.error - checked.error) <= 0)
      this.checked = point;
    this.isKeptChecked = true;
    return point;
  }
}

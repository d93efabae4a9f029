// When the f64 iteration stops, and the best that it has seen.

import { certificateTolerance } from '../../problem/measures/certificate.js';
import { gapFactor, gapOf, isSharp } from '../../problem/measures/gap.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { Certificate, Ending, Finding, Optimum } from '../finding.js';
import { checkCertificate, checkOptimum, graded } from '../measure.js';
import type { Settings } from '../types.js';
import { isMeaningful, SCALED_SLACK, TREND_SPAN } from './follow.js';
import type { Instance } from './instance.js';
import { Point } from './point.js';
import type { Progress } from './progress.js';
import { readPoint } from './translation.js';

/**
 * A feasible problem with a huge solution looks infeasible for a while. A true certificate goes on improving quickly,
 * so one is accepted before the iterations end only when it is this good.
 */
const CONCLUSIVE_RAY = 1e-13;
/** The iterates count as diverging while τ falls at least as this power of μ, over a fall of μ by `TREND_SPAN`. */
const DIVERGENCE_RATE = 0.12;
/** On a weakly infeasible problem the iterates diverge, and what their residuals conceal stays put, above this. */
const MOST_CONCEALED = 1e-4;
/** Such iterates are followed no further than this residual: beyond it, rounding can make the problem feasible. */
const NEAR_ROUNDING = 1e-11;
/** After this many directions that could not be made accurate, as many iterations without progress end the solve. */
const INEXACT_STEPS = 2;
/** An iterate is about as good as the best if its merit is within this factor. */
const NEAR_BEST = 2;
/** A ray whose error has grown back to this many times the tolerance was none. */
const RAY_RELAPSE = 1e4;
/** A point that could owe a margin is followed for this many more steps, which mostly settles it. */
const MOST_STEPS_IN_DEBT = 4;
/** A ray with this backward error is worth a check, whatever large bounds make of its estimate. */
const NEARLY_EXACT = 1e-13;
/** An iterate is a milestone if it cuts the merit, or the error of a ray, to this share. */
const MERIT_GAIN = 0.9;
const RAY_GAIN = 0.5;
/** With no milestone while μ falls by this factor, rounding has taken over. */
const FUTILE_FALL = 1e-10;
/** Nor is one to come after this many iterations that have not even halved μ. */
const MOST_IDLE = 30;

export class StoppingRule {
  private readonly bestPoint: Point;
  private bestMerit = Number.POSITIVE_INFINITY;
  private bestScaledError = Number.POSITIVE_INFINITY;
  /** The best point's full check, if it has had one. */
  private bestChecked: Optimum | null = null;
  /** Whether a check has found a block worse than the six errors. The estimates are blind to that. */
  private hasHiddenBlock = false;
  private readonly path: { mu: number; tau: number; concealed: number }[] = [];
  /** Whether the latest iterate that was about as good as the best looked weakly infeasible. */
  private isSuspect = false;
  private stepsInDebt = 0;
  /** Whether the best point is optimal, and the iterations go on only for the digits of a small objective. */
  private isSharpening = false;
  private certificate: Certificate | null = null;
  /** The best ray, even if it fails its check. Its error is then the estimate. */
  private likelyRay: Certificate | undefined;
  /** The last iterate that was clearly better than all before it, as an optimum or as a ray. */
  private milestone = { merit: Number.POSITIVE_INFINITY, ray: Number.POSITIVE_INFINITY, mu: 1, iteration: 0 };

  constructor(
    private readonly instance: Instance,
    private readonly problem: PackedProblem,
    private readonly settings: Settings,
    start: Point,
  ) {
    this.bestPoint = new Point(instance.cone, instance.b.length);
    this.bestPoint.copy(start);
  }

  /** Returns the reason to stop at this iterate, if there is one. */
  async check(point: Point, progress: Progress, iteration: number, inexactSteps: number): Promise<Ending | null> {
    if (this.isSharpening) return (await this.sharpen(point)) ? null : 'converged';
    const merit = await this.considerOptimum(point, progress);
    if (merit <= this.settings.tolerance && !this.isSuspect) {
      this.stepsInDebt++;
      if (!this.bestChecked?.inDebt || this.stepsInDebt > MOST_STEPS_IN_DEBT) {
        this.isSharpening = this.wantsDigits();
        return this.isSharpening ? null : 'converged';
      }
    }
    const ray = Math.min(progress.yRayError, progress.xRayError);
    if (await this.considerRay(point, progress, ray)) return 'converged';
    if (this.isSuspect && progress.scaledResidual <= NEAR_ROUNDING) return 'no-progress';
    return this.isStuck(merit, ray, point.mu, iteration, inexactSteps) ? 'no-progress' : null;
  }

  async best(): Promise<Pick<Finding, 'points' | 'ray'>> {
    const { instance, problem, certificate } = this;
    const { tolerance } = this.settings;
    const ofData = isMeaningful(this.bestScaledError, tolerance) ? undefined : 'small-data';
    const isOptimal = !this.isSuspect && !ofData && !this.bestChecked?.inDebt && this.bestMerit <= tolerance;
    const ray = isOptimal ? undefined : certificate ? graded(instance.ws, problem, certificate) : this.likelyRay;
    if (ray && ray.grade !== 'doubtful') return { points: [], ray };
    const point =
      this.bestChecked ?? checkOptimum(instance.ws, problem, await readPoint(instance, this.bestPoint, 'optimum'));
    const doubt = ray && certificate ? 'ray' : this.isSuspect ? 'divergence' : ofData;
    return { points: [{ ...point, doubt }], ray };
  }

  private wantsDigits(): boolean {
    return this.bestChecked !== null && !isSharp(this.problem, this.bestChecked, this.settings.tolerance);
  }

  /** Returns whether to go on. */
  private async sharpen(point: Point): Promise<boolean> {
    const best = this.bestChecked as Optimum;
    const checked = checkOptimum(this.instance.ws, this.problem, await readPoint(this.instance, point, 'optimum'));
    if (!(checked.error <= this.settings.tolerance && checked.valueError < best.valueError)) return false;
    if (checked.inDebt && !best.inDebt) return false;
    this.bestChecked = checked;
    return gapOf(checked) < MERIT_GAIN * gapOf(best) && this.wantsDigits();
  }

  private async considerOptimum(point: Point, progress: Progress): Promise<number> {
    const { instance } = this;
    const scaled = progress.scaledError / SCALED_SLACK;
    const gap = progress.gap * gapFactor(this.problem, progress);
    const estimate = Math.max(progress.primalResidual, progress.dualResidual, gap, scaled);
    const checked =
      estimate <= this.settings.tolerance || this.hasHiddenBlock
        ? checkOptimum(instance.ws, this.problem, await readPoint(instance, point, 'optimum'))
        : null;
    const merit = checked ? Math.max(checked.error, scaled) : estimate;
    if (checked && checked.block.error > this.settings.tolerance && !this.hasHiddenBlock) {
      // The merits so far left that block out, so none of them is a mark to beat.
      this.hasHiddenBlock = true;
      this.bestMerit = Number.POSITIVE_INFINITY;
      this.milestone.merit = Number.POSITIVE_INFINITY;
    }
    if (merit < this.bestMerit) {
      this.bestPoint.copy(point);
      this.bestMerit = merit;
      this.bestScaledError = progress.scaledError;
      this.bestChecked = checked;
    }
    const isSuspect = this.looksWeaklyInfeasible(point, progress);
    if (merit <= NEAR_BEST * this.bestMerit) this.isSuspect = isSuspect;
    return merit;
  }

  private looksWeaklyInfeasible(point: Point, { concealed }: Progress): boolean {
    const now = { mu: point.mu, tau: this.instance.embedding.tau(point), concealed };
    const earlier = this.path.findLast(({ mu }) => mu >= TREND_SPAN * now.mu) ?? this.path[0];
    this.path.push(now);
    if (!earlier || concealed <= MOST_CONCEALED || concealed < earlier.concealed / 2) return false;
    return now.tau / earlier.tau < (now.mu / earlier.mu) ** DIVERGENCE_RATE;
  }

  /** Returns whether the point gives a conclusive certificate. */
  private async considerRay(point: Point, progress: Progress, estimate: number): Promise<boolean> {
    const { instance } = this;
    const tolerance = certificateTolerance(this.settings.tolerance);
    if (!(estimate <= tolerance || progress.rayBackwardError <= NEARLY_EXACT)) {
      // What looked like a ray was a long way to a solution.
      if (estimate > RAY_RELAPSE * tolerance) [this.certificate, this.likelyRay] = [null, undefined];
      return false;
    }
    const side = estimate === progress.yRayError ? 'primal' : 'dual';
    const checked = checkCertificate(
      instance.ws,
      this.problem,
      side,
      await readPoint(instance, point, side === 'primal' ? 'y-ray' : 'x-ray'),
    );
    const error = Number.isFinite(checked.error) ? checked.error : Math.max(estimate, Number.EPSILON);
    if (error < (this.likelyRay?.error ?? 1) && Math.min(error, estimate) <= tolerance)
      this.likelyRay = { ...checked, error };
    if (checked.error <= (this.certificate?.error ?? tolerance)) this.certificate = checked;
    return checked.error <= tolerance && estimate <= CONCLUSIVE_RAY;
  }

  private isStuck(merit: number, ray: number, mu: number, iteration: number, inexactSteps: number): boolean {
    const last = this.milestone;
    if (iteration === 0 || merit < MERIT_GAIN * last.merit || ray < RAY_GAIN * last.ray) {
      this.milestone = { merit: Math.min(merit, last.merit), ray: Math.min(ray, last.ray), mu, iteration };
      return false;
    }
    const idle = iteration - last.iteration;
    return (
      mu < FUTILE_FALL * last.mu ||
      (inexactSteps >= INEXACT_STEPS && idle >= INEXACT_STEPS) ||
      (idle >= MOST_IDLE && mu > last.mu / 2)
    );
  }
}

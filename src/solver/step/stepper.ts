import type { DenseSchur, Precision } from '../../constraints/dense/group.js';
import { addScaled, norm, scale } from '../../linalg/dense/vector.js';
import { Projector } from '../../newton/projector.js';
import { Rungs } from '../../newton/rungs.js';
import type { Clock } from '../clock.js';
import type { Instance } from '../instance.js';
import type { Settings } from '../options.js';
import type { Point } from '../point.js';
import { cubes, SCALING_FLOPS } from '../resources.js';
import { type Direction, Newton } from './directions.js';
import { longStep } from './long-step.js';
import type { Proposal, StepRule } from './method.js';
import { advance, stepInNeighborhood } from './neighborhood.js';
import { PredictorCorrector } from './predictor-corrector.js';

/** If μ would fall by less than this share, the paper's step is tried too. That keeps its bound on iterations. */
const POOR_PROGRESS = 0.2;
/** Below this many flops in a Schur matrix, f32 saves the CPU less than its refinement costs. */
const WORTH_F32 = 2e6;
/** Pivots of M with a unit diagonal. Above the first, an f64 solve needs no check; below the second, it is no guide. */
const SAFE_PIVOT = 1e-7;
const POOR_PIVOT = 1e-10;
/** Every solve is checked once r_p has missed its expected value by this share. */
const MOST_DRIFT = 1e-4;
const MANY_REFINEMENTS = 5;
/** A centrality corrector takes this times n³ on a block of order n; any iteration, as long as this many flops. */
const CORRECTOR_FLOPS = 15;
const OVERHEAD_FLOPS = 3e7;

export interface Step {
  readonly direction: Direction;
  /** α, or 0 if no step was possible. */
  readonly length: number;
  readonly precision: Precision;
  readonly refinements: number;
  /** Whether the direction was as accurate as it should be. */
  readonly converged: boolean;
}

function correctorPrice({ blocks, constraints }: Instance, denseFlops: number): number {
  const scaling = cubes(blocks);
  const m = constraints.count;
  const iteration = SCALING_FLOPS * scaling + constraints.sparseFlops + denseFlops / 2 + m ** 3 / 3 + OVERHEAD_FLOPS;
  return (CORRECTOR_FLOPS * scaling) / iteration;
}

/** Takes one iterate to the next. */
export class Stepper {
  /** Of all Schur matrices formed so far. */
  schurFlops = 0;
  private readonly denseFlops: number;
  private readonly rungs: Rungs;
  private readonly projector: Projector;
  private readonly newton: Newton;
  private readonly rule: StepRule;
  private lastRefinements = 0;
  /** The r_p that the last step should have left, and whether every step so far has. */
  private readonly expectedResidual: Float64Array;
  private isOnCourse: boolean;

  constructor(
    private readonly instance: Instance,
    private readonly settings: Settings,
    private readonly clock: Clock,
    backend: { schurs: readonly DenseSchur[]; onGpu: boolean },
    private readonly primalResidual: Float64Array,
  ) {
    const { cone, constraints } = instance;
    const { precision } = settings;
    this.denseFlops = constraints.dense.reduce((sum, { flops }) => sum + flops, 0);
    const lowest = backend.onGpu || this.denseFlops >= WORTH_F32 ? 'f32' : 'f64';
    this.rungs = new Rungs(
      this.denseFlops === 0 ? 'f64' : precision === 'auto' ? lowest : precision,
      precision !== 'auto',
    );
    this.expectedResidual = cone.ws.f64(primalResidual.length);
    this.isOnCourse = instance.embedded;
    this.projector = new Projector(cone, constraints, backend.schurs, clock.checkpoint);
    this.newton = new Newton(instance, this.projector, primalResidual);
    this.rule =
      settings.method === 'long-step'
        ? longStep(cone, this.newton, settings.gamma)
        : new PredictorCorrector(instance, this.newton, settings, correctorPrice(instance, this.denseFlops));
  }

  /** Writes the next iterate into `next`. Returns null if there is none. */
  async step(point: Point, next: Point): Promise<Step | null> {
    this.checkCourse(point);
    do {
      const step = (await this.factor(point)) ? await this.chooseStep(point) : null;
      if (!step || !(step.converged || this.rungs.isLast)) continue;
      await this.clock.checkpoint();
      const length = advance(this.instance, point, step.direction, step.length, this.settings.theta, next);
      if (length === 0) continue;
      this.rungs.record(step.refinements);
      this.lastRefinements = step.refinements;
      scale(this.instance.ws, this.expectedResidual, 1 - length * step.direction.eta, this.primalResidual);
      return { ...step, length };
    } while (this.rungs.climb());
    return null;
  }

  /** Cancellation inside the entries of M does not show in its pivots, but it does show in the next residual. */
  private checkCourse(point: Point): void {
    const { ws, nominal } = this.instance;
    const expected = norm(ws, this.expectedResidual);
    addScaled(ws, this.expectedResidual, -1, this.primalResidual);
    const rounding = 100 * Number.EPSILON * this.instance.tau(point) * nominal.b;
    const allowed = MOST_DRIFT * Math.max(expected, point.mu) + rounding;
    if (this.schurFlops > 0 && norm(ws, this.expectedResidual) > allowed) this.isOnCourse = false;
  }

  private async factor(point: Point): Promise<boolean> {
    const { projector, clock, rungs } = this;
    clock.enter('schur');
    this.schurFlops += this.denseFlops + this.instance.constraints.sparseFlops;
    await projector.assemble(point.frame, rungs.precision);
    clock.enter('factor');
    await clock.checkpoint();
    return projector.factorize(rungs.precision, rungs.isLast);
  }

  private async chooseStep(point: Point): Promise<Step> {
    const progress = ({ length, direction }: Step): number => length * direction.eta;
    this.clock.enter('direction');
    this.newton.reset(point, this.hasPoorFactor());
    const step = await this.finish(point, await this.rule.propose(point));
    if (progress(step) >= POOR_PROGRESS || !this.rule.fallback || !(step.converged || this.rungs.isLast)) return step;
    this.clock.enter('direction');
    const safer = await this.finish(point, await this.rule.fallback(point, step.direction));
    return progress(step) > progress(safer) ? step : safer;
  }

  /** Whether one solve with M would be too far off to choose a direction by. */
  private hasPoorFactor(): boolean {
    const { smallestPivot, shift } = this.projector.factor;
    if (this.rungs.precision === 'f64') return smallestPivot < POOR_PIVOT || shift > 0 || this.lastRefinements > 1;
    return this.rungs.precision === 'split' && this.lastRefinements > MANY_REFINEMENTS;
  }

  private async finish(point: Point, { direction, step }: Proposal): Promise<Step> {
    const { precision, mostSteps } = this.rungs;
    const { smallestPivot, shift } = this.projector.factor;
    const isExact = precision === 'f64' && this.isOnCourse && shift === 0 && smallestPivot > SAFE_PIVOT;
    const { steps, converged } = isExact
      ? { steps: 0, converged: true }
      : await this.newton.refine(direction, mostSteps);
    this.clock.enter('step');
    const isUnchanged = step !== undefined && steps === 0 && precision === 'f64';
    const length = isUnchanged ? step : stepInNeighborhood(this.instance.cone, point, direction, this.settings.theta);
    return { direction, length, precision, refinements: steps, converged };
  }
}

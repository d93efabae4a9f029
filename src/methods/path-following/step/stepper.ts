import type { NewtonSystem, Refinement } from '../../../newton/system.js';
import type { Clock } from '../../clock.js';
import type { Settings } from '../../types.js';
import type { Instance } from '../instance.js';
import type { Point } from '../point.js';
import { type Direction, DirectionSolver } from './directions.js';
import { DriftMonitor } from './drift.js';
import { advance, stepInNeighborhood } from './neighborhood.js';
import type { Proposal, StepRule } from './rule.js';
import { stepRuleOf } from './rules.js';

/** If μ would fall by less than this share, the paper's step is tried too. That keeps its bound on iterations. */
const POOR_PROGRESS = 0.2;

export interface Step {
  readonly direction: Direction;
  /** α, or 0 if no step was possible. */
  readonly length: number;
  readonly refinement: Refinement;
}

/** Takes one iterate to the next. */
export class Stepper {
  private readonly directions: DirectionSolver;
  private readonly rule: StepRule;
  private readonly drift: DriftMonitor;

  /** `primalResidual` is r_p = bτ − 𝒜X, which the caller keeps up to date. */
  constructor(
    private readonly instance: Instance,
    private readonly system: NewtonSystem,
    private readonly settings: Settings,
    private readonly clock: Clock,
    primalResidual: Float64Array,
  ) {
    this.directions = new DirectionSolver(instance, system, primalResidual, settings.method !== 'long-step');
    this.rule = stepRuleOf(instance, this.directions, settings, system.cost);
    this.drift = new DriftMonitor(instance, primalResidual);
  }

  /** Writes the next iterate into `next`. Returns null if there is none. */
  async step(point: Point, next: Point): Promise<Step | null> {
    const { instance, system } = this;
    // A feasible start promises feasible iterates.
    if (!instance.embedding.isActive || this.drift.hasDrifted(point)) system.verifyEverySolve();
    do {
      const step = (await system.factor(point.scaling)) ? await this.choose(point) : null;
      if (!step?.refinement.isUsable) continue;
      await this.clock.checkpoint();
      const length = advance(instance, this.directions, point, step.direction, step.length, this.settings.theta, next);
      if (length === 0) continue;
      system.accept(step.refinement);
      this.drift.expect(1 - length * step.direction.eta);
      return { ...step, length };
    } while (system.escalate());
    return null;
  }

  private async choose(point: Point): Promise<Step> {
    const progress = ({ length, direction }: Step): number => length * direction.eta;
    this.clock.enter('direction');
    this.directions.reset(point);
    const step = await this.finish(point, await this.rule.propose(point));
    if (progress(step) >= POOR_PROGRESS || !this.rule.fallback || !step.refinement.isUsable) return step;
    this.clock.enter('direction');
    const safer = await this.finish(point, await this.rule.fallback(point, step.direction));
    return progress(step) > progress(safer) ? step : safer;
  }

  private async finish(point: Point, { direction, step }: Proposal): Promise<Step> {
    const refinement = await this.directions.refine(direction);
    this.clock.enter('step');
    const isKnown = step !== undefined && !refinement.hasMoved;
    const length = isKnown ? step : stepInNeighborhood(this.instance.cone, point, direction, this.settings.theta);
    return { direction, length, refinement };
  }
}

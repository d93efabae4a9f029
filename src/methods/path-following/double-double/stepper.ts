// One step in double-double: Mehrotra's corrector or the paper's direction, as far as N(θ) allows.
import { ddAddScaled } from '../../../linalg/double-double/vector.js';
import type { Clock } from '../../clock.js';
import type { Settings } from '../../types.js';
import { type DdDirection, DdDirections, type DdSide } from './directions.js';
import type { DdPoint } from './point.js';
import { type DdProblem, type DdTriple, plainPart } from './problem.js';
import { DdSystem } from './system.js';

/** The bounds on σ. Some centering in every step keeps the point off the edge of N(θ). */
const LEAST_CENTERING = 0.02;
const MOST_CENTERING = 0.5;
/** The first trial goes this share of the way to the cone's boundary, and each further one this share of the last. */
const FIRST_TRIAL = 0.95;
const BACKTRACK = 0.85;
/** A corrector that allows no more than this gives way to the paper's direction, which fails below the second. */
const SHORT_STEP = 0.1;
const SHORTEST_STEP = 1e-4;
/** A repair may go this share of the way to the cone's boundary. */
const REPAIR_DEPTH = 0.5;

export interface DdStep {
  readonly length: number;
  readonly refinements: number;
}

export class DdStepper {
  private readonly system: DdSystem;
  private readonly directions: DdDirections;

  constructor(
    private readonly problem: DdProblem,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {
    this.system = new DdSystem(problem, clock);
    this.directions = new DdDirections(problem, this.system);
  }

  /** Factors the system at a point, whose scaling the cones must have. */
  async prepare(point: DdPoint): Promise<void> {
    await this.system.factor();
    this.clock.enter('direction');
    this.directions.prepare(point);
    await this.clock.checkpoint();
  }

  /** Whether one side's residual can be removed well inside the cone, which shows that side strictly feasible. */
  canRepair(point: DdPoint, side: DdSide): boolean {
    const change = this.directions.repair(point, side);
    return change !== null && this.lowestRatio(point, change) > -REPAIR_DEPTH;
  }

  /** Writes to `out` the point with the same residuals and this share less of X•Z, as far as the cone allows. */
  tighten(point: DdPoint, share: number, out: DdTriple): DdTriple {
    const { move, dx, dz } = this.directions.inward(point);
    const lowest = Math.min(this.lowestRatio(point, dx), this.lowestRatio(point, dz));
    this.place(out, point, Math.min(share, FIRST_TRIAL / Math.abs(lowest)), move);
    this.problem.roundMultipliers(out, move.Z);
    return out;
  }

  /** From the point last prepared. The cones are left with the scaling of `next`. Null if there is no step. */
  async step(point: DdPoint, next: DdPoint): Promise<DdStep | null> {
    if (this.settings.method !== 'long-step') {
      const step = await this.advance(point, await this.corrector(point), SHORT_STEP, next);
      if (step) return step;
      point.rescale();
      this.clock.enter('direction');
    }
    return this.advance(point, this.longStep(point), SHORTEST_STEP, next);
  }

  /** D_v = γ√μ I − V */
  private longStep(point: DdPoint): DdDirection {
    const center = this.settings.gamma * Math.sqrt(point.mu);
    const target = point.v.map((value) => -value);
    for (const span of this.problem.cones) span.cone.addIdentity(plainPart(target, span), center);
    return this.directions.toward(point, target, center / Math.sqrt(point.kappa) - 1);
  }

  private async corrector(point: DdPoint): Promise<DdDirection> {
    const { v, kappa } = point;
    const inward = v.map((value) => -value);
    const predictor = this.directions.toward(point, inward, -1);
    await this.clock.checkpoint();
    const reach = Math.min(1, this.stepToBoundary(point, predictor));
    const mu = point.mu * Math.min(MOST_CENTERING, Math.max(LEAST_CENTERING, (1 - reach) ** 3));
    const target = new Float64Array(v.length);
    for (const span of this.problem.cones) {
      const [ownV, dx, dz, out] = [v, predictor.dx, predictor.dz, target].map((x) => plainPart(x, span));
      span.cone.aim(ownV, mu, dx, dz, out);
    }
    for (let i = 0; i < v.length; i++) target[i] -= v[i];
    return this.directions.toward(point, target, mu / kappa - 1 - predictor.growth * predictor.kappaGrowth);
  }

  private lowestRatio({ v }: DdPoint, d: Float64Array): number {
    return this.problem.cones.reduce(
      (lowest, span) => Math.min(lowest, span.cone.lowestRatio(plainPart(v, span), plainPart(d, span))),
      0,
    );
  }

  private stepToBoundary(point: DdPoint, { dx, dz, growth, kappaGrowth }: DdDirection): number {
    return 1 / Math.abs(Math.min(growth, kappaGrowth, this.lowestRatio(point, dx), this.lowestRatio(point, dz)));
  }

  private place(out: DdTriple, point: DdTriple, length: number, move: DdTriple): void {
    for (const name of ['X', 'y', 'Z'] as const) {
      out[name].set(point[name]);
      ddAddScaled(this.problem.ws, out[name], length, move[name]);
    }
  }

  private async advance(point: DdPoint, direction: DdDirection, least: number, next: DdPoint): Promise<DdStep | null> {
    const { move, growth, kappaGrowth, refinements } = direction;
    this.clock.enter('step');
    const first = Math.min(1, FIRST_TRIAL * this.stepToBoundary(point, direction));
    for (let length = first; length >= least; length *= BACKTRACK) {
      await this.clock.checkpoint();
      const tau = 1 + length * growth;
      this.place(next, point, length / tau, move);
      next.kappa = (point.kappa * (1 + length * kappaGrowth)) / tau;
      next.rescale();
      if (next.centrality >= Math.min(this.settings.theta, point.centrality)) {
        next.findResiduals();
        return { length, refinements };
      }
    }
    return null;
  }
}

import type { Blocks } from '../../../cones/product.js';
import { addScaled, combine, combineThree, scale } from '../../../linalg/dense/vector.js';
import type { Instance } from '../instance.js';
import type { Point } from '../point.js';
import type { Direction, DirectionSolver } from './directions.js';
import { paperDirection } from './long-step.js';
import { onRun, stepInNeighborhood, stepToBoundary } from './neighborhood.js';
import type { Proposal, StepRule } from './rule.js';

/** The bounds on the centering weight σ, which is the cube of what the predictor's step falls short of 1. */
const LEAST_SIGMA = 1e-3;
const MOST_SIGMA = 0.5;
/** Eigenvalues of V below this times √μ are lifted toward it. */
const LOW = 0.8;
/** Centrality correctors in one iteration. Each costs an eigendecomposition. */
const MOST_CORRECTORS = 3;
/** No centrality corrector is tried once μ falls by this share. */
const ENOUGH_PROGRESS = 0.98;

/** Mehrotra's predictor and corrector, then Gondzio's centrality correctors, all as targets D_v in V-space. */
export class PredictorCorrector implements StepRule {
  private readonly directions: [Direction, Direction];

  constructor(
    private readonly instance: Instance,
    private readonly solver: DirectionSolver,
    private readonly settings: { theta: number; gamma: number },
    /** What a centrality corrector costs, as a share of an iteration without one. */
    private readonly price: number,
  ) {
    this.directions = [solver.direction(), solver.direction()];
  }

  async propose(point: Point): Promise<Proposal> {
    const { cone } = this.instance;
    let [best, other] = this.directions;
    await this.solver.predict(other);
    await this.correct(point, other, best);

    let step = stepInNeighborhood(cone, point, best, this.settings.theta);
    for (let round = 0; round < MOST_CORRECTORS && this.isWorthCorrecting(best, step); round++) {
      await this.recenter(point, best, step, other);
      const longer = stepInNeighborhood(cone, point, other, this.settings.theta);
      // Progress is counted in digits of μ.
      const gain = Math.log1p(-longer * other.eta) / Math.log1p(-step * best.eta) - 1;
      if (!(longer * other.eta > step * best.eta)) break;
      [best, other, step] = [other, best, longer];
      if (gain < 0.01 + this.price / 2) break;
    }
    return { direction: best, step };
  }

  fallback(point: Point, used: Direction): Promise<Proposal> {
    const spare = this.directions[used === this.directions[0] ? 1 : 0];
    return paperDirection(this.instance.cone, this.solver, point, this.settings.gamma, spare);
  }

  /** A corrector gains most where the step is short, so the dearer it is, the shorter the step has to be. */
  private isWorthCorrecting({ eta }: Direction, step: number): boolean {
    return !this.solver.isRefinementExhausted && step * eta < ENOUGH_PROGRESS - this.price;
  }

  /**
   * D_v = σ(2√μ I − V) − V − S + P, where V∘S is the predictor's Dₓ∘D_z = (V² − (Dₓ − D_z)²)/4. P lifts the smallest
   * eigenvalues of V, which would otherwise stay at the edge of N(θ) and cut the next step short.
   */
  private async correct(point: Point, predictor: Direction, to: Direction): Promise<void> {
    const { cone, ws } = this.instance;
    const shortfall = 1 - Math.min(1, stepToBoundary(cone, point, predictor));
    const sigma = Math.min(Math.max(shortfall ** 3, LEAST_SIGMA), MOST_SIGMA);
    const root = Math.sqrt(point.mu);
    cone.scratch.lease(1, ([scratch]) => {
      combine(ws, scratch.all, 0.5, predictor.dx.all, -0.5, predictor.dz.all);
      cone.square(scratch, to.dz);
      cone.divide(point.v, to.dz);
      scale(ws, scratch.all, 1, point.v.all);
      cone.mapEigenvalues(
        scratch,
        (v) => sigma * (2 * root - v) - 1.25 * v + 2 * shortfall * Math.max(0, LOW * root - v),
      );
      addScaled(ws, to.dz.all, 1, scratch.all);
    });
    const wanted = (product: number): number =>
      sigma * point.mu + 2 * shortfall * Math.max(0, LOW * root * Math.sqrt(product) - product);
    cone.forEachNonsymmetric((run, r) =>
      run.aim(point.scaling.runs[r], point.v.runs[r], wanted, onRun(predictor, r), to.dz.runs[r]),
    );
    await this.solver.estimate(to);
  }

  /** Looks past `step`, and adds to D_v what would bring the eigenvalues of X∘Z there back near their mean. */
  private async recenter(point: Point, from: Direction, step: number, to: Direction): Promise<void> {
    const { cone, ws } = this.instance;
    const trial = Math.min(Math.max(1, step), 1.2 * step + 0.2);
    const target = Math.max(1 - trial * from.eta, LEAST_SIGMA) * point.mu;
    this.productAt(point, from, trial, to.dz);
    const [low, high] = [target / 2, 2 * target];
    // A few large eigenvalues do no harm, so they are pulled down only a little.
    cone.mapEigenvalues(to.dz, (value) => Math.max(Math.min(Math.max(value, low), high) - value, -high));
    cone.divide(point.v, to.dz);
    cone.forEachNonsymmetric((run, r) =>
      run.recenter(point.scaling.runs[r], point.v.runs[r], onRun(from, r), trial, target, to.dz.runs[r]),
    );
    combineThree(ws, to.dz.all, 1, to.dz.all, 1, from.dx.all, 1, from.dz.all);
    await this.solver.estimate(to);
  }

  /** (V + αDₓ)∘(V + αD_z), as a difference of two squares. */
  private productAt({ v }: Point, { dx, dz }: Direction, alpha: number, out: Blocks): void {
    const { cone, ws } = this.instance;
    cone.scratch.lease(2, ([root, square]) => {
      combineThree(ws, root.all, 1, v.all, alpha / 2, dx.all, alpha / 2, dz.all);
      cone.square(root, out);
      combine(ws, root.all, alpha / 2, dx.all, -alpha / 2, dz.all);
      cone.square(root, square);
      addScaled(ws, out.all, -1, square.all);
    });
  }
}

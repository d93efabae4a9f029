import type { Blocks } from '../cones/product.js';
import { addScaled, combine } from '../linalg/vector.js';
import type { Instance } from './instance.js';
import { paperDirection } from './long-step.js';
import type { Proposal, StepRule } from './method.js';
import { stepInNeighborhood, stepToBoundary } from './neighborhood.js';
import type { Direction, Newton } from './newton.js';
import type { Point } from './point.js';

const LEAST_SIGMA = 1e-4;

/** Mehrotra's predictor and corrector, then Gondzio's centrality correctors, all as targets D_v in V-space. */
export class PredictorCorrector implements StepRule {
  private readonly directions: [Direction, Direction];

  constructor(
    private readonly instance: Instance,
    private readonly newton: Newton,
    private readonly settings: { theta: number; gamma: number },
    private readonly correctors: number,
  ) {
    this.directions = [newton.direction(), newton.direction()];
  }

  async propose(point: Point): Promise<Proposal> {
    const { cone, ws } = this.instance;
    const X = (globalThis as any).X;
    let [best, other] = this.directions;
    await paperDirection(cone, this.newton, point, 0, other);
    const sigma = Math.max((1 - Math.min(1, stepToBoundary(cone, point, other))) ** (X.sp ?? 3), LEAST_SIGMA);

    // D_v = σ(2√μ I − V) − V − S, where V∘S is the predictor's Dₓ∘D_z = (V² − (Dₓ − D_z)²)/4.
    const [difference] = this.instance.scratch;
    combine(ws, difference.all, 0.5, other.dx.all, -0.5, other.dz.all);
    cone.square(difference, best.dv);
    cone.divide(point.v, best.dv);
    addScaled(ws, best.dv.all, -1.25 - sigma, point.v.all);
    cone.addIdentity(best.dv, 2 * sigma * Math.sqrt(point.mu));
    await this.newton.estimate(best);
    if (this.correctors === 0) return { direction: best };

    let step = stepInNeighborhood(cone, point, best, this.settings.theta);
    for (let round = 0; round < this.correctors && step * best.eta < (X.enough ?? 0.98); round++) {
      await this.recenter(point, best, step, sigma, other);
      const longer = stepInNeighborhood(cone, point, other, this.settings.theta);
      const gain = (1 - step * best.eta) / (1 - longer * other.eta);
      if (!(gain > 1)) break;
      [best, other, step] = [other, best, longer];
      if (gain < (X.mingain ?? 1.02)) break;
    }
    return { direction: best, step };
  }

  fallback(point: Point, used: Direction): Promise<Proposal> {
    const spare = this.directions[used === this.directions[0] ? 1 : 0];
    return paperDirection(this.instance.cone, this.newton, point, this.settings.gamma, spare);
  }

  /** Looks past `step`, and adds to D_v what would bring the eigenvalues of X∘Z there back near their mean. */
  private async recenter(point: Point, from: Direction, step: number, sigma: number, to: Direction): Promise<void> {
    const { cone, ws } = this.instance;
    const X = (globalThis as any).X;
    const trial = Math.min(Math.max(1, step), (X.tm ?? 1.2) * step + (X.ta ?? 0.2));
    const target = X.tsig ? sigma * point.mu : Math.max(1 - trial * from.eta, LEAST_SIGMA) * point.mu;
    this.productAt(point, from, trial, to.dv);
    const [low, high] = [(X.lo ?? 0.5) * target, (X.hi ?? 2) * target];
    cone.mapEigenvalues(to.dv, (value) =>
      Math.max(Math.min(Math.max(value, low), high) - value, -(X.cap ?? 1e9) * high),
    );
    cone.divide(point.v, to.dv);
    combine(ws, to.dv.all, 1, from.dv.all, X.div ? 1 / trial : 1, to.dv.all);
    await this.newton.estimate(to);
  }

  /** (V + αDₓ)∘(V + αD_z), as a difference of two squares. */
  private productAt({ v }: Point, { dv, dx, dz }: Direction, alpha: number, out: Blocks): void {
    const { cone, ws } = this.instance;
    const [root, square] = this.instance.scratch;
    combine(ws, root.all, 1, v.all, alpha / 2, dv.all);
    cone.square(root, out);
    combine(ws, root.all, alpha / 2, dx.all, -alpha / 2, dz.all);
    cone.square(root, square);
    addScaled(ws, out.all, -1, square.all);
  }
}

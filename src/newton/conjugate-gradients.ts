// Preconditioned conjugate gradients on B Bᵀ, carrying each projection's d along with its u.
import type { Blocks, ProductCone } from '../cones/product.js';
import { addScaled, combine, dot, norm, scale } from '../linalg/dense/vector.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import type { Accuracy, Projection } from './system.js';

/** B, for one or two vectors at a time. */
export interface LinearOperator {
  multiply(ds: readonly Blocks[], outs: readonly Float64Array[]): Promise<void>;
  multiplyTransposed(us: readonly Float64Array[], outs: readonly Blocks[]): Promise<void>;
}

export interface Preconditioner {
  /** x ≈ (B Bᵀ)⁻¹ x */
  solve(xs: readonly Float64Array[]): void;
}

/** What a refinement came to. */
export interface Descent {
  readonly steps: number;
  readonly converged: boolean;
  /** Whether it fell short, without cutting the worst error to `LEAST_GAIN` of itself. */
  readonly wasFutile: boolean;
  /** Whether polishing made that cut after all. */
  readonly wasRescued?: boolean;
  /** The share of the worst error that a step left on average, if that was measured. */
  readonly contraction?: number;
}

/** A refinement that does not converge is futile unless it cuts its error to this share. */
const LEAST_GAIN = 0.5;

/** Plain steps of refinement that follow the last of conjugate gradients. */
const POLISHING_STEPS = 2;

type Iterate = Pick<Projection, 'd' | 'u'>;

/** A best iterate is kept only if this many vectors fit: itself, and what the cones borrow for their operations. */
const VECTORS_OF_ROOM = 4;

/** The vectors of the method for one right-hand side. */
interface Recurrence {
  readonly residual: Float64Array;
  readonly preconditioned: Float64Array;
  readonly search: Float64Array;
  readonly image: Float64Array;
  /** residualᵀ M⁻¹ residual */
  energy: number;
  /** The best that has been reached. */
  kept?: Iterate;
}

function copy(ws: Workspace, from: Iterate, to: Iterate): void {
  scale(ws, to.d.all, 1, from.d.all);
  to.u.set(from.u);
}

export class ConjugateGradients {
  private readonly ws: Workspace;
  private readonly recurrences: Recurrence[];

  constructor(
    private readonly cone: ProductCone,
    private readonly m: number,
    private readonly preconditioner: Preconditioner,
  ) {
    const { ws } = cone;
    this.ws = ws;
    this.recurrences = [0, 1].map(() => {
      const [residual, preconditioned, search, image] = [0, 1, 2, 3].map(() => ws.f64(m));
      return { residual, preconditioned, search, image, energy: 0 };
    });
  }

  /**
   * Improves projections whose d is g + Bᵀu. All share the same passes over the data. If a `contraction` is given,
   * a step that by it should be enough is taken to be, which spares a pass. With `polishes`, a last iterate that
   * falls short is polished.
   */
  async refine(
    b: LinearOperator,
    projections: readonly Projection[],
    wanted: readonly Accuracy[],
    mostSteps: number,
    contraction: number = Number.POSITIVE_INFINITY,
    polishes = false,
  ): Promise<Descent> {
    const { ws } = this;
    const all = this.recurrences.slice(0, projections.length);
    await b.multiply(
      projections.map(({ d }) => d),
      all.map(({ residual }) => residual),
    );
    for (const [k, { residual }] of all.entries()) combine(ws, residual, 1, projections[k].h, -1, residual);
    this.nextSearches(all, true);
    const errors = all.map(() => ({ first: 0, now: 0, least: Number.POSITIVE_INFINITY }));
    const errorOf = (k: number): number =>
      Math.max(norm(ws, all[k].residual) / wanted[k].residual, Math.sqrt(all[k].energy) / wanted[k].direction);
    for (let steps = 0; ; steps++) {
      all.forEach((own, k) => {
        const error = errors[k];
        error.now = errorOf(k);
        if (steps === 0) error.first = error.now;
        if (!(error.now < error.least)) return;
        error.least = error.now;
        if (error.now > 1) this.keep(own, projections[k]);
      });
      const open = [...all.keys()].filter((k) => !(errors[k].now <= 1));
      const worst = (when: 'first' | 'least'): number => Math.max(...errors.map((error) => error[when]));
      if (open.length === 0) {
        const measured = steps > 0 ? (worst('least') / worst('first')) ** (1 / steps) : undefined;
        return { steps, converged: true, wasFutile: false, contraction: measured };
      }
      const isHealthy = (k: number): boolean => all[k].energy > 0 && Number.isFinite(errors[k].now);
      if (steps === mostSteps || !open.every(isHealthy)) {
        const hasGained = (): boolean => worst('least') < LEAST_GAIN * worst('first');
        const wasFutile = !hasGained();
        // The residuals of conjugate gradients do not fall steadily, so the last may be far from the least.
        for (const k of open) {
          const { kept } = all[k];
          if (polishes && isHealthy(k)) await this.polish(b, all[k], projections[k]);
          if (errorOf(k) < errors[k].least) errors[k].least = errorOf(k);
          else if (kept && Number.isFinite(errors[k].least)) copy(ws, kept, projections[k]);
        }
        return { steps, converged: false, wasFutile, ...(wasFutile && hasGained() && { wasRescued: true }) };
      }
      const isLast = open.every((k) => contraction * errors[k].now <= 1);
      await this.step(
        b,
        open.map((k) => all[k]),
        open.map((k) => projections[k]),
        isLast,
      );
      if (isLast) return { steps: steps + 1, converged: true, wasFutile: false };
    }
  }

  /**
   * While conjugate gradients work on the directions that a shifted factor has lost, the residual grows by orders in
   * those that it knows well. Plain refinement takes that out again, and leaves the gain.
   */
  private async polish(b: LinearOperator, own: Recurrence, { d, u, h }: Projection): Promise<void> {
    const { ws } = this;
    for (let steps = 0; ; steps++) {
      await b.multiply([d], [own.residual]);
      combine(ws, own.residual, 1, h, -1, own.residual);
      this.nextSearches([own], true);
      if (steps === POLISHING_STEPS) return;
      await this.cone.scratch.lease(1, async (lifted) => {
        await b.multiplyTransposed([own.search], lifted);
        addScaled(ws, u, 1, own.search);
        addScaled(ws, d.all, 1, lifted[0].all);
      });
    }
  }

  private keep(own: Recurrence, iterate: Iterate): void {
    const { ws } = this;
    if (ws.available > VECTORS_OF_ROOM * iterate.d.all.byteLength)
      own.kept ??= { d: this.cone.vector(), u: ws.f64(this.m) };
    if (own.kept) copy(ws, iterate, own.kept);
  }

  private async step(b: LinearOperator, open: Recurrence[], projections: Projection[], isLast: boolean): Promise<void> {
    const { ws } = this;
    await this.cone.scratch.lease(open.length, async (lifted) => {
      await b.multiplyTransposed(
        open.map(({ search }) => search),
        lifted,
      );
      const images = open.map(({ image }) => image);
      if (!isLast) await b.multiply(lifted, images);
      open.forEach((own, k) => {
        const length = own.energy / dot(ws, lifted[k].all, lifted[k].all);
        addScaled(ws, projections[k].u, length, own.search);
        addScaled(ws, projections[k].d.all, length, lifted[k].all);
        if (!isLast) addScaled(ws, own.residual, -length, own.image);
      });
    });
    if (!isLast) this.nextSearches(open, false);
  }

  private nextSearches(open: Recurrence[], first: boolean): void {
    for (const { residual, preconditioned } of open) preconditioned.set(residual);
    this.preconditioner.solve(open.map(({ preconditioned }) => preconditioned));
    for (const own of open) {
      const energy = dot(this.ws, own.residual, own.preconditioned);
      if (first) own.search.set(own.preconditioned);
      else combine(this.ws, own.search, 1, own.preconditioned, energy / own.energy, own.search);
      own.energy = energy;
    }
  }
}

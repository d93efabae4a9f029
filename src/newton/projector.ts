// The linear algebra of one iteration. B has the rows L_dᵀ A[i] L_d, and M = B Bᵀ. Each Newton system comes down to
// projections: given g and h, find d = g + Bᵀu with B d = h.
import type { Blocks, ProductCone } from '../cones/product.js';
import type { Constraints } from '../constraints/constraints.js';
import type { DenseSchur, Precision } from '../constraints/dense/group.js';
import { addScaled, combine, dot, norm, scale } from '../linalg/dense/vector.js';
import type { Checkpoint } from '../runtime/checkpoint.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import { SchurFactor } from './factor.js';

/** A rung whose M needs a larger shift than this is too coarse to precondition with. */
const LARGEST_SHIFT: Record<Precision, number> = { f32: 3e-7, split: 3e-9, f64: 3e-3 };

export interface Projection {
  readonly g: Blocks;
  readonly h: Float64Array;
  readonly d: Blocks;
  readonly u: Float64Array;
}

/** Bounds on h − B d: on its length, and on the change to d that would remove it. */
export interface Accuracy {
  readonly residual: number;
  readonly direction: number;
}

/** Conjugate gradients' vectors for one projection. */
interface Lane {
  readonly residual: Float64Array;
  readonly preconditioned: Float64Array;
  readonly search: Float64Array;
  readonly image: Float64Array;
  readonly lifted: Blocks;
  /** residualᵀ M⁻¹ residual */
  energy: number;
  /** The best that has been reached. */
  kept?: Iterate;
}

type Iterate = Pick<Projection, 'd' | 'u'>;

function copy(ws: Workspace, from: Iterate, to: Iterate): void {
  scale(ws, to.d.all, 1, from.d.all);
  to.u.set(from.u);
}

export class Projector {
  readonly factor: SchurFactor;
  private readonly ws: Workspace;
  private readonly lanes: Lane[];
  private frame!: Blocks;
  /** The frame in which the backends' B applies, if `rough`. */
  private rotation: Blocks | undefined;
  /** Whether estimates use the backends' f32 B. */
  private rough = false;

  constructor(
    private readonly cone: ProductCone,
    private readonly constraints: Constraints,
    private readonly schurs: readonly DenseSchur[],
    private readonly checkpoint: Checkpoint,
  ) {
    const { ws } = cone;
    const m = constraints.count;
    this.ws = ws;
    this.factor = new SchurFactor(ws, m, constraints.room);
    this.lanes = [0, 1].map(() => {
      const [residual, preconditioned, search, image] = [0, 1, 2, 3].map(() => ws.f64(m));
      return { residual, preconditioned, search, image, lifted: cone.vector(), energy: 0 };
    });
  }

  async assemble(frame: Blocks, precision: Precision): Promise<void> {
    this.frame = frame;
    this.rough = precision !== 'f64';
    this.constraints.setFrame(frame);
    await this.constraints.assemble(frame, this.schurs, precision, this.checkpoint);
    if (!this.rough) return;
    this.rotation ??= this.cone.frame();
    this.rotation.all.set(frame.all);
    for (const part of this.constraints.dense) part.rotationInto(this.rotation);
  }

  /** Factors the M just assembled. Returns false if that fails. On the last rung any shift is worth a try. */
  factorize(precision: Precision, isLastRung: boolean): Promise<boolean> {
    const { constraints, frame } = this;
    const largestShift = LARGEST_SHIFT[isLastRung ? 'f64' : precision];
    return this.factor.compute(constraints.schur, () => constraints.termSizes(frame), largestShift, this.checkpoint);
  }

  /**
   * One solve with the factored M, for one or two projections: good enough to choose a direction by.
   * `difference` is B times the first g less the second, if that is known: it saves the products for one of them.
   */
  async estimate(projections: readonly Projection[], difference?: Float64Array): Promise<void> {
    // The backends' rounded B would not agree with it.
    const isDerived = difference !== undefined && !this.rough;
    const multiplied = isDerived ? projections.slice(1) : projections;
    await this.multiply(
      multiplied.map(({ g }) => g),
      multiplied.map(({ u }) => u),
      this.rough,
    );
    if (isDerived) combine(this.ws, projections[0].u, 1, projections[1].u, 1, difference);
    for (const { h, u } of projections) {
      combine(this.ws, u, 1, h, -1, u);
      this.factor.solve(u, u);
    }
    await this.lift(projections, this.rough);
  }

  /**
   * Finishes estimated projections by conjugate gradients on the exact B Bᵀ, carrying d along with u. All share the
   * same passes over the data. Returns the steps taken, and whether they were enough.
   */
  async refine(
    projections: readonly Projection[],
    wanted: readonly Accuracy[],
    mostSteps: number,
  ): Promise<{ steps: number; converged: boolean }> {
    const { ws } = this;
    const lanes = this.lanes.slice(0, projections.length);
    if (this.rough) await this.lift(projections, false);
    await this.multiply(
      projections.map(({ d }) => d),
      lanes.map(({ residual }) => residual),
      false,
    );
    lanes.forEach((lane, k) => {
      combine(ws, lane.residual, 1, projections[k].h, -1, lane.residual);
      this.nextSearch(lane, true);
    });
    const errors = lanes.map(() => ({ now: 0, least: Number.POSITIVE_INFINITY }));
    for (let steps = 0; ; steps++) {
      lanes.forEach((lane, k) => {
        const error = errors[k];
        error.now = Math.max(
          norm(ws, lane.residual) / wanted[k].residual,
          Math.sqrt(lane.energy) / wanted[k].direction,
        );
        if (!(error.now < error.least)) return;
        error.least = error.now;
        if (error.now > 1) copy(ws, projections[k], this.keptFor(lane));
      });
      const open = [...lanes.keys()].filter((k) => !(errors[k].now <= 1));
      if (open.length === 0) return { steps, converged: true };
      const isHealthy = (k: number): boolean => lanes[k].energy > 0 && Number.isFinite(errors[k].now);
      if (steps === mostSteps || !open.every(isHealthy)) {
        // The residuals of conjugate gradients do not fall steadily, so the last may be far from the least.
        for (const k of open) if (Number.isFinite(errors[k].least)) copy(ws, this.keptFor(lanes[k]), projections[k]);
        return { steps, converged: false };
      }
      await this.step(
        open.map((k) => lanes[k]),
        open.map((k) => projections[k]),
      );
    }
  }

  private keptFor(lane: Lane): Iterate {
    lane.kept ??= { d: this.cone.vector(), u: this.ws.f64(this.constraints.count) };
    return lane.kept;
  }

  private async step(lanes: Lane[], projections: Projection[]): Promise<void> {
    const { ws } = this;
    const lifted = lanes.map((lane) => lane.lifted);
    await this.multiplyTransposed(
      lanes.map(({ search }) => search),
      lifted,
      false,
    );
    await this.multiply(
      lifted,
      lanes.map(({ image }) => image),
      false,
    );
    lanes.forEach((lane, k) => {
      const length = lane.energy / dot(ws, lane.lifted.all, lane.lifted.all);
      addScaled(ws, projections[k].u, length, lane.search);
      addScaled(ws, projections[k].d.all, length, lane.lifted.all);
      addScaled(ws, lane.residual, -length, lane.image);
      this.nextSearch(lane, false);
    });
  }

  private nextSearch(lane: Lane, first: boolean): void {
    this.factor.solve(lane.residual, lane.preconditioned);
    const energy = dot(this.ws, lane.residual, lane.preconditioned);
    if (first) lane.search.set(lane.preconditioned);
    else combine(this.ws, lane.search, 1, lane.preconditioned, energy / lane.energy, lane.search);
    lane.energy = energy;
  }

  /** d = g + Bᵀu */
  private async lift(projections: readonly Projection[], rough: boolean): Promise<void> {
    await this.multiplyTransposed(
      projections.map(({ u }) => u),
      projections.map(({ d }) => d),
      rough,
    );
    for (const { d, g } of projections) addScaled(this.ws, d.all, 1, g.all);
  }

  private async multiply(ds: Blocks[], outs: Float64Array[], rough: boolean): Promise<void> {
    await this.constraints.applyScaled(this.frameFor(rough), ds, outs, rough ? this.schurs : undefined);
    await this.checkpoint();
  }

  private async multiplyTransposed(us: Float64Array[], outs: Blocks[], rough: boolean): Promise<void> {
    await this.constraints.adjointScaled(this.frameFor(rough), us, outs, rough ? this.schurs : undefined);
    await this.checkpoint();
  }

  private frameFor(rough: boolean): Blocks {
    return (rough && this.rotation) || this.frame;
  }
}

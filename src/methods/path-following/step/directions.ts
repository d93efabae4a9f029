// The paper's system (2) at one iterate, for any target D_v.
//
// In the self-dual embedding, a step α along a direction shrinks μ and the residuals alike by 1 − αη, where
// η = −V•D_v / (Nμ). With δ = Δτ/τ, Δy = u + δy, R = L_dᵀ R_d L_d, and C replaced by its equivalent (Z + R_d)/τ, whose
// scaled form stays small, the equations come down to two projections and a quotient free of cancellation:
//
//     d₁ = D_v − ηR + Bᵀu₁  with B d₁ = η r_p        d₂ = −2V − R + Bᵀu₂  with B d₂ = r_p
//     δ = (R•d₁ − r_pᵀu₁) / (‖d₂ + V‖² + τκ)          Dₓ = d₁ + δ(d₂ + V)        u = u₁ + δu₂
//
// From a feasible start there is no τ and no residual, and the first projection is system (2) as printed.
import type { Blocks } from '../../../cones/product.js';
import { addScaled, combine, combineThree, dot, norm, scale } from '../../../linalg/dense/vector.js';
import type { Accuracy, NewtonSystem, Projection, Refinement } from '../../../newton/system.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import type { Instance } from '../instance.js';
import type { Point } from '../point.js';
import { RESIDUAL_ROUNDING } from './drift.js';

/** The split of a target D_v into Dₓ + D_z. Until it is split, the target is in `dz`. */
export interface Direction {
  readonly dx: Blocks;
  readonly dz: Blocks;
  readonly dy: Float64Array;
  /** u₁, kept for refinement to start from. */
  readonly u: Float64Array;
  eta: number;
}

/** A feasible start promises feasible iterates, so its directions are finished to near rounding. */
const FEASIBLE_ACCURACY = 1e-12;
/** A trial direction that has to be refined is made as accurate as a step with this η needs. */
const TRIAL_ETA = 0.9;
/** The error of such a direction, beside √μ. */
const FEASIBLE_DIRECTION = 1e-6;
/** In the embedding, the errors allowed beside the residual and the V that the step will leave. */
const RESIDUAL_SHARE = 0.3;
const DIRECTION_SHARE = 0.01;
/** No step is counted on to shrink them by more than this. */
const LEAST_SHRINK = 0.01;
/** The second projection enters the direction times δ, so it may be that much less accurate. δ counts as at least this. */
const LEAST_DELTA = 0.05;
/** A dual residual with ‖R‖ below this share of λmin(V) hardly moves the iterate if it is added to Z. */
const NEGLIGIBLE_RESIDUAL = 0.01;

export class DirectionSolver {
  /** Whether the last trial direction took all the refinement it may, so that another would be dear and inexact. */
  isRefinementExhausted = false;
  private readonly ws: Workspace;
  /** Its g is −2V − R, from which R is taken where it is needed: that spares an array. */
  private readonly tauProjection: Projection;
  private readonly h: Float64Array;
  private readonly appliedX: Float64Array;
  private point!: Point;
  private hasTauProjection = false;
  /** Whether R is not zero, and whether it is so small that Z can take it in. */
  private hasResidual = false;
  private isResidualNegligible = false;
  /** The (τ, κ) block of the target that is being split, which its g leaves out. */
  private tauTarget = 0;

  /** `primalResidual` is r_p = bτ − 𝒜X, which the caller keeps up to date. */
  constructor(
    private readonly instance: Instance,
    private readonly system: NewtonSystem,
    private readonly primalResidual: Float64Array,
    private readonly mayAbsorb: boolean,
  ) {
    const { ws, cone, b } = instance;
    this.ws = ws;
    this.tauProjection = { g: cone.vector(), h: primalResidual, d: cone.vector(), u: ws.f64(b.length) };
    this.h = ws.f64(b.length);
    this.appliedX = ws.f64(b.length);
  }

  direction(): Direction {
    const { ws, cone, b } = this.instance;
    return {
      dx: cone.vector(),
      dz: cone.vector(),
      dy: ws.f64(b.length),
      u: ws.f64(b.length),
      eta: 0,
    };
  }

  /** Begins on a point whose Schur matrix the system has factored. */
  reset(point: Point): void {
    const { ws, instance } = this;
    const { g } = this.tauProjection;
    this.point = point;
    this.hasTauProjection = this.isRefinementExhausted = this.isResidualNegligible = false;
    this.hasResidual = instance.embedding.isActive && point.rho !== 0;
    if (!instance.embedding.isActive) return;
    if (this.hasResidual) {
      instance.cone.scaleDual(point.scaling, instance.firstResidual, g);
      this.isResidualNegligible = Math.abs(point.rho) * norm(ws, g.all) <= NEGLIGIBLE_RESIDUAL * point.lowest;
      combine(ws, g.all, -2, point.v.all, -point.rho, g.all);
    } else scale(ws, g.all, -2, point.v.all);
    instance.embedding.setEntry(g, 0);
  }

  /**
   * Adds `share` of R to z if R is negligible, and returns whether it did. From then on the iterates are dual feasible,
   * which spares two congruences an iteration. It happens at once where I is a combination of the constraints.
   */
  absorbResidual(z: Blocks, share: number): boolean {
    if (!(this.mayAbsorb && this.isResidualNegligible)) return false;
    this.addResidual(z, share);
    return true;
  }

  /** Estimates the direction for D_v = −V. Call it first, if at all. */
  async predict(direction: Direction): Promise<void> {
    const { ws, instance, appliedX, point } = this;
    scale(ws, direction.dz.all, -1, point.v.all);
    if (this.isFeasible()) {
      // With no residuals, the second projection is twice this one.
      direction.eta = 1;
      const first = this.projectionOf(direction);
      this.isRefinementExhausted = !(await this.system.estimate([first], this.accuracy(TRIAL_ETA)));
      scale(ws, this.tauProjection.d.all, 2, first.d.all);
      scale(ws, this.tauProjection.u, 2, first.u);
      this.hasTauProjection = true;
      return this.finish(direction);
    }
    // Its g exceeds that of the second projection by V, and B V = 𝒜X.
    combine(ws, appliedX, instance.embedding.tau(point), instance.b, -1, this.primalResidual);
    return this.estimate(direction, instance.embedding.isActive ? appliedX : undefined);
  }

  /** Splits the target in `direction.dz`, well enough to judge the direction by. */
  async estimate(direction: Direction, difference?: Float64Array): Promise<void> {
    const { point, instance } = this;
    direction.eta = -dot(this.ws, point.v.all, direction.dz.all) / (instance.cone.degree * point.mu);
    const projections = [this.projectionOf(direction)];
    if (instance.embedding.isActive && !this.hasTauProjection) projections.push(this.tauProjection);
    const wanted = this.accuracy(Math.min(direction.eta, TRIAL_ETA));
    this.isRefinementExhausted = !(await this.system.estimate(projections, wanted, difference));
    this.hasTauProjection = true;
    this.finish(direction);
  }

  /** Makes an estimated direction accurate enough to step along. */
  async refine(direction: Direction): Promise<Refinement> {
    let isRestored = false;
    const refinement = await this.system.solve(() => {
      isRestored = true;
      return this.restore(direction);
    });
    if (isRestored) this.finish(direction);
    return refinement;
  }

  /** Whether the embedding's residuals are zero but for rounding. */
  private isFeasible(): boolean {
    const { embedding, units } = this.instance;
    const rounding = RESIDUAL_ROUNDING * embedding.tau(this.point) * units.nominal.b;
    return embedding.isActive && !this.hasResidual && norm(this.ws, this.primalResidual) <= rounding;
  }

  /** Undoes `finish`, so that `dx` is d₁ again. */
  private restore(direction: Direction): { projections: Projection[]; wanted: Accuracy[] } {
    const { ws, point, tauProjection } = this;
    const { embedding } = this.instance;
    addScaled(ws, direction.dz.all, 1, direction.dx.all);
    const projection = this.projectionOf(direction);
    const wanted = this.accuracy(direction.eta);
    if (!embedding.isActive) return { projections: [projection], wanted: [wanted] };
    const delta = embedding.entry(direction.dx) / embedding.entry(point.v);
    combineThree(ws, direction.dx.all, 1, direction.dx.all, -delta, tauProjection.d.all, -delta, point.v.all);
    embedding.setEntry(direction.dx, 0);
    const slack = 1 / Math.max(Math.abs(delta), LEAST_DELTA);
    const forTau = { residual: slack * wanted.residual, direction: slack * wanted.direction };
    return { projections: [projection, tauProjection], wanted: [wanted, forTau] };
  }

  /** The errors have to be small beside the residual and the V that the step will leave. */
  private accuracy(eta: number): Accuracy {
    const { mu } = this.point;
    if (!this.instance.embedding.isActive)
      return { residual: FEASIBLE_ACCURACY, direction: FEASIBLE_DIRECTION * Math.sqrt(mu) };
    const shrink = Math.max(1 - eta, LEAST_SHRINK);
    // A residual r moves the gap by yᵀr, so one below μ/‖y‖ does no harm.
    const sizeOfY = Math.max(this.instance.units.nominal.C, norm(this.ws, this.point.y));
    const residual = Math.max(norm(this.ws, this.primalResidual), mu / sizeOfY);
    return { residual: RESIDUAL_SHARE * shrink * residual, direction: DIRECTION_SHARE * Math.sqrt(shrink * mu) };
  }

  /** x += factor × R */
  private addResidual(x: Blocks, factor: number): void {
    if (!this.hasResidual) return;
    const { embedding } = this.instance;
    const entry = embedding.entry(x);
    combineThree(this.ws, x.all, -2 * factor, this.point.v.all, -factor, this.tauProjection.g.all, 1, x.all);
    embedding.setEntry(x, entry);
  }

  /** The first projection. Its d is `dx`, and its g replaces the target in `dz`. */
  private projectionOf({ dx, dz, u, eta }: Direction): Projection {
    const { embedding } = this.instance;
    this.tauTarget = embedding.entry(dz);
    this.addResidual(dz, -eta);
    embedding.setEntry(dz, 0);
    scale(this.ws, this.h, eta, this.primalResidual);
    return { g: dz, h: this.h, d: dx, u };
  }

  /** From d₁ in `dx` and its g in `dz`, to Dₓ, D_z and Δy. */
  private finish({ dx, dz, dy, u, eta }: Direction): void {
    const { ws, point, tauProjection } = this;
    const { embedding, cone } = this.instance;
    dy.set(u);
    if (embedding.isActive) {
      cone.scratch.lease(1, ([sum]) => {
        let numerator = -dot(ws, this.primalResidual, u);
        if (this.hasResidual) {
          combine(ws, sum.all, -2, point.v.all, -1, tauProjection.g.all);
          embedding.setEntry(sum, 0);
          numerator += dot(ws, sum.all, dx.all);
          addScaled(ws, dz.all, eta, sum.all);
        }
        // The (τ, κ) block of d₂ + V is √(τκ), which completes both the denominator and Dₓ.
        combine(ws, sum.all, 1, tauProjection.d.all, 1, point.v.all);
        const delta = numerator / dot(ws, sum.all, sum.all);
        addScaled(ws, dx.all, delta, sum.all);
        addScaled(ws, dy, delta, tauProjection.u);
        addScaled(ws, dy, delta, point.y);
      });
      embedding.setEntry(dz, this.tauTarget);
    }
    addScaled(ws, dz.all, -1, dx.all);
  }
}

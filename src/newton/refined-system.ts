import type { Blocks } from '../cones/product.js';
import type { Constraints, ScaledConstraints } from '../constraints/constraints.js';
import type { Precision } from '../constraints/dense/group.js';
import { addScaled, combine, norm, scale } from '../linalg/dense/vector.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import { RefinementBudget } from './budget.js';
import { ConjugateGradients, type Descent, type LinearOperator } from './conjugate-gradients.js';
import type { Factorization, FactorQuality } from './factorization.js';
import { PartialSolver } from './partial-solver.js';
import type { Rungs } from './rungs.js';
import type { Accuracy, NewtonSystem, Projection, Refinement, SystemClock } from './system.js';

/** A rung whose M needs a larger shift than this is too coarse to precondition with. */
const LARGEST_SHIFT: Record<Precision, number> = { f32: 3e-7, split: 3e-9, f64: 3e-3 };
/** Pivots of M with a unit diagonal. Above the first, an f64 solve needs no check; below the second, it is no guide. */
const SAFE_PIVOT = 1e-7;
const POOR_PIVOT = 1e-10;
/** After a direction that took more steps than this, one solve on the split rung is no guide either. */
const MANY_REFINEMENTS = 5;
/** Conjugate-gradient steps for a trial direction, where one solve is no guide. */
const MOST_ESTIMATE_STEPS = 30;
/** A sparse factor costs only a few such steps, and one that is shifted takes dozens. */
const FEW_ESTIMATE_STEPS = 3;
/** An inexact factor steers well while one solve leaves less than this share of the error. */
const POOR_ERROR = 0.02;
/** With an inexact factor, a direction that takes more steps than the first is expensive; past the second it is given up. */
const DEAR_INEXACT_STEPS = 8;
const MOST_INEXACT_STEPS = 20;
/** M only gets worse. So when the last rung's refinement has gained nothing, the next must gain within this many steps. */
const STEPS_AFTER_FUTILE = 8;
/** Enough to bring out an eigenvalue that is far below the others. */
const INVERSE_ITERATIONS = 4;
/** An iteration waits for a device at most seven times, of which M and its factor take two, or three on the split rung. */
const MOST_CHAINS: Record<Precision, number> = { f32: 5, split: 4, f64: 5 };

/** Solves with a factor of M, which may be rounded, and refines by conjugate gradients on the exact B Bᵀ. */
export class RefinedSystem implements NewtonSystem {
  readonly cost: number;
  /** Of forming and factoring all Schur matrices so far. */
  flops = 0;
  private readonly ws: Workspace;
  private readonly gradients: ConjugateGradients;
  private readonly budget: RefinementBudget;
  private exact!: LinearOperator;
  /** The B that estimates use: the backend's rounded copy on the lower rungs. */
  private cheap!: LinearOperator;
  /** The same, for a backend that does its share of the products in the course of a solve. */
  private deferred!: LinearOperator;
  private quality!: FactorQuality;
  private lastRefinements = 0;
  /** The trial directions that have been chained on a device with the current M. */
  private chains = 0;
  /** Whether `factor` has been called ahead of its turn. */
  private isFactored = false;
  private verifies = false;
  private wasSolveFutile = false;
  /** After a refinement that gained nothing, trial directions get none until that of a step gains again. */
  private isRefinementFutile = false;
  /** Undefined unless the current M is partial. */
  private partial: PartialSolver | undefined;

  constructor(
    private readonly constraints: Constraints,
    private readonly factorization: Factorization,
    private readonly rungs: Rungs,
    private readonly clock: SystemClock,
    private readonly beforeFactor?: () => void,
  ) {
    this.ws = constraints.cone.ws;
    // Dense data is mostly formed in f32, at twice the speed.
    this.cost = constraints.flops - constraints.denseFlops / 2 + factorization.flops;
    const productFlops = constraints.parts.reduce((sum, { scaled }) => sum + (scaled?.flops ?? 0), 0);
    this.budget = new RefinementBudget(this.cost, productFlops);
    this.gradients = new ConjugateGradients(constraints.cone, constraints.count, factorization);
  }

  async factor(scaling: Blocks): Promise<boolean> {
    const { constraints, isFactored } = this;
    this.isFactored = false;
    if (isFactored) return true;
    const { precision, isLast } = this.rungs;
    this.beforeFactor?.();
    this.chains = 0;
    this.flops += constraints.flops + this.factorization.flops;
    const b = constraints.scaledBy(scaling);
    // On the last rung any shift is worth a try.
    const quality = await this.factorization.compute(scaling, precision, LARGEST_SHIFT[isLast ? 'f64' : precision]);
    if (!quality) return false;
    this.quality = quality;
    this.exact = this.operator(b);
    const rounded = precision === 'f64' ? b : constraints.rounded(b);
    this.cheap = rounded === b ? this.exact : this.operator(rounded);
    this.deferred = this.operator({ ...rounded, outer: rounded.outer.map((map) => map.deferred ?? map) });
    this.partial = constraints.isPartial
      ? new PartialSolver(constraints, this.gradients, this.cheap, this.exact)
      : undefined;
    return true;
  }

  async leastEigenvalue(scaling: Blocks): Promise<number> {
    const { ws } = this;
    this.isFactored = await this.factor(scaling);
    if (!this.isFactored || this.quality.shift > 0) return 0;
    return ws.scope(() => {
      const x = ws.temp(this.constraints.count);
      ws.kernels.lanczosStart(x.length, x.byteOffset);
      for (let round = 0; round < INVERSE_ITERATIONS; round++) {
        scale(ws, x, 1 / norm(ws, x), x);
        this.factorization.solve([x]);
      }
      return 1 / norm(ws, x);
    });
  }

  async estimate(projections: readonly Projection[], wanted: Accuracy, difference?: Float64Array): Promise<boolean> {
    if (this.partial) return this.partial.estimate(projections, wanted);
    const { resident } = this.factorization;
    const isChained =
      resident?.isReady && (await this.solveOnce(this.deferred, projections, (us) => resident.project(us)));
    if (!isChained) {
      const solve = (us: Float64Array[]): boolean => {
        this.factorization.solve(us);
        return true;
      };
      // A rounded B would not agree with `difference`.
      await this.solveOnce(this.cheap, projections, solve, this.cheap === this.exact ? difference : undefined);
    }
    if (!this.hasPoorFactor())
      return isChained ? ++this.chains < MOST_CHAINS[this.rungs.precision] : !resident?.holdsData;
    if (this.isRefinementFutile) return false;
    const isShiftedSparse = this.quality.shift > 0 && this.constraints.route.kind === 'sparse';
    const mostSteps = this.withinBudget(isShiftedSparse ? FEW_ESTIMATE_STEPS : MOST_ESTIMATE_STEPS);
    const { steps } = await this.refine(projections, [wanted, wanted], mostSteps);
    return steps < mostSteps;
  }

  async solve(restore: Parameters<NewtonSystem['solve']>[0]): Promise<Refinement> {
    const { precision, mostSteps, isLast } = this.rungs;
    const { smallestPivot, shift, inexact } = this.quality;
    const factor = inexact?.arithmetic ?? 'f64';
    const isRounded = precision !== 'f64';
    if (!isRounded && !inexact && !this.verifies && shift === 0 && smallestPivot > SAFE_PIVOT) {
      return { precision, factor, steps: 0, converged: true, isUsable: true, hasMoved: false };
    }
    const { projections, wanted } = restore();
    if (this.partial) {
      const { steps, converged } = await this.partial.solve(projections, wanted);
      return { precision: 'split', factor, steps, converged, isUsable: converged, hasMoved: true };
    }
    this.budget.observe(Math.max(...projections.map(({ h }) => norm(this.ws, h))), wanted[0].residual);
    const allowed = inexact
      ? MOST_INEXACT_STEPS
      : this.wasSolveFutile
        ? STEPS_AFTER_FUTILE
        : this.withinBudget(mostSteps);
    const isFinal = isLast && !inexact;
    // Polishing keeps the equations between cliques met. With a dense M and no interior it only shortens the steps.
    const polishes = isFinal && allowed >= STEPS_AFTER_FUTILE && this.constraints.route.kind === 'sparse';
    const { steps, converged, wasFutile, wasRescued } = await this.refine(
      projections,
      wanted,
      Math.min(mostSteps, allowed),
      polishes,
    );
    this.wasSolveFutile = wasFutile && !wasRescued && isFinal;
    const isUsable = converged || isFinal;
    return { precision, factor, steps, converged, isUsable, hasMoved: steps > 0 || isRounded };
  }

  accept({ precision, steps }: Refinement): void {
    if (this.partial) {
      this.partial.record();
      // Should the full matrix follow, it has to be on a rung that fits.
      if (this.partial.feelsRounding && this.rungs.precision === 'f32') this.rungs.climb();
      return;
    }
    if (!(steps > DEAR_INEXACT_STEPS && precision !== 'f32' && this.escalateFactor())) this.rungs.record(steps);
    this.lastRefinements = steps;
  }

  verifyEverySolve(): void {
    this.verifies = true;
  }

  escalate(): boolean {
    this.isRefinementFutile = false;
    if (this.constraints.isPartial) {
      for (const { partial } of this.constraints.dense) partial?.giveUp();
      return true;
    }
    // An M that is summed in f32 is as coarse as any factor, so it goes first.
    return (this.rungs.precision === 'f32' && this.rungs.climb()) || this.escalateFactor() || this.rungs.climb();
  }

  /** One solve with the factor, which may fail. */
  private async solveOnce(
    b: LinearOperator,
    projections: readonly Projection[],
    solve: (us: Float64Array[]) => boolean | Promise<boolean>,
    difference?: Float64Array,
  ): Promise<boolean> {
    const multiplied = difference ? projections.slice(1) : projections;
    await b.multiply(
      multiplied.map(({ g }) => g),
      multiplied.map(({ u }) => u),
    );
    if (difference) combine(this.ws, projections[0].u, 1, projections[1].u, 1, difference);
    for (const { h, u } of projections) combine(this.ws, u, 1, h, -1, u);
    if (!(await solve(projections.map(({ u }) => u)))) return false;
    await this.lift(b, projections);
    return true;
  }

  private withinBudget(mostSteps: number): number {
    return this.quality.shift > 0 && this.rungs.precision === 'f64' ? this.budget.limit(mostSteps) : mostSteps;
  }

  private escalateFactor(): boolean {
    return this.factorization.escalate?.() ?? false;
  }

  /** Whether one solve with M would be too far off to choose a direction by. */
  private hasPoorFactor(): boolean {
    const { smallestPivot, shift, inexact } = this.quality;
    if (inexact) return inexact.error > POOR_ERROR || this.lastRefinements > MANY_REFINEMENTS;
    if (this.rungs.precision === 'f64') return smallestPivot < POOR_PIVOT || shift > 0 || this.lastRefinements > 1;
    return this.rungs.precision === 'split' && this.lastRefinements > MANY_REFINEMENTS;
  }

  private async refine(
    projections: readonly Projection[],
    wanted: readonly Accuracy[],
    mostSteps: number,
    polishes = false,
  ): Promise<Descent> {
    if (this.cheap !== this.exact) await this.lift(this.exact, projections);
    const descent = await this.gradients.refine(this.exact, projections, wanted, mostSteps, undefined, polishes);
    this.isRefinementFutile = descent.wasFutile;
    return descent;
  }

  /** d = g + Bᵀu */
  private async lift(b: LinearOperator, projections: readonly Projection[]): Promise<void> {
    await b.multiplyTransposed(
      projections.map(({ u }) => u),
      projections.map(({ d }) => d),
    );
    for (const { d, g } of projections) addScaled(this.ws, d.all, 1, g.all);
  }

  private operator(b: ScaledConstraints): LinearOperator {
    const { constraints, clock } = this;
    return {
      multiply: (ds, outs) => constraints.applyScaled(b, ds, outs).then(clock.checkpoint),
      multiplyTransposed: (us, outs) => constraints.adjointScaled(b, us, outs).then(clock.checkpoint),
    };
  }
}

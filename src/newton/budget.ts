// With a shifted f64 factor, conjugate gradients seldom converge, and the step is as a rule as good without them. Where
// their products are expensive, as with factored constraints, they get few steps for as long as the iterations prosper.

/** A refinement may always take this many flops, and this many steps. */
const FREE_FLOPS = 2e8;
const FREE_STEPS = 3;
/** A step multiplies two vectors by B and by Bᵀ. */
const PRODUCTS_A_STEP = 4;
/** An iteration has prospered if it left at most this share of the primal residual. */
const PROSPERS = 0.5;

export class RefinementBudget {
  private readonly steps: number;
  private lastResidual = Number.POSITIVE_INFINITY;
  private prospers = false;

  /** A refinement may cost as much as forming and factoring M. */
  constructor(systemFlops: number, productFlops: number) {
    const affordable = Math.max(FREE_FLOPS, systemFlops) / (PRODUCTS_A_STEP * productFlops);
    this.steps = Math.max(FREE_STEPS, Math.floor(affordable));
  }

  /** Takes the residual that a step is about to reduce, and the error allowed in that. A feasible point has none to reduce. */
  observe(residual: number, allowed: number): void {
    this.prospers = residual > allowed && residual <= PROSPERS * this.lastResidual;
    this.lastResidual = residual;
  }

  limit(mostSteps: number): number {
    return this.prospers ? Math.min(mostSteps, this.steps) : mostSteps;
  }
}

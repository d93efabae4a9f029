// The interface behind which M is stored and factored. The factor only preconditions, so it may be inexact.
import type { Blocks } from '../cones/product.js';
import type { Precision } from '../constraints/dense/group.js';

/** How far a factor is to be trusted. Both figures are for M scaled to a unit diagonal. */
export interface FactorQuality {
  readonly smallestPivot: number;
  /** What had to be added to the diagonal, as a share of it. */
  readonly shift: number;
}

export interface Factorization {
  /** What factoring costs, in flops of a dense f64 product that would take as long. */
  readonly flops: number;
  /**
   * Forms M at this L_d, with dense data on the rung `precision`, and factors it. Returns null if no shift up to
   * `largestShift` makes it positive definite.
   */
  compute(frame: Blocks, precision: Precision, largestShift: number): Promise<FactorQuality | null>;
  /** x = M⁻¹ x, for one or two vectors in the workspace. */
  solve(xs: readonly Float64Array[]): void;
}

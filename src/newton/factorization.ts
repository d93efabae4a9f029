// The interface behind which M is stored and factored. The factor only preconditions, so it may be inexact.
import type { Blocks } from '../cones/product.js';
import type { Precision } from '../constraints/dense/group.js';
import type { FactorArithmetic } from './rungs.js';

/** How far a factor is to be trusted. The figures are for M scaled to a unit diagonal. */
export interface FactorQuality {
  readonly smallestPivot: number;
  /** What had to be added to the diagonal, as a share of it. */
  readonly shift: number;
  /** For a factor in less than f64: its arithmetic, and the share of a probe's error that one solve leaves. */
  readonly inexact?: { readonly arithmetic: Exclude<FactorArithmetic, 'f64'>; readonly error: number };
}

export interface Factorization {
  /** What factoring costs, in flops of a dense f64 product that would take as long. */
  readonly flops: number;
  /**
   * Forms M at this L_d, with dense data on the rung `precision`, and factors it. Returns null if no shift up to
   * `largestShift` makes it positive definite.
   */
  compute(scaling: Blocks, precision: Precision, largestShift: number): Promise<FactorQuality | null>;
  /** x = M⁻¹ x, for one or two vectors in the workspace. */
  solve(xs: readonly Float64Array[]): void;
  /** For a factorization with rungs: makes the next `compute` more exact. Returns false on the last rung. */
  escalate?(): boolean;
  /** For a backend that keeps both the factor and the rounded B of dense data, where each use is a round trip. */
  readonly resident?: ResidentSolver;
}

export interface ResidentSolver {
  /** Whether `project` can be called until the next `compute`. */
  readonly isReady: boolean;
  /** Whether some of B is on the device, so that without `project` each product is a round trip of its own. */
  readonly holdsData: boolean;
  /**
   * x = M⁻¹(x − B g), and then g = Bᵀx, for the dense parts' share of B and the g that each has packed. Returns false,
   * with both spoiled, if the backend has failed.
   */
  project(xs: readonly Float64Array[]): Promise<boolean>;
}

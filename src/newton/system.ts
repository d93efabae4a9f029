// One iteration's linear algebra. B has the rows L_dᵀ A[i] L_d, and M = B Bᵀ. Each Newton system comes down to
// projections: given g and h, find d = g + Bᵀu with B d = h.

import type { Blocks } from '../cones/product.js';
import type { Precision } from '../constraints/dense/group.js';
import type { Checkpoint } from '../runtime/checkpoint.js';
import type { FactorArithmetic } from './rungs.js';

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

/** How projections were brought to the accuracy that a step needs. */
export interface Refinement {
  readonly precision: Precision;
  readonly factor: FactorArithmetic;
  /** Of conjugate gradients. */
  readonly steps: number;
  readonly converged: boolean;
  /** False if they fell short and `escalate` may do better. */
  readonly isUsable: boolean;
  /** Whether they differ from their estimates by more than rounding. */
  readonly hasMoved: boolean;
}

/** Tells the solve what the system is busy with, and lets it stop. */
export interface SystemClock {
  enter(phase: 'schur' | 'factor'): void;
  readonly checkpoint: Checkpoint;
}

/** Pivots, shifts, rungs and refinement stay behind this. Each call takes one or two projections. */
export interface NewtonSystem {
  /** About how long `factor` takes, in flops of a dense f64 product on the host. */
  readonly cost: number;
  /** Begins on a new L_d. Returns false if M has no factor on this rung. */
  factor(scaling: Blocks): Promise<boolean>;
  /**
   * Estimates the least eigenvalue of M at this L_d, or returns 0 if M has no factor as it stands. The next call of
   * `factor` must be for the same L_d, and costs nothing.
   */
  leastEigenvalue(scaling: Blocks): Promise<number>;
  /**
   * Solves well enough to steer by, which is to `wanted` if one solve would be far off. `difference` is B times the
   * first g less the second, if that is known. Returns false if that was so dear that another is not worth asking for.
   */
  estimate(projections: readonly Projection[], wanted: Accuracy, difference?: Float64Array): Promise<boolean>;
  /**
   * Finishes estimated projections to f64 accuracy, or says that it could not. `restore` gives them as `estimate` left
   * them, and is not called if they are good enough already.
   */
  solve(restore: () => { projections: readonly Projection[]; wanted: readonly Accuracy[] }): Promise<Refinement>;
  /** Takes note that a step was taken along projections that were finished in this way. */
  accept(refinement: Refinement): void;
  /** From now on no solve is taken on trust: the caller needs more accuracy, or has seen one go wrong. */
  verifyEverySolve(): void;
  /** Moves to a more exact way of forming or factoring M. Returns false on the last rung. */
  escalate(): boolean;
}

import type { Iteration, MethodName, Seconds } from '../methods/types.js';
import type { DimacsErrors, Solution } from '../problem/types.js';

export type Status =
  | 'optimal'
  | 'near-optimal'
  | 'optimal-value'
  | 'primal-infeasible'
  | 'dual-infeasible'
  | 'stalled'
  | 'iteration-limit'
  | 'time-limit'
  | 'aborted';

/**
 * X, y and Z are always those of (P) and (D). A certificate that (P) is infeasible is y and Z with bᵀy = 1 and
 * Σ y[i] A[i] + Z = 0; one that (D) is infeasible is X with C•X = −1 and A[i]•X = 0. The other parts are then zero,
 * and the objectives and `errors` are NaN.
 */
export interface Result extends Solution {
  status: Status;
  /** Why the solve stopped and, if it fell short, what to try. */
  message: string;
  objective: number;
  dualObjective: number;
  /** An estimate of the error of `objective`, relative to 1 + |objective|. NaN for a certificate. */
  objectiveError: number;
  /** Computed from X, y and Z on the caller's data. Errors 1 and 2 always concern X, and 3 and 4 concern Z. */
  errors: DimacsErrors;
  /** The relative error of the certificate, or null if the result is not one. */
  certificateError: number | null;
  /** The method that gave the answer. */
  method: MethodName;
  iterations: number;
  history: Iteration[];
  /** What really ran. After a fall back this is `cpu`, while `adapter` and `gpuShare` tell of the GPU's part. */
  backend: 'webgpu' | 'cpu';
  adapter: string | null;
  /** The share of the flops of forming and factoring Schur matrices, or of ADMM's projections, that the GPU did, from 0 to 1. */
  gpuShare: number;
  seconds: Seconds;
  warnings: string[];
}

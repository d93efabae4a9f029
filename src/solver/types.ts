import type { BackendChoice, Precision } from '../constraints/dense/group.js';
import type { FactorArithmetic } from '../newton/rungs.js';
import type { BlockMatrix, DimacsErrors, Solution } from '../problem/types.js';

export type Method = 'predictor-corrector' | 'long-step';

/** The rungs of the f64 iteration's Schur matrix, and above them the whole iteration in double-double arithmetic. */
export type SolvePrecision = Precision | 'double-double';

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

/** A point to start from. An earlier `Result` is one. */
export interface Start {
  readonly X: BlockMatrix;
  readonly y: ArrayLike<number>;
  readonly Z: BlockMatrix;
}

export interface SolverOptions {
  /** Where Schur matrices are formed and factored. Default `auto`. */
  backend?: BackendChoice;
  /** Default `predictor-corrector`. */
  method?: Method;
  /** The bound on all six DIMACS errors. Default 1e-7. */
  tolerance?: number;
  /** Default 200, or 500 for `long-step`. */
  maxIterations?: number;
  /** In seconds. No limit by default. */
  timeLimit?: number;
  /** The neighborhood N(θ), between 0 and 1; smaller is wider. Default 0.3. */
  theta?: number;
  /** The paper's step aims at the γ²μ-center. Below 1 and at most 2θ. Default 0.5, or 2θ if that is less. */
  gamma?: number;
  start?: Start;
  /** Pins dense Schur matrices to one rung, or the whole solve to double-double. Default `auto`, which climbs as needed. */
  precision?: 'auto' | SolvePrecision;
  /** The most threads to use. By default one a core, and fewer on small problems. */
  threads?: number;
  /** A `GPUDevice` to use in place of requesting one. It is never destroyed. */
  device?: object;
  /** The most bytes to hold on the GPU. By default this follows what the device grants. */
  gpuMemory?: number;
  onIteration?: (iteration: Iteration) => void;
  signal?: AbortSignal;
}

/** The state after one step. Objectives, and the words primal and dual, follow the problem's convention. */
export interface Iteration {
  /** Counted from 1. */
  iteration: number;
  objective: number;
  dualObjective: number;
  /** Relative, like the DIMACS errors. */
  primalResidual: number;
  dualResidual: number;
  gap: number;
  mu: number;
  /** The step α, which is the paper's 2t. */
  step: number;
  /** √(λmin(XZ)/μ), which is at least θ. */
  centrality: number;
  precision: SolvePrecision;
  /** The arithmetic in which the Schur matrix was factored. A double-double iteration has none of these. */
  factor?: FactorArithmetic;
  /** Conjugate-gradient steps spent on the direction. */
  refinements: number;
  /** Since the solve began. */
  seconds: number;
}

/** Wall-clock seconds. The phases from `setup` to `check` do not overlap, and make up nearly all of `solve`. */
export interface Seconds {
  solve: number;
  /** Validation, presolve, and opening the backend. */
  setup: number;
  /** Forming Schur matrices. */
  schur: number;
  /** Factoring them. */
  factor: number;
  /** Solving for search directions. */
  direction: number;
  /** Step lengths and the L_d scaling. */
  step: number;
  /** Residuals, and checking the answer. */
  check: number;
  /** The part of the phases above spent waiting for the GPU. */
  gpuWait: number;
}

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
  iterations: number;
  history: Iteration[];
  /** What really ran. After a fall back this is `cpu`, while `adapter` and `gpuShare` tell of the GPU's part. */
  backend: 'webgpu' | 'cpu';
  adapter: string | null;
  /** The share of the flops of forming and factoring Schur matrices that the GPU did, from 0 to 1. */
  gpuShare: number;
  seconds: Seconds;
  warnings: string[];
}

import type { BackendChoice, Precision } from '../constraints/dense/group.js';
import type { FactorArithmetic } from '../newton/rungs.js';
import type { BlockMatrix } from '../problem/types.js';

export type MethodName = 'predictor-corrector' | 'long-step' | 'admm' | 'burer-monteiro';

export type MethodChoice = 'auto' | MethodName;

/** The rungs of the f64 iteration's Schur matrix, and above them the whole iteration in double-double arithmetic. */
export type SolvePrecision = Precision | 'double-double';

/** A point to start from. An earlier `Result` is one. */
export interface Start {
  readonly X: BlockMatrix;
  readonly y: ArrayLike<number>;
  readonly Z: BlockMatrix;
}

export interface SolverOptions {
  /** Where Schur matrices are formed and factored, and ADMM's projections done. Default `auto`. */
  backend?: BackendChoice;
  /** Default `auto`. Beside `start`, `theta`, `gamma` or `precision`, that means `predictor-corrector`. */
  method?: MethodChoice;
  /** The bound on all six DIMACS errors. Default 1e-7. */
  tolerance?: number;
  /** For each method that is tried. Default 200, or 500 for `long-step`. */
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

type Defaulted = 'backend' | 'method' | 'tolerance' | 'maxIterations' | 'timeLimit' | 'theta' | 'gamma' | 'precision';

/** Options that have been checked, with their defaults filled in. */
export type Settings = SolverOptions & Required<Pick<SolverOptions, Defaulted>>;

/** The state after one step. Objectives, and the words primal and dual, follow the problem's convention. */
export interface Iteration {
  /** Counted from 1. */
  iteration: number;
  /** The method that took the step. */
  method: MethodName;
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

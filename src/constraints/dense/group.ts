// The interface behind which the CPU and the GPU form the Schur matrix of dense constraint data.
import type { Checkpoint } from '../../runtime/checkpoint.js';

/** The rungs, from cheapest to most exact. docs/precision.md explains them. */
export type Precision = 'f32' | 'split' | 'f64';

export type BackendChoice = 'auto' | 'webgpu' | 'cpu';

/**
 * PSD blocks whose constraint matrices are handled together as dense. A *row* is one constraint's blocks, each as its
 * lower triangle row by row, end to end; its length is the group's *width*.
 */
export interface DenseGroup {
  readonly orders: readonly number[];
  /** `matrices[block][row]`, or null for zeros. Outside the workspace, and possibly the caller's: read only. */
  readonly matrices: readonly (readonly (Float64Array | null)[])[];
  /** Row i stands for its matrices times `scales[i]`, which has a norm of about 1 or less. One scale a row. */
  readonly scales: Float64Array;
}

/** A block's W = L_d L_dᵀ, as W[pivots[i], pivots[j]] = (L Lᵀ)[i, j]. Both arrays are in the workspace. */
export interface BlockFactor {
  /** L, n × n row by row, with zeros above the diagonal. Its entries may be far outside the range of f32. */
  readonly lower: Float64Array;
  readonly pivots: Int32Array;
}

/** The terms that the partial Schur matrix keeps, as partial.ts defines them, for a W of norm 1. In the workspace. */
export interface PartialTerms {
  /** A multiple of `RANK_STEP`. */
  readonly rank: number;
  /** Uᵀ, rank × n. */
  readonly kept: Float64Array;
  /** The lower triangular Γ with Γ Γᵀ = R, n × n. */
  readonly rest: Float64Array;
}

/** What work costs on a backend, in any one unit. */
export interface Prices {
  /** A flop of the products that form B, of the f32 rung's sum, of an exact sum, and of the host's own algebra. */
  readonly congruence: number;
  readonly sum: number;
  readonly exactSum: number;
  readonly host: number;
  /** A conjugate-gradient step on the f32 copy of the data. */
  readonly step: number;
  /** The largest rank of a partial matrix that there is room for, at any price. */
  readonly mostRank: number;
}

/**
 * One group on one backend. Row i of B is svec(Lᵀ A_i[pivots, pivots] L) for each block in turn, where svec is the
 * lower triangle row by row with the off-diagonal entries times √2. All vectors are in the workspace.
 */
export interface DenseSchur {
  /** Forms B, keeps it, and overwrites the lower triangle of `gram` (rows × rows, row by row) with B Bᵀ. */
  assemble(
    factors: readonly BlockFactor[],
    precision: Precision,
    gram: Float64Array,
    checkpoint: Checkpoint,
  ): Promise<void>;
  /** For a group with one block: as `assemble` on the f32 rung for L = I, so that B is a copy of the data. */
  assembleData(gram: Float64Array, checkpoint: Checkpoint): Promise<void>;
  /** Leaves B a copy of the data too, and overwrites `gram` with the Gram matrix of √2 ΓᵀAU and svec(UᵀAU). */
  assemblePartial(terms: PartialTerms, gram: Float64Array, checkpoint: Checkpoint): Promise<void>;
  prices(): Prices;
  /** `results[k] = B vectors[k]`, to f32 accuracy, for one or two vectors. Not available after the f64 rung. */
  multiply(vectors: readonly Float64Array[], results: readonly Float64Array[]): Promise<void>;
  /** `results[k] = Bᵀ vectors[k]`, likewise. */
  multiplyTransposed(vectors: readonly Float64Array[], results: readonly Float64Array[]): Promise<void>;
}

/** What a backend has done so far in one solve. */
export interface BackendReport {
  /** `webgpu` from the time a device is opened until it fails. */
  backend: 'webgpu' | 'cpu';
  /** The adapter's description, ending in "(software)" for a software adapter; null if none was opened for use. */
  adapter: string | null;
  /** Of the flops of forming and factoring Schur matrices, those whose result the device gave. */
  gpuFlops: number;
  /** Seconds that the host spent waiting for the device. */
  waitSeconds: number;
  warnings: string[];
  /** Why the device has had no work, if it has had none. */
  idleReason?: string;
}

export function groupWidth(orders: readonly number[]): number {
  return orders.reduce((sum, n) => sum + (n * (n + 1)) / 2, 0);
}

export const RANK_STEP = 8;

/** The most eigenvectors that a partial Schur matrix keeps. An optimal X needs no rank above √(2m). */
export function largestRank(n: number, m: number): number {
  return RANK_STEP * Math.floor(Math.min(n / 4, Math.sqrt(2 * m) + RANK_STEP) / RANK_STEP);
}

/** Useful flops of one `assemble`: n³ a triangular product, and one triangle of B Bᵀ. */
export function schurFlops(orders: readonly number[], rows: number): number {
  return rows * orders.reduce((sum, n) => sum + n ** 3, 0) + rows * (rows + 1) * groupWidth(orders);
}

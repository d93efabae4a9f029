/**
 * The cone of one block of X and Z.
 * - `psd`, `hermitian`: real symmetric or complex Hermitian positive semidefinite matrices of order `size`.
 * - `nonnegative`: vectors with no negative entry.
 * - `free`: any vector in X, and zero in Z.
 * - `second-order`: x₀ ≥ ‖(x₁, x₂, …)‖.
 * - `rotated-second-order`: 2 x₀ x₁ ≥ ‖(x₂, x₃, …)‖² with x₀, x₁ ≥ 0.
 * - `exponential`: x₀ ≥ x₁ exp(x₂/x₁) with x₁ > 0, and its closure. Z is in the dual cone.
 * - `power`: x₀^α x₁^(1−α) ≥ |x₂| with x₀, x₁ ≥ 0. Z is in the dual cone.
 */
export type BlockType =
  'psd' | 'hermitian' | 'nonnegative' | 'free' | 'second-order' | 'rotated-second-order' | 'exponential' | 'power';

export interface Block {
  readonly type: BlockType;
  /** The order of a matrix block, or the length of a vector block. That of an exponential or a power block is 3. */
  readonly size: number;
  /** Of a power block, and of no other: strictly between 0 and 1. */
  readonly alpha?: number;
}

/**
 * The nonzeros of one block, counted from 0. An off-diagonal entry is given once, in either triangle, and stands for
 * both positions. Vector blocks need no `col`; if it is given it equals `row`.
 */
export interface Triplets {
  readonly row: ArrayLike<number>;
  readonly col?: ArrayLike<number>;
  readonly value: ArrayLike<number>;
  /** Imaginary parts of the entries at (row, col), for Hermitian blocks. */
  readonly imag?: ArrayLike<number>;
}

/** The nonzeros of a whole block-diagonal matrix: the compact form where there are many blocks. */
export interface BlockTriplets extends Triplets {
  /** May be left out if there is only one block. */
  readonly block?: ArrayLike<number>;
}

/**
 * A dense matrix of order n as nested rows, as n² numbers row by row, or as the n(n + 1)/2 numbers of its lower
 * triangle row by row. For a vector block, its entries.
 */
export type DenseData = ArrayLike<number> | readonly ArrayLike<number>[];

/** A dense Hermitian matrix. It may also be given flat, as the n² real parts followed by the n² imaginary parts. */
export interface ComplexData {
  readonly re: DenseData;
  readonly im: DenseData;
}

/** Σ weights[k] v vᴴ over the vectors v in `factors`, for a `psd` or `hermitian` block. */
export interface FactoredData {
  readonly factors: readonly (ArrayLike<number> | { readonly re: ArrayLike<number>; readonly im: ArrayLike<number> })[];
  /** Real numbers of either sign; 1 if left out. */
  readonly weights?: ArrayLike<number>;
}

export type BlockData = DenseData | ComplexData | Triplets | FactoredData;

/** A block-diagonal matrix: one item a block, with null for a block of zeros, or the nonzeros of all blocks. */
export type BlockMatrix = readonly (BlockData | null)[] | BlockTriplets;

/** How the problem as its author stated it relates to the pair (P), (D). It changes only how results are reported. */
export interface Convention {
  /** Which of (P) and (D) the author calls the primal. */
  readonly form: 'primal' | 'dual';
  /** The author's objective is `sign` times that of `form`, plus `offset`. */
  readonly sign: 1 | -1;
  readonly offset: number;
}

/**
 *     (P) minimize C•X  with A[i]•X = b[i], X in the cone
 *     (D) maximize bᵀy  with Z = C − Σ y[i] A[i] in the dual cone
 */
export interface Problem {
  readonly blocks: readonly Block[];
  readonly C: BlockMatrix;
  readonly A: readonly BlockMatrix[];
  readonly b: ArrayLike<number>;
  readonly convention?: Convention;
  /** What `readProblem` had to assume or leave out. A solve passes them on in its own `warnings`. */
  readonly warnings?: readonly string[];
}

/**
 * A point of (P) and (D). X and Z hold one array a block: a vector's entries, a matrix's n² entries row by row, or a
 * Hermitian matrix's n² real parts followed by its n² imaginary parts.
 */
export interface Solution {
  X: Float64Array[];
  y: Float64Array;
  Z: Float64Array[];
}

/** Primal residual, X's cone violation, dual residual, Z's cone violation, objective gap, and X•Z; all relative. */
export type DimacsErrors = [number, number, number, number, number, number];

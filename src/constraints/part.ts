// The interface behind which each structure of constraint data does its own algebra. parts.ts lists the structures.
import type { Blocks } from '../cones/product.js';
import type { WeightedVectors } from '../linalg/sparse/cholesky.js';
import type { IndexLists } from '../linalg/sparse/lists.js';
import type { Checkpoint } from '../runtime/checkpoint.js';
import type { Clique } from './clique.js';
import type { DenseRowStore } from './dense/data.js';
import type { DenseSchur, Precision } from './dense/group.js';

/** A map from the product cone to the constraints. Each call takes one or two vectors, in one pass over the data. */
export interface ConstraintMap {
  /** outs += 𝒜xs */
  addApplied(xs: readonly Blocks[], outs: readonly Float64Array[]): void | Promise<void>;
  /** outs += 𝒜*ys */
  addAdjoint(ys: readonly Float64Array[], outs: readonly Blocks[]): void | Promise<void>;
  /** The same map where a `ResidentSolver` does the products: it only hands the vectors over, and takes them back. */
  readonly deferred?: ConstraintMap;
}

/** A part's rows of B, L_dᵀ A[i] L_d, applied without leaving V-space. */
export interface ScaledMap extends ConstraintMap {
  /** Of one product with a vector. */
  readonly flops: number;
  setScaling(scaling: Blocks): void;
}

/** Some blocks' summand of M, described so that a device can form it. src/backend/webgpu/twins.ts lists the kinds. */
export interface SchurSummand {
  readonly kind: string;
  /** What the host would spend on it, as part of its `ConstraintPart`'s flops. */
  readonly flops: number;
}

/** Receives the Schur matrix M, however it is stored. Only the lower triangle counts. */
export interface SchurTarget {
  /** The rung on which dense data is to be formed, and the backend that does it. */
  readonly precision: Precision;
  denseSchur(data: DenseRowStore): DenseSchur;
  readonly checkpoint: Checkpoint;
  /** Lets `add` add to any entries among these constraints, which are ascending. */
  addClique(constraints: Int32Array, add: (clique: Clique) => void | Promise<void>): Promise<void>;
  /** Adds a packed lower triangle among the constraints of each list. They lie end to end, all in the workspace. */
  addTriangles(cliques: IndexLists, triangles: Float64Array): void;
  /** The terms of all vector blocks, in the order that schur-pattern.ts expects. */
  addOuterProducts(terms: WeightedVectors): void;
  /** Offers a summand, which must be the same object every time. If this returns true, the part leaves it out. */
  delegate?(summand: SchurSummand): boolean;
}

/** Constraint data of one structure on some blocks, with its rows scaled. */
export interface ConstraintPart extends ConstraintMap {
  /** What `addSchur` costs, in flops of a dense product that would take as long. */
  readonly flops: number;
  /** Adds A[i] • W A[j] W, for W = L_d L_dᵀ. */
  addSchur(scaling: Blocks, to: SchurTarget): Promise<void>;
  /** Those that `addSchur` offers to `delegate`. */
  readonly summands?: readonly SchurSummand[];
  /** For a part that is cheaper or more accurate in V-space. Newton systems then use this in place of the part. */
  readonly scaled?: ScaledMap;
  /**
   * After `addSchur` on a rung below f64: a cheaper, rounded copy of the part. It applies in a scaling of its own, which
   * replaces the part's blocks of `scaling`.
   */
  rounded?(scaling: Blocks): ConstraintMap;
  /** For a part whose formulas can cancel: adds the size of the terms that each diagonal entry of M is a sum of. */
  addTermSizes?(scaling: Blocks, sizes: Float64Array): void;
  /** Zeroes the multipliers of rows that have entries outside their block's pattern. */
  leaveOutOffPattern?(y: Float64Array): void;
}

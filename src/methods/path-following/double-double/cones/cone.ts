import type { DdArray } from '../../../../linalg/double-double/vector.js';
import type { Checkpoint } from '../../../../runtime/checkpoint.js';

/**
 * One block's cone, with its data and its current scaling G, the paper's L_d. Any G gives directions that satisfy the
 * linear equations, so G need only make G⁻¹XG⁻ᵀ and GᵀZG equal to V as far as f64 can tell. What is in V-space is well
 * conditioned and only steers, so it is f64; what touches X, Z or the data is double-double. No output overlaps an input.
 */
export interface DdCone {
  /** I•I */
  readonly degree: number;

  /** x += amount × I */
  addIdentity(x: Float64Array, amount: number): void;
  /** Finds G and V. Returns λmin(V), or NaN unless x and z are inside the cone. */
  rescale(x: DdArray, z: DdArray, v: Float64Array): number;
  /** out = Gᵀ s G */
  scaleDual(s: DdArray, out: DdArray): void;
  /** out = G d Gᵀ */
  unscalePrimal(d: DdArray, out: DdArray): void;
  /** Adds this block's Aᵢ • W Aⱼ W, with W = GGᵀ, to the lower triangle. */
  addSchur(schur: DdArray, checkpoint: Checkpoint): Promise<void>;

  /** Solves V ∘ out = mu × I − dx ∘ dz, with the Jordan product. */
  aim(v: Float64Array, mu: number, dx: Float64Array, dz: Float64Array, out: Float64Array): void;
  /** λmin(V^(−1/2) d V^(−1/2)). If it is negative, V + αd leaves the cone at α = −1/λmin. */
  lowestRatio(v: Float64Array, d: Float64Array): number;
}

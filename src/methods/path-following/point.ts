import type { Blocks, ProductCone } from '../../cones/product.js';
import { dot, scale } from '../../linalg/dense/vector.js';

/**
 * An iterate, kept in V-space: X = L_d V L_dᵀ, and Z = L_d⁻ᵀ V L_d⁻¹. In that form X is positive definite by
 * construction, and the small eigenvalues of X and Z keep their relative accuracy.
 */
export class Point {
  readonly scaling: Blocks;
  readonly v: Blocks;
  readonly y: Float64Array;
  /** The dual residual Cτ − 𝒜*y − Z is this times that of the start. */
  rho = 1;
  /** λmin(V) */
  lowest = 1;
  mu = 1;

  /** X = Z = I and y = 0. */
  constructor(
    private readonly cone: ProductCone,
    m: number,
  ) {
    this.scaling = cone.scaling();
    this.v = cone.vector();
    this.y = cone.ws.f64(m);
    cone.addIdentity(this.v, 1);
  }

  /** √(λmin(XZ)/μ). The point is in N(θ) if this is at least θ. */
  get centrality(): number {
    return this.lowest / Math.sqrt(this.mu);
  }

  /** Becomes the pair that reads x and z in `scaling`, destroying both. `centrality` is NaN if they are not interior. */
  moveTo(scaling: Blocks, x: Blocks, z: Blocks): void {
    this.lowest = this.cone.rescale(scaling, x, z, this.scaling, this.v);
    this.mu = dot(this.cone.ws, this.v.all, this.v.all) / this.cone.degree;
  }

  copy(other: Point): void {
    scale(this.cone.ws, this.scaling.all, 1, other.scaling.all);
    scale(this.cone.ws, this.v.all, 1, other.v.all);
    this.y.set(other.y);
    this.rho = other.rho;
    this.lowest = other.lowest;
    this.mu = other.mu;
  }
}

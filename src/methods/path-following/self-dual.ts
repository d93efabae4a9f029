import type { Cone } from '../../cones/cone.js';
import { NonnegativeCone } from '../../cones/nonnegative.js';
import type { Blocks } from '../../cones/product.js';
import type { Point } from './point.js';

/**
 * The pair (τ, κ) of the self-dual embedding. It is one more 1 × 1 block at the end of the cone, with τ on the side of X
 * and κ on that of Z; nothing else knows that. From a strictly feasible start there is no such block, and τ = 1.
 */
export class SelfDualEmbedding {
  constructor(readonly isActive: boolean) {}

  /** The problem's cones, and that of (τ, κ). */
  extend(cones: readonly Cone[]): readonly Cone[] {
    return this.isActive ? [...cones, new NonnegativeCone(1)] : cones;
  }

  tau({ scaling, v }: Point): number {
    return this.isActive ? scaling.all[scaling.all.length - 1] * this.entry(v) : 1;
  }

  /** Changes τ, and keeps τκ. */
  setTau(point: Point, tau: number): void {
    if (this.isActive) point.scaling.all[point.scaling.all.length - 1] = tau / this.entry(point.v);
  }

  /** The (τ, κ) block of x. That of V is √(τκ). */
  entry({ all }: Blocks): number {
    return this.isActive ? all[all.length - 1] : 0;
  }

  setEntry({ all }: Blocks, value: number): void {
    if (this.isActive) all[all.length - 1] = value;
  }
}

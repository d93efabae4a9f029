import { clear, combine, norm } from '../../../linalg/dense/vector.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import { Anchor } from './anchor.js';
import { followLinearly, linearFlops } from './linear.js';

/** An eigendecomposition and the minor part take about this times n³ flops, and as long as the second times n³. */
export const EXACT_FLOPS = 5;
export const EXACT_COST = 9;
/** What a flop of the linear rung costs, beside one in f64. */
const SINGLE_COST = 0.6;

/** The projection on a large PSD block: the linear rung while that is accurate enough, and otherwise the exact one. */
export class PsdProjection {
  readonly anchor: Anchor;
  /** The host's work so far: as it is, and in f64 flops that would take as long. */
  flops = 0;
  cost = 0;
  /** The linear rung's last error, over the square of the distance from the anchor. */
  private curvature = 0;

  constructor(
    private readonly ws: Workspace,
    readonly n: number,
  ) {
    this.anchor = new Anchor(ws, n);
  }

  project(s: Float64Array, x: Float64Array, allowed: number): boolean {
    const { ws, anchor } = this;
    if (anchor.count === 0 && norm(ws, s) === 0) {
      clear(ws, x);
      return true;
    }
    const distance = this.departure(s, x, allowed);
    if (distance !== undefined) {
      const error = followLinearly(ws, anchor, x, distance, allowed);
      this.noteError(error, distance);
      const flops = linearFlops(anchor) / (error <= allowed ? 1 : 2);
      this.flops += flops;
      this.cost += SINGLE_COST * flops;
      if (error <= allowed) {
        anchor.complete(s, x, x);
        return false;
      }
    }
    this.projectExactly(s, x);
    return true;
  }

  projectExactly(s: Float64Array, x: Float64Array): void {
    const { anchor, n } = this;
    anchor.moveTo(s);
    anchor.complete(s, anchor.minorPart, x);
    this.flops += EXACT_FLOPS * n ** 3;
    this.cost += EXACT_COST * n ** 3;
    // Lest one bad estimate keep the linear rung from ever being tried again.
    this.curvature /= 2;
  }

  /** Sets `change` to S − S₀, and returns its norm, unless the linear rung is predicted to be off by more than `allowed`. */
  departure(s: Float64Array, change: Float64Array, allowed: number): number | undefined {
    const { ws, anchor } = this;
    if (anchor.count === 0 || !(allowed > 0)) return undefined;
    combine(ws, change, 1, s, -1, anchor.point);
    const distance = norm(ws, change);
    return Math.min(distance, this.curvature * distance ** 2) <= allowed ? distance : undefined;
  }

  noteError(error: number, distance: number): void {
    this.curvature = error / distance ** 2 || 0;
  }
}

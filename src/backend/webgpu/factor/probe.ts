// Tries a factor on one random right-hand side. That tells wrong numbers from rounding, and how good the factor is.
import { dot, norm } from '../../../linalg/dense/vector.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import { demand, ProbeSource } from '../checks.js';

/**
 * Bounds on an entry of M x − w beside ‖x‖, for a unit diagonal. However ill-conditioned M is, a Cholesky factor leaves
 * less than the first. The second is for each time that the terms of an entry of M outweigh the entry.
 */
const FACTOR_TOLERANCE = 2 ** -10;
const TERM_TOLERANCE = 2 ** -20;
/** For two triangular solves in f32, for each √m roundings. */
const SOLVE_TOLERANCE = 2 ** -18;

/** M scaled to a unit diagonal, and a factor of it. */
export interface Probed {
  /** out = M x */
  multiply(x: Float64Array, out: Float64Array): Promise<void>;
  /** x ≈ M⁻¹ x */
  solve(x: Float64Array): void;
}

export class FactorProbe {
  private readonly source = new ProbeSource();
  private readonly w: Float64Array;
  private readonly x: Float64Array;
  private readonly residual: Float64Array;
  private readonly correction: Float64Array;

  constructor(
    private readonly ws: Workspace,
    order: number,
  ) {
    [this.w, this.x, this.residual, this.correction] = [0, 1, 2, 3].map(() => ws.f64(order));
  }

  /** ‖M⁻¹w‖ for the last w, which is all but surely not far below 1/λmin(M). */
  get inverseNorm(): number {
    return norm(this.ws, this.x);
  }

  /** Solves M x = w for a new w. */
  draw(solve: Probed['solve']): void {
    this.x.set(this.source.fill(this.w));
    solve(this.x);
  }

  /** The share of the error that one solve leaves, in M's norm. Throws a `GpuFault` if rounding cannot explain it. */
  async measure({ multiply, solve }: Probed, termRatio: number): Promise<number> {
    const { ws, w, x, residual, correction } = this;
    this.draw(solve);
    await multiply(x, residual);
    const tolerance = (FACTOR_TOLERANCE + TERM_TOLERANCE * termRatio) * this.inverseNorm;
    for (let i = 0; i < w.length; i++) {
      residual[i] -= w[i];
      demand(residual[i], tolerance, 'the factor of the Schur matrix');
    }
    correction.set(residual);
    solve(correction);
    return Math.sqrt(Math.abs(dot(ws, residual, correction) / dot(ws, w, x)));
  }

  /** Checks a device's y = M⁻¹ r by wᵀy = xᵀr. `rounding` bounds the error that r itself may have there. */
  checkSolve(r: Float64Array, y: Float64Array, rounding: number): void {
    const { ws, w, x, inverseNorm } = this;
    const mixed = inverseNorm * Math.sqrt(Math.abs(dot(ws, r, y))) + norm(ws, y) * Math.sqrt(Math.abs(dot(ws, w, x)));
    const tolerance = SOLVE_TOLERANCE * Math.sqrt(w.length) * mixed + inverseNorm * rounding;
    demand(dot(ws, w, y) - dot(ws, x, r), tolerance, 'a solve with the Schur matrix');
  }
}

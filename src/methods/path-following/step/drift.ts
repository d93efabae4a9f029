import { addScaled, norm, scale } from '../../../linalg/dense/vector.js';
import type { Instance } from '../instance.js';
import type { Point } from '../point.js';

/** The share by which r_p may miss its expected value. */
const MOST_DRIFT = 1e-4;
/** What computing r_p leaves in it, as a share of bτ. */
export const RESIDUAL_ROUNDING: number = 100 * Number.EPSILON;

/** Cancellation inside the entries of M does not show in its factor, but it does show in the next residual. */
export class DriftMonitor {
  private readonly expected: Float64Array;
  private hasExpectation = false;

  constructor(
    private readonly instance: Instance,
    private readonly primalResidual: Float64Array,
  ) {
    this.expected = instance.ws.f64(primalResidual.length);
  }

  /** A step has been taken that should multiply r_p by `shrink`. */
  expect(shrink: number): void {
    scale(this.instance.ws, this.expected, shrink, this.primalResidual);
    this.hasExpectation = true;
  }

  /** Whether r_p, now measured at the point that the step led to, is not what it should be. */
  hasDrifted(point: Point): boolean {
    if (!this.hasExpectation) return false;
    const { ws, units, embedding } = this.instance;
    const allowed =
      MOST_DRIFT * Math.max(norm(ws, this.expected), point.mu) +
      RESIDUAL_ROUNDING * embedding.tau(point) * units.nominal.b;
    addScaled(ws, this.expected, -1, this.primalResidual);
    this.hasExpectation = false;
    return norm(ws, this.expected) > allowed;
  }
}

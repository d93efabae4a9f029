// From the cheapest way to a factor on the device to the most exact. docs/precision.md has the reasons.
import type { DeviceArithmetic } from '../../../linalg/webgpu/triangle.js';

/** Past this term ratio, the device's sums lose more than an f32 factor does. */
const MILD_TERM_RATIO = 64;
/** A bound on what each arithmetic adds to an entry of M, for each of the m steps of its sum. */
const ROUNDING: Record<DeviceArithmetic, number> = { f32: 2 ** -24, fixed: 2 ** -35 };
/** A probe understates the inverse of M by this factor about once in a hundred times. */
const PROBE_MARGIN = 100;

export class FactorStages {
  arithmetic: DeviceArithmetic = 'f32';
  /** Of the summands that the device formed last, or undefined if there were none. */
  termRatio: number | undefined;

  /** `delegates` says whether the device may form summands of M. */
  constructor(public delegates: boolean) {}

  /** Returns false if only the host can do better. */
  climb(): boolean {
    const { termRatio } = this;
    const isMild = termRatio === undefined || termRatio <= MILD_TERM_RATIO;
    if (this.arithmetic === 'f32' && isMild) this.arithmetic = 'fixed';
    else if (termRatio !== undefined) this.delegates = false;
    else return false;
    this.termRatio = undefined;
    return true;
  }

  /** If a probe finds the inverse of M smaller than this, rounding cannot have cost this stage a pivot. */
  safeInverse(order: number): number {
    const summing = this.termRatio === undefined ? 0 : ROUNDING.f32 * Math.max(1, this.termRatio);
    return 1 / (PROBE_MARGIN * order * (ROUNDING[this.arithmetic] + summing));
  }
}

// The interface behind which a device forms a `ConstraintPart`'s summand of M. twins.ts lists the kinds.
import type { Blocks } from '../../cones/product.js';
import type { SchurSummand } from '../../constraints/part.js';
import type { DeviceTriangle } from '../../linalg/webgpu/triangle.js';
import type { Placement } from './placement.js';

/** One summand's buffers on the device. The factor's probe checks what it adds, so it needs no guard of its own. */
export interface DeviceSummand {
  /**
   * Takes the iteration's L_d. Adds the summand's diagonal of M, in f64, and the size s of the terms that each such entry
   * is a sum of: f32 leaves entry (i, j) with an error of about ε √(sᵢ sⱼ).
   */
  prepare(scaling: Blocks, diagonal: Float64Array, termSizes: Float64Array): void;
  /** Adds summand[i, j] × scales[i] × scales[j] × `matrix.one` to the lower triangle, in each slab's f32 `buffer`. */
  addTo(matrix: DeviceTriangle, scales: Float64Array): Promise<void>;
}

export interface Twin<Summand extends SchurSummand = SchurSummand> {
  /** Whether the device can form the summand within the placement's limits, and the host would gain by it. */
  accepts(summand: Summand, placement: Placement): boolean;
  /** What the device would spend on it, in flops of an f32 product that would take as long. */
  deviceFlops(summand: Summand): number;
  create(summand: Summand, placement: Placement): DeviceSummand;
}

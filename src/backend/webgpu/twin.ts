// The interface behind which a device forms a `ConstraintPart`'s share of M. shares.ts lists the kinds.
import type { Blocks } from '../../cones/product.js';
import type { SchurShare } from '../../constraints/part.js';
import type { DeviceTriangle } from '../../linalg/webgpu/triangle.js';
import type { Placement } from './placement.js';

/** One share's buffers on the device. The factor's probe checks what it adds, so it needs no guard of its own. */
export interface DeviceShare {
  /**
   * Takes the iteration's L_d. Adds the share's diagonal of M, in f64, and the size s of the terms that each such entry
   * is a sum of: f32 leaves entry (i, j) with an error of about ε √(sᵢ sⱼ).
   */
  prepare(frame: Blocks, diagonal: Float64Array, termSizes: Float64Array): void;
  /** Adds share[i, j] × scales[i] × scales[j] × `matrix.one` to the lower triangle, in each slab's f32 `buffer`. */
  addTo(matrix: DeviceTriangle, scales: Float64Array): Promise<void>;
}

export interface Twin<Share extends SchurShare = SchurShare> {
  /** Whether the device can form the share within the placement's limits, and the host would gain by it. */
  accepts(share: Share, placement: Placement): boolean;
  create(share: Share, placement: Placement): DeviceShare;
}

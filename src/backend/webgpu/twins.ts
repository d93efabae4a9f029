// The summands of M that a device can form. The twin of a new `ConstraintPart` is registered here.
import { LOW_RANK_TWIN } from './low-rank.js';
import { SPARSE_TWIN } from './sparse.js';
import type { Twin } from './twin.js';

/** By `SchurSummand.kind`. */
export const TWINS: Readonly<Record<string, Twin | undefined>> = { sparse: SPARSE_TWIN, 'low-rank': LOW_RANK_TWIN };

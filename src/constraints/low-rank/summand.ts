import type { SchurSummand } from '../part.js';

/** The entries of M among a block's factored rows. In V-space, row i is Σ signs[k] p pᵀ over the k with owners[k] = i. */
export interface LowRankSummand extends SchurSummand {
  readonly kind: 'low-rank';
  readonly n: number;
  /** Ascending. */
  readonly owners: Int32Array;
  readonly signs: Float64Array;
  /** A row of length n for each p, in the workspace. It is up to date whenever the summand is offered. */
  readonly images: Float64Array;
}

/** With fewer vectors, the host would spend as much on sending them to a device as on their products. */
const LEAST_SENT = 32;

export function isWorthSending({ owners }: LowRankSummand): boolean {
  return owners.length >= LEAST_SENT;
}

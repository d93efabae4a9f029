import type { PackedProblem } from '../problem/packed.js';
import type { Solution } from '../problem/types.js';

/** A problem that is equivalent to an earlier one, and the maps between their points. Both also carry certificates. */
export interface Reduction {
  readonly problem: PackedProblem;
  /** From the earlier problem to this one. */
  reduce(point: Solution): Solution;
  /** From this problem back to the earlier one. */
  restore(point: Solution): Solution;
}

export function unchanged(problem: PackedProblem): Reduction {
  return { problem, reduce: (point) => point, restore: (point) => point };
}

/** `first`, followed by `second` unless that found nothing to do. */
export function chain(first: Reduction, second: Reduction | null): Reduction {
  if (!second) return first;
  return {
    problem: second.problem,
    reduce: (point) => second.reduce(first.reduce(point)),
    restore: (point) => first.restore(second.restore(point)),
  };
}

/** A map of points that treats X and Z block by block, and leaves y alone. */
export function blockwise(
  map: (block: Float64Array, k: number, side: 'X' | 'Z') => Float64Array,
): (point: Solution) => Solution {
  return ({ X, y, Z }) => ({ X: X.map((x, k) => map(x, k, 'X')), y, Z: Z.map((z, k) => map(z, k, 'Z')) });
}

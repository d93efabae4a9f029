// What factored rows cost, from their shape alone. Costs are in flops of a dense f64 product that would take as long.
import type { Factors } from '../../problem/packed.js';

/** Squaring one entry of the vectors' Gram matrix, and adding it to M. */
export const SQUARE_COST = 24;

/** How many real vectors the solver works with. */
function vectorCount({ vectors, isPaired }: Factors): number {
  return (isPaired ? 2 : 1) * vectors.length;
}

/** Longer vectors are copied in for each use, which is little beside a product with them. */
const LONGEST_HELD = 512;

/** Whether the workspace keeps the vectors as given, beside the scaled ones. */
export function areHeld({ vectors }: Factors): boolean {
  return vectors[0].length <= LONGEST_HELD;
}

export function lowRankBytes(factors: Factors): number {
  return (areHeld(factors) ? 16 : 8) * vectorCount(factors) * factors.vectors[0].length;
}

/** One triangle of the Gram matrix of `count` vectors of length n, summed into M. */
export function squaresFlops(count: number, n: number): number {
  return count * (count + 1) * (n + SQUARE_COST / 2);
}

/** Their entries of M: scaling the vectors, and their products with each other. */
export function lowRankFlops(factors: Factors): number {
  const [count, n] = [vectorCount(factors), factors.vectors[0].length];
  return 2 * count * n * n + squaresFlops(count, n);
}

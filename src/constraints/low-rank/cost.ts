// What factored rows cost, from their shape alone.
import type { Factors } from '../../problem/packed.js';

/** The vectors are held twice in the workspace: as given, and scaled. */
export function lowRankBytes({ vectors }: Factors): number {
  return 2 * 8 * vectors.length * vectors[0].length;
}

/** The flops of their entries of M: scaling the vectors, and one triangle of their products with each other. */
export function lowRankFlops({ vectors, isPaired }: Factors): number {
  const [count, n] = [vectors.length, vectors[0].length];
  return 2 * count * n * n + (isPaired ? 2 : 1) * count * (count + 1) * n;
}

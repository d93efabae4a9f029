import { gaussianSource } from './planted.js';
import type { Problem } from './types.js';

/** As in SDPLIB's theta problems, about one pair of vertices in ten is an edge. */
const DENSITY = 0.1;

/** The order of the graph whose problem has m constraints. */
export function lovaszOrder(m: number): number {
  return Math.ceil(Math.sqrt((2 * m) / DENSITY));
}

/**
 * The Lovász number of a random graph with m − 1 edges: maximize the sum of X's entries, with a trace of 1 and zeros
 * at the edges. Its data is sparse, so that factoring the Schur matrix is most of the work.
 */
export function lovaszProblem(m: number, seed: number, n: number = lovaszOrder(m)): Problem {
  const vertices = Array.from({ length: n }, (_, i) => i);
  const pairs = vertices.flatMap((i) => vertices.slice(0, i).map((j) => ({ row: [i], col: [j], value: [1] })));
  const keys = gaussianSource(seed)(pairs.length);
  const bound = keys.slice().sort()[m - 1];
  const edges = pairs.filter((_, k) => keys[k] < bound);
  return {
    blocks: [{ type: 'psd', size: n }],
    C: [new Float64Array(pairs.length + n).fill(-1)],
    A: [{ row: vertices, col: vertices, value: vertices.map(() => 1) }, ...edges].map((matrix) => [matrix]),
    b: [1, ...edges.map(() => 0)],
    convention: { form: 'primal', sign: -1, offset: 0 },
  };
}

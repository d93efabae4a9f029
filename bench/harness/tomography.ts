import { positionOf, triangle } from '../../src/problem/packed.js';
import { gaussianSource } from '../../src/problem/planted.js';
import type { BlockMatrix, Problem } from '../../src/problem/types.js';

const STATE_RANK = 2;
/** The measurements are passed as full matrices. From about n = 100 and m = 500 the solver finds their factors. */
const MEASUREMENT_RANK = 4;
const NOISE = 0.02;

function sumOfOuterProducts(vectors: Float64Array[]): Float64Array {
  const packed = new Float64Array(triangle(vectors[0].length));
  for (const v of vectors) {
    for (let i = 0, at = 0; i < v.length; i++) for (let j = 0; j <= i; j++) packed[at++] += v[i] * v[j];
  }
  return packed;
}

const dot = (x: Float64Array, y: Float64Array): number => x.reduce((sum, value, k) => sum + value * y[k], 0);

/**
 * State tomography with m − 1 noisy measurements E = Σ v vᵀ, each over a few random directions: the real density matrix
 * ρ of order n, with trace 1, that minimizes Σ |E•ρ − outcome|. The second block holds the misfits' two signs.
 */
export function tomographyProblem(n: number, m: number, seed: number): Problem {
  const gaussian = gaussianSource(seed);
  const components = Array.from({ length: STATE_RANK }, () => gaussian(n));
  const trace = components.reduce((sum, component) => sum + dot(component, component), 0);
  const A: BlockMatrix[] = [];
  const b: number[] = [];
  gaussian(m - 1).forEach((noise, i) => {
    const directions = Array.from({ length: MEASUREMENT_RANK }, () => gaussian(n));
    const overlaps = directions.flatMap((v) => components.map((component) => dot(v, component)));
    A.push([sumOfOuterProducts(directions), { row: [2 * i, 2 * i + 1], value: [1, -1] }]);
    b.push(overlaps.reduce((sum, overlap) => sum + overlap ** 2, 0) / trace + NOISE * noise);
  });
  const identity = new Float64Array(triangle(n));
  for (let i = 0; i < n; i++) identity[positionOf(i, i)] = 1;
  const misfits = 2 * (m - 1);
  return {
    blocks: [
      { type: 'psd', size: n },
      { type: 'nonnegative', size: misfits },
    ],
    C: [null, new Float64Array(misfits).fill(1)],
    A: [...A, [identity, null]],
    b: [...b, 1],
  };
}

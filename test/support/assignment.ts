import { gaussianSource } from '../../src/problem/planted.js';

/**
 * The relaxation of a random quadratic assignment problem of size n, over Y = (1, x)(1, x)ᵀ for the n² entries x of a
 * permutation matrix. No feasible Y is definite, so the multipliers grow without bound and M becomes singular.
 */
export function assignmentRelaxation(n: number, seed: number) {
  const gaussian = gaussianSource(seed);
  const range = Array.from({ length: n }, (_, i) => i);
  const [flow, distance] = [0, 1].map(() => {
    const sizes = gaussian(n * n).map((value) => Math.ceil(3 * Math.abs(value)));
    return (i: number, j: number) => (i === j ? 0 : sizes[n * Math.min(i, j) + Math.max(i, j)]);
  });
  const at = (item: number, place: number) => 1 + n * item + place;
  const matrix = (entries: number[][]) => ({
    row: entries.map(([i]) => i),
    col: entries.map(([, j]) => j),
    value: entries.map(([, , value]) => value),
  });
  const [A, b, costs] = [[matrix([[0, 0, 1]])], [1], []];
  const demand = (entries: number[][], value: number) => {
    A.push(matrix(entries));
    b.push(value);
  };
  for (const i of range) {
    demand(
      range.map((p) => [at(i, p), 0, 0.5]),
      1,
    );
    if (i > 0)
      demand(
        range.map((p) => [at(p, i), 0, 0.5]),
        1,
      );
    for (const p of range) {
      demand(
        [
          [at(i, p), at(i, p), 1],
          [at(i, p), 0, -0.5],
        ],
        0,
      );
      for (let q = 0; q < p; q++) {
        demand([[at(i, p), at(i, q), 1]], 0);
        demand([[at(p, i), at(q, i), 1]], 0);
      }
      for (let j = 0; j < i; j++) for (const q of range) costs.push([at(i, p), at(j, q), flow(i, j) * distance(p, q)]);
    }
  }
  return { blocks: [{ type: 'psd', size: n * n + 1 }], C: matrix(costs), A, b };
}

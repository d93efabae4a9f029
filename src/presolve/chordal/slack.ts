// Z as a sum of parts on the cliques. Matrices are laid out as in a `Solution`, with or without imaginary parts.
import { principalPart } from '../../problem/measures/membership.js';
import { type CliqueTree, placesIn, ROOT, separatorFirst } from './clique-tree.js';

/** Adds a matrix to the rows and columns `places` of one of order n. */
function addPart(sum: Float64Array, n: number, places: Int32Array, part: Float64Array): void {
  for (let base = 0, at = 0; at < part.length; base += n * n) {
    for (const i of places) for (const j of places) sum[base + i * n + j] += part[at++];
  }
}

export function sumSlack({ cliques, home }: CliqueTree, parts: readonly Float64Array[], sum: Float64Array): void {
  for (const [k, { vertices }] of cliques.entries()) addPart(sum, home.length, vertices, parts[k]);
}

/**
 * A step of Cholesky's method on a front of order n: subtracts column j's outer product from the rows `rest`.
 * Where Z is not definite the pivot is raised, so that no row loses more than its `diagonal` entry of Z.
 */
function eliminate(front: Float64Array, n: number, j: number, rest: Int32Array, diagonal: Float64Array): void {
  const isComplex = front.length > n * n;
  const re = Float64Array.from(rest, (i) => front[i * n + j]);
  const im = Float64Array.from(rest, (i) => (isComplex ? front[(n + i) * n + j] : 0));
  let pivot = front[j * n + j];
  for (const [p, i] of rest.entries()) pivot = Math.max(pivot, (re[p] ** 2 + im[p] ** 2) / diagonal[i] || 0);
  if (!(pivot > 0)) return;
  for (let p = 0; p < rest.length; p++) {
    for (let q = 0; q < rest.length; q++) {
      const at = rest[p] * n + rest[q];
      front[at] -= (re[p] * re[q] + im[p] * im[q]) / pivot;
      if (isComplex) front[n * n + at] -= (im[p] * re[q] - re[p] * im[q]) / pivot;
    }
  }
}

/** Parts that add up to Z's entries in the cliques, and are PSD if Z is: the terms of its Cholesky factorization. */
export function splitSlack({ cliques, home }: CliqueTree, Z: Float64Array): Float64Array[] {
  const n = home.length;
  const parts = cliques.map(({ vertices }) => principalPart(Z, n, Array.from(vertices)));
  for (let k = cliques.length - 1; k >= 0; k--) {
    const { vertices, separator, parent } = cliques[k];
    if (parent === ROOT) continue;
    const order = separatorFirst(cliques[k]);
    const shared = order.subarray(0, separator.length);
    const front = parts[k].slice();
    const diagonal = Float64Array.from(vertices, (v) => Math.abs(Z[v * (n + 1)]));
    for (let p = order.length - 1; p >= shared.length; p--)
      eliminate(front, order.length, order[p], order.subarray(0, p), diagonal);
    // The clique gives up its Schur complement. The parent has the entries of Z in it already.
    const left = principalPart(front, order.length, Array.from(shared));
    const given = principalPart(Z, n, Array.from(separator));
    addPart(
      parts[k],
      order.length,
      shared,
      left.map((value) => -value),
    );
    const update = left.map((value, at) => value - given[at]);
    addPart(parts[parent], cliques[parent].vertices.length, placesIn(cliques[parent], separator), update);
  }
  return parts;
}

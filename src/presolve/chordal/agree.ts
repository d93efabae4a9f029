// Makes the cliques' parts of X agree on their separators and stay PSD, by changes about as small as they differ by.
import { cholesky } from '../../linalg/dense/cholesky.js';
import { eigen } from '../../linalg/dense/eigen.js';
import { embedHermitian } from '../../problem/measures/membership.js';
import { indexIn } from '../../problem/rows-builder.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { type CliqueTree, separatorFirst } from './clique-tree.js';

/** A part that was left just singular would magnify the rounding in its completion. */
const ROOM = 1.1;

/** What makes a real or Hermitian matrix PSD by its negative eigenvalues alone, or null if it is definite. */
function shortfallOf(ws: Workspace, part: Float64Array, n: number): Float64Array | null {
  const order = part.length / n;
  return ws.scope(() => {
    const [vectors, values] = [ws.temp(order * order), ws.temp(order)];
    const load = (): Float64Array => {
      if (order === n) vectors.set(part);
      else embedHermitian(part, n, vectors);
      return vectors;
    };
    if (cholesky(ws, load(), order)) return null;
    eigen(ws, load(), order, values);
    // The first n columns of the real form are the real parts above the imaginary ones.
    const sum = new Float64Array(part.length);
    for (let e = 0; values[e] < 0; e++) {
      const u = vectors.subarray(e * order, (e + 1) * order);
      for (let i = 0; i < order; i++) for (let j = 0; j < n; j++) sum[i * n + j] -= ROOM * values[e] * (u[i] * u[j]);
    }
    for (let i = 0; i < order - n; i++) {
      for (let j = 0; j <= i; j++) {
        const imaginary = (sum[(n + i) * n + j] - sum[(n + j) * n + i]) / 2;
        [sum[(n + j) * n + i], sum[(n + i) * n + j]] = [-imaginary, imaginary];
      }
    }
    return sum;
  });
}

/** Visits each entry of clique k on its separator, with the first clique that holds it and its place there. */
function forEachShared(
  { cliques, home }: CliqueTree,
  k: number,
  halves: number,
  visit: (at: number, first: number, atFirst: number) => void,
): void {
  const { vertices, separator } = cliques[k];
  const [n, places] = [vertices.length, separatorFirst(cliques[k])];
  for (let p = 0; p < separator.length; p++) {
    for (let q = 0; q < separator.length; q++) {
      const first = Math.max(home[separator[p]], home[separator[q]]);
      const there = cliques[first].vertices;
      const [i, j] = [indexIn(there, separator[p]), indexIn(there, separator[q])];
      for (let half = 0; half < halves; half++)
        visit((half * n + places[p]) * n + places[q], first, (half * there.length + i) * there.length + j);
    }
  }
}

/** Each entry is taken from the first clique that holds it. Where that leaves a part indefinite, X gains its shortfall. */
export function agreeingParts(ws: Workspace, tree: CliqueTree, given: readonly Float64Array[]): Float64Array[] {
  const parts = given.map((part) => part.slice());
  const halves = parts[0].length / tree.cliques[0].vertices.length ** 2;
  const gather = (k: number): void =>
    forEachShared(tree, k, halves, (at, first, atFirst) => {
      parts[k][at] = parts[first][atFirst];
    });
  for (const [k, { vertices, separator }] of tree.cliques.entries()) {
    gather(k);
    const shortfall = separator.length > 0 ? shortfallOf(ws, parts[k], vertices.length) : null;
    if (!shortfall) continue;
    for (let at = 0; at < shortfall.length; at++) parts[k][at] += shortfall[at];
    forEachShared(tree, k, halves, (at, first, atFirst) => {
      parts[first][atFirst] = parts[k][at];
    });
  }
  for (const k of parts.keys()) gather(k);
  return parts;
}

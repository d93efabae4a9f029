// Goemans and Williamson's relaxation of max-cut, on a graph that can be drawn.
import type { Problem } from 'longstep';
import { gaussianSource } from '../../../src/problem/planted.js';
import { decompose } from './spectral.js';
import type { Cut, Graph } from './types.js';

const COLUMNS = 12;
const ROWS = 4;
const SPACING = 76;
const ROUNDINGS = 200;

/** A shaken grid with a diagonal across most cells. The triangles keep any cut from taking every edge. */
export function buildGraph(): Graph {
  const gaussian = gaussianSource(5);
  const graph: Graph = { width: COLUMNS * SPACING, height: ROWS * SPACING, points: [], edges: [] };
  for (let i = 0; i < ROWS * COLUMNS; i++) {
    const [row, column] = [Math.floor(i / COLUMNS), i % COLUMNS];
    const [dx, dy, slant] = gaussian(3).map(Math.tanh);
    graph.points.push([SPACING * (column + 0.5 + dx / 4), SPACING * (row + 0.5 + dy / 4)]);
    if (column > 0) graph.edges.push([i, i - 1]);
    if (row > 0) graph.edges.push([i, i - COLUMNS]);
    if (row > 0 && column > 0 && Math.abs(slant) > 0.35) {
      graph.edges.push(slant > 0 ? [i, i - COLUMNS - 1] : [i - 1, i - COLUMNS]);
    }
  }
  return graph;
}

/** Maximize the sum over the edges of (1 − X[i][j])/2, with X ⪰ 0 and a unit diagonal. */
export function relaxation({ points, edges }: Graph): Problem {
  return {
    blocks: [{ type: 'psd', size: points.length }],
    C: [{ row: edges.map(([i]) => i), col: edges.map(([, j]) => j), value: edges.map(() => 1 / 4) }],
    A: points.map((_, i) => [{ row: [i], col: [i], value: [1] }]),
    b: points.map(() => 1),
    convention: { form: 'primal', sign: -1, offset: edges.length / 2 },
  };
}

/** The best of many cuts by the signs of a Gaussian vector with covariance X. */
export async function roundCut(graph: Graph, X: Float64Array): Promise<Cut> {
  const n = graph.points.length;
  const { values, vectors } = await decompose(X, n);
  const gaussian = gaussianSource(1);
  const cuts = Array.from({ length: ROUNDINGS }, (): Cut => {
    const weights = gaussian(n).map((weight, k) => weight * Math.sqrt(Math.max(0, values[k])));
    const sides = graph.points.map((_, i) => weights.reduce((sum, w, k) => sum + w * vectors[k * n + i], 0) > 0);
    return { graph, sides, size: graph.edges.filter(([i, j]) => sides[i] !== sides[j]).length };
  });
  return cuts.reduce((best, cut) => (cut.size > best.size ? cut : best));
}

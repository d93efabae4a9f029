// Goemans and Williamson's relaxation of max-cut, on a graph that can be drawn.
import type { Problem } from 'longstep';
import { gaussianSource } from '../../../src/problem/planted.js';
import { type Cut, GRID_SHAPE, type Graph } from './types.js';

const SPACING = 76;
const ROUNDINGS = 200;
/** X is factored until what is left of its unit diagonal is this small, or it has this many columns. */
const [LEAST_PIVOT, MOST_COLUMNS] = [1e-4, 100];

/** A shaken grid with a diagonal across most cells. The triangles keep any cut from taking every edge. */
export function buildGraph(rows: number): Graph {
  const columns = GRID_SHAPE * rows;
  const gaussian = gaussianSource(5);
  const graph: Graph = { width: columns * SPACING, height: rows * SPACING, points: [], edges: [] };
  for (let i = 0; i < rows * columns; i++) {
    const [row, column] = [Math.floor(i / columns), i % columns];
    const [dx, dy, slant] = gaussian(3).map(Math.tanh);
    graph.points.push([SPACING * (column + 0.5 + dx / 4), SPACING * (row + 0.5 + dy / 4)]);
    if (column > 0) graph.edges.push([i, i - 1]);
    if (row > 0) graph.edges.push([i, i - columns]);
    if (row > 0 && column > 0 && Math.abs(slant) > 0.35) {
      graph.edges.push(slant > 0 ? [i, i - columns - 1] : [i - 1, i - columns]);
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

/** The columns of Cholesky's factor with pivoting, which are few where X has low rank. */
function factorOf(X: Float64Array, n: number): Float64Array[] {
  const columns: Float64Array[] = [];
  const left = Float64Array.from({ length: n }, (_, i) => X[i * (n + 1)]);
  while (columns.length < MOST_COLUMNS) {
    const pivot = left.reduce((best, value, i) => (value > left[best] ? i : best), 0);
    if (!(left[pivot] > LEAST_PIVOT)) break;
    const root = Math.sqrt(left[pivot]);
    const column = left.map((_, i) => columns.reduce((rest, c) => rest - c[i] * c[pivot], X[pivot * n + i]) / root);
    for (let i = 0; i < n; i++) left[i] -= column[i] ** 2;
    columns.push(column);
  }
  return columns;
}

/** The best of many cuts by the signs of a Gaussian vector with covariance X. */
export function roundCut(graph: Graph, X: Float64Array): Cut {
  const columns = factorOf(X, graph.points.length);
  const gaussian = gaussianSource(1);
  const cuts = Array.from({ length: ROUNDINGS }, (): Cut => {
    const weights = gaussian(columns.length);
    const sides = graph.points.map((_, i) => weights.reduce((sum, w, k) => sum + w * columns[k][i], 0) > 0);
    return { graph, sides, size: graph.edges.filter(([i, j]) => sides[i] !== sides[j]).length };
  });
  return cuts.reduce((best, cut) => (cut.size > best.size ? cut : best));
}

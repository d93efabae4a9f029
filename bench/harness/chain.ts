// Problems with a sparse Schur matrix and a known optimum. Each block meets only a few of the constraints.
import { gaussianSource } from '../../src/problem/planted.js';
import type { Block, Problem } from '../../src/problem/types.js';

/** A block, the constraints that it meets, and how many entries each has in it. */
export interface Link extends Block {
  readonly constraints: readonly number[];
  readonly entries: number;
}

interface Entries {
  readonly block: number[];
  readonly row: number[];
  readonly col: number[];
  readonly value: number[];
}

type Gaussian = (length: number) => Float64Array;

/** Strictly complementary X and Z, each in full. */
function complementary({ type, size: n }: Block, gaussian: Gaussian): [Float64Array, Float64Array] {
  const u = gaussian(n);
  if (type === 'free') return [u, new Float64Array(n)];
  if (type === 'nonnegative') return [u.map((v) => (v > -1 ? 2 + v : 0)), u.map((v) => (v > -1 ? 0 : -v))];
  if (type === 'second-order') {
    const length = Math.hypot(...u.subarray(1));
    return [u.map((v, i) => (i === 0 ? 1 : v / length)), u.map((v, i) => (i === 0 ? 1 : -v / length))];
  }
  // The projections on the first and the last columns of the reflection along u.
  const factor = 2 / u.reduce((sum, v) => sum + v * v, 0);
  const q = (i: number, k: number): number => Number(i === k) - factor * u[i] * u[k];
  const x = new Float64Array(n * n);
  for (let k = 0; k < n / 2; k++) for (let at = 0; at < n * n; at++) x[at] += q(Math.floor(at / n), k) * q(at % n, k);
  return [x, x.map((v, at) => Number(at % (n + 1) === 0) - v)];
}

export function linkedProblem(links: readonly Link[], m: number, seed: number): { problem: Problem; optimum: number } {
  const gaussian = gaussianSource(seed);
  const y = gaussian(m);
  const b = new Float64Array(m);
  const A = Array.from(y, (): Entries => ({ block: [], row: [], col: [], value: [] }));
  const C = links.map((link, k) => {
    const { type, size: n, constraints, entries } = link;
    const [x, cost] = complementary(link, gaussian);
    const places = type === 'psd' ? (n * (n + 1)) / 2 : n;
    for (const [r, i] of constraints.entries()) {
      const values = gaussian(entries + 1);
      // Rows start at different places, so that all are used, and go on from a random one.
      const jump = Math.floor(Math.abs(values[entries]) * 1e6);
      for (const [e, place] of [
        ...new Set(values.subarray(1).map((_, e) => (r + e * jump + e * e) % places)),
      ].entries()) {
        const row = type === 'psd' ? Math.floor((Math.sqrt(8 * place + 1) - 1) / 2) : place;
        const col = type === 'psd' ? place - (row * (row + 1)) / 2 : place;
        A[i].block.push(k);
        A[i].row.push(row);
        A[i].col.push(col);
        A[i].value.push(values[e]);
        for (const at of new Set(type === 'psd' ? [row * n + col, col * n + row] : [place])) {
          b[i] += values[e] * x[at];
          cost[at] += values[e] * y[i];
        }
      }
    }
    return cost;
  });
  const blocks = links.map(({ type, size }) => ({ type, size }));
  return { problem: { blocks, C, A, b }, optimum: b.reduce((sum, value, i) => sum + value * y[i], 0) };
}

/** The constraints from ≤ i < to that are below m. */
export function span(from: number, to: number, m: number): number[] {
  return Array.from({ length: Math.min(to, m) - from }, (_, i) => from + i);
}

/** PSD blocks of order n in a row. Each has 4n constraints, and shares half of them with either neighbour. */
export function chainProblem(n: number, m: number, seed: number): { problem: Problem; optimum: number } {
  const links = Array.from({ length: Math.ceil(m / (2 * n)) + 1 }, (_, k): Link => {
    return { type: 'psd', size: n, constraints: span(Math.max(0, 2 * n * (k - 1)), 2 * n * (k + 1), m), entries: 3 };
  });
  return linkedProblem(links, m, seed);
}

// Problems whose constraints force X or Z to be singular.
import { expect, it } from 'vitest';
import { phaseRetrievalProblem } from '../../bench/harness/factored.js';
import { psd } from '../support/problems.js';
import { seeded } from '../support/random.js';
import { expectValue, solveChecked, solveOnCpu } from '../support/solving.js';

const tabulate = (n: number, entry: (i: number, j: number) => number) =>
  Float64Array.from({ length: n * n }, (_, at) => entry(Math.floor(at / n), at % n));

/** H a H, for the reflection H along u. */
function reflected(a: Float64Array, u: number[]): Float64Array {
  const n = u.length;
  const scale = 2 / u.reduce((sum, value) => sum + value * value, 0);
  const h = (i: number, j: number) => Number(i === j) - scale * u[i] * u[j];
  const entry = (i: number, j: number) =>
    a.reduce((sum, value, at) => sum + h(i, Math.floor(at / n)) * value * h(at % n, j), 0);
  return tabulate(n, (i, j) => entry(Math.max(i, j), Math.min(i, j)));
}

it.each([
  [3, 1],
  [4, 2],
  [6, 2],
  [8, 5],
  [12, 11],
])('minimizes over a face of order %i, of rank %i, that a dense constraint hides', async (n, rank) => {
  const random = seeded(n);
  const u = Array.from({ length: n }, random.normal);
  // On the face, C is diag(1, 2, …). Its entries that lead off the face make the dual optimum unattained.
  const C = tabulate(n, (i, j) => (i === j ? i + 1 : Math.max(i, j) >= rank ? Math.sin(i * j + i + j) : 0));
  const S = tabulate(n, (i, j) => (i === j && i >= rank ? i : 0));
  const A = [[reflected(S, u)], [tabulate(n, (i, j) => Number(i === j))]];
  const result = await solveChecked(
    { blocks: [psd(n)], C: [reflected(C, u)], A, b: Float64Array.of(0, 1) },
    { tolerance: 1e-6 },
  );
  expectValue(result.objective, 1, 1e-4);
});

it.each([
  ['[[y, 1], [1, 0]]', [0, 1, 1, 0], [[-1, 0, 0, 0]]],
  ['the same, in small units', [0, 1e-6, 1e-6, 0], [[-1, 0, 0, 0]]],
  [
    'a chain that moderate points nearly meet',
    [0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0],
    [
      [0, 0, -1, 0, 0, -1, 0, 0, -1, 0, 0, 0, 0, 0, 0, 0],
      [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, -1, 0, 0, 0, 0, 0],
      [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, -1],
    ],
  ],
])('claims no solution for a weakly infeasible LMI with no objective: %s', async (_, C, A) => {
  const problem = { blocks: [psd(Math.sqrt(C.length))], C: [C], A: A.map((a) => [a]), b: A.map(() => 0) };
  for (const method of ['predictor-corrector', 'long-step']) {
    expect((await solveOnCpu(problem, { method })).status).toBeOneOf(['stalled', 'dual-infeasible']);
  }
});

it.each([
  [80, 2],
  [120, 1],
])('starts Z low enough for a tight tolerance where it stays large, at order %i', async (n, seed) => {
  const { problem, optimum } = phaseRetrievalProblem(n, 5 * n, seed, false);
  const { status, objective } = await solveOnCpu(problem, { tolerance: 1e-10, precision: 'f64' });
  expect(status).toBe('optimal');
  expectValue(objective, optimum);
});

it.each([
  [1, -3, -2],
  [3, -3, -1],
  [1, -3, -5],
])('finds the one ray (1, 2, 2) on the edge of a rotated cone, with the cost (%i, %i, %i)', async (...cost) => {
  const blocks = [{ type: 'rotated-second-order', size: 3 }] as const;
  const result = await solveOnCpu({ blocks, C: [cost], A: [[[2, 1, -2]]], b: [0] });
  expect(result.status).toBe('dual-infeasible');
});

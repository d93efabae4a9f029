// Optima that can be derived, through each method and precision.
import { describe, expect, it } from 'vitest';
import { plantedProblem } from '../../src/problem/planted.js';
import { withSpectrum } from '../support/oracle.js';
import { block, EVERY_CONE, feasibleProblem, psd, unit } from '../support/problems.js';
import { expectValue, METHODS, solveChecked, solveOnCpu } from '../support/solving.js';

const range = (n: number) => Array.from({ length: n }, (_, i) => i);
const cycle = (n: number) => range(n).map((i) => [i, (i + 1) % n]);
const PETERSEN = range(5).flatMap((i) => [
  [i, (i + 1) % 5],
  [i, i + 5],
  [i + 5, ((i + 2) % 5) + 5],
]);
const entry = (i: number, j: number) => [{ row: [i], col: [j], value: [1] }];

/** Its optimum is minus the Lovász number. */
function lovasz(n: number, edges: number[][]) {
  const A = [unit([psd(n)]), ...edges.map(([i, j]) => entry(i, j))];
  return { blocks: [psd(n)], C: [new Float64Array(n * n).fill(-1)], A, b: A.map((_, i) => Number(i === 0)) };
}

/** Its optimum is minus the relaxation's bound on the cut of a cycle, less n/2. */
function cycleCut(n: number) {
  const C = [{ row: range(n), col: cycle(n).map(([, j]) => j), value: range(n).map(() => 0.25) }];
  return { blocks: [psd(n)], C, A: range(n).map((i) => entry(i, i)), b: range(n).map(() => 1) };
}

/** Its optimum is the least eigenvalue of C. */
const leastEigenvalue = (own, C) => ({ blocks: [own], C: [C], A: [unit([own])], b: [1] });

const PAULI_SUM = {
  re: [
    [1, 2],
    [2, -1],
  ],
  im: [
    [0, -2],
    [2, 0],
  ],
};
/** The distance from (1, 2, 3) to the plane 2u − v + 2w = 0, with (u, v, w) free. */
const DISTANCE = {
  blocks: [block('second-order', 4), block('free', 3)],
  C: [[1, 0, 0, 0], null],
  A: [
    ...range(3).map((i) => [
      { row: [i + 1], value: [1] },
      { row: [i], value: [1] },
    ]),
    [null, [2, -1, 2]],
  ],
  b: [1, 2, 3, 0],
};
/** The least x₀ + 4x₁ with 2 x₀ x₁ ≥ 6². */
const HYPERBOLA = { blocks: [block('rotated-second-order', 3)], C: [[1, 4, 0]], A: [[[0, 0, 1]]], b: [6] };

const KNOWN = [
  { name: 'the Lovász number of C₅', problem: lovasz(5, cycle(5)), optimum: -Math.sqrt(5) },
  { name: 'the Lovász number of the Petersen graph', problem: lovasz(10, PETERSEN), optimum: -4 },
  { name: 'the cut bound of C₇', problem: cycleCut(7), optimum: -3.5 * Math.cos(Math.PI / 7) },
  { name: 'the cut bound of C₁₀₁', problem: cycleCut(101), optimum: -50.5 * Math.cos(Math.PI / 101) },
  { name: 'an eigenvalue', problem: leastEigenvalue(psd(5), withSpectrum([3, -7, 1, 0, -6.9], 1)), optimum: -7 },
  { name: 'a repeated eigenvalue', problem: leastEigenvalue(psd(4), withSpectrum([2, 2, 2, 5], 2)), optimum: 2 },
  { name: 'a complex eigenvalue', problem: leastEigenvalue(block('hermitian', 2), PAULI_SUM), optimum: -3 },
  { name: 'a distance to a plane', problem: DISTANCE, optimum: 2 },
  { name: 'a point of a hyperbola', problem: HYPERBOLA, optimum: 12 * Math.SQRT2 },
];

describe.each(METHODS)('%s', (method) => {
  it.each(KNOWN)('finds $name', async ({ problem, optimum }) => {
    const result = await solveOnCpu(problem, { method, tolerance: 1e-8 });
    expect(result.status).toBe('optimal');
    expectValue(result.objective, optimum, 1e-7);
    expectValue(result.dualObjective, optimum, 1e-7);
    for (const { centrality } of result.history) expect(centrality).toBeGreaterThanOrEqual(0.3);
  });

  it.each([
    ['auto', 1e-8],
    ['f32', 1e-4],
    ['split', 1e-8],
    ['f64', 1e-8],
  ])('solves a planted dense problem with precision %s, to %d', async (precision, tolerance) => {
    const { problem, optimum } = plantedProblem(24, 90, 7);
    const result = await solveOnCpu(problem, { method, precision, tolerance });
    expect(result.status).toBe('optimal');
    expectValue(result.objective, optimum, 10 * tolerance);
    const used = result.history.map((iteration) => iteration.precision);
    if (precision === 'auto') expect(used[0]).toBe('f32');
    else expect([...new Set(used)]).toEqual([precision]);
  });

  it.each(EVERY_CONE)('solves random problems with a $type block', async (own) => {
    for (const seed of [1, 2, 3]) {
      await solveChecked(feasibleProblem([own], 2, seed).problem, { method });
      await solveChecked(feasibleProblem([psd(3), own, own], 3 * seed, seed).problem, { method });
    }
  });

  it.each(['auto', 'split', 'f64'])('solves every cone at once beside dense blocks, in %s', async (precision) => {
    const { problem } = feasibleProblem([psd(14), ...EVERY_CONE, block('hermitian', 7)], 60, 4);
    await solveChecked(problem, { method, precision });
  });

  it('solves the smallest block of each cone', async () => {
    const blocks = EVERY_CONE.map(({ type }) => block(type, type === 'rotated-second-order' ? 2 : 1));
    await solveChecked(feasibleProblem(blocks, 3, 1).problem, { method });
  });
});

it('returns a Hermitian block as its real parts and then its imaginary parts', async () => {
  const { X } = await solveOnCpu(leastEigenvalue(block('hermitian', 2), PAULI_SUM));
  // The projector (I − C/3)/2.
  for (const [at, value] of [1, -1, -1, 2, 0, 1, -1, 0].entries()) expect(X[0][at]).toBeCloseTo(value / 3, 5);
});

it('finds the same optimum on several threads', async () => {
  const { problem, optimum } = plantedProblem(60, 300, 2);
  const result = await solveOnCpu(problem, { threads: 3 });
  expect(result.status).toBe('optimal');
  expectValue(result.objective, optimum);
});

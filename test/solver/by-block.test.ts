// Large data in one block must hide no violation in another.
import { describe, expect, it } from 'vitest';
import { certificateError } from '../../src/methods/measure.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { worstBlock } from '../../src/problem/measures/block-errors.js';
import { measure, worstError } from '../../src/problem/measures/dimacs.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import { tabulate } from '../support/oracle.js';
import { block, EVERY_CONE, feasibleProblem, mapData, psd } from '../support/problems.js';
import { seeded } from '../support/random.js';
import { expectValue, solveOnCpu } from '../support/solving.js';

const array = (...values: number[]) => Float64Array.from(values);
const SOLVED = ['optimal', 'near-optimal', 'optimal-value'];

async function errorsAt(problem, point) {
  const ws = await Workspace.create();
  const packed = packProblem(problem);
  const { errors } = measure(ws, packed, point);
  const worst = worstBlock(ws, packed, point, errors);
  ws.dispose();
  return { six: worstError(errors), ...worst };
}

/** AᵀP + PA ⪯ −decay·I and margin·I ⪯ P ⪯ bound·I as (D), for a dense A whose first mode has the rate `first`. */
function lyapunov(n: number, seed: number, first: number, margin: number, decay: number, bound: number) {
  const random = seeded(seed);
  const u = tabulate(n, 1, random.normal);
  const scale = 2 / u.reduce((sum, value) => sum + value * value, 0);
  const product = (p, q) => tabulate(n, n, (i, j) => u.reduce((sum, _, k) => sum + p[i * n + k] * q[k * n + j], 0));
  const H = tabulate(n, n, (i, j) => Number(i === j) - scale * u[i] * u[j]);
  const T = tabulate(n, n, (i, j) => (i < j ? random.normal() : i > j ? 0 : i === 0 ? first : -1 - random.uniform()));
  const system = product(product(H, T), H);
  const A = [];
  for (let p = 0; p < n; p++) {
    for (let q = 0; q <= p; q++) {
      const E = tabulate(n, n, (i, j) => Number((i === p && j === q) || (i === q && j === p)));
      const EA = product(E, system);
      A.push([tabulate(n, n, (i, j) => EA[i * n + j] + EA[j * n + i]), E.map((value) => -value), E]);
    }
  }
  const C = [-decay, -margin, bound].map((size) => tabulate(n, n, (i, j) => (i === j ? size : 0)));
  return { blocks: [psd(n), psd(n), psd(n)], C, A, b: new Float64Array(A.length) };
}

/** The same problem with its PSD blocks written along the diagonal of one. */
function asOneBlock(problem) {
  const n = problem.blocks[0].size;
  const order = n * problem.blocks.length;
  const join = (parts) => [
    tabulate(order, order, (i, j) =>
      Math.floor(i / n) === Math.floor(j / n) ? parts[Math.floor(i / n)][(i % n) * n + (j % n)] : 0,
    ),
  ];
  return { blocks: [psd(order)], C: join(problem.C), A: problem.A.map(join), b: problem.b };
}

describe('a point', () => {
  it('is caught where it misses one row of a diagonal block beside a large one', async () => {
    const problem = { blocks: [block('nonnegative', 2)], C: [[-1, 1e9]], A: [[[-1, 1]]], b: [0] };
    const at = (y: number) => ({ X: [array(0, 0)], y: array(y), Z: [array(Math.max(0, y - 1), 1e9 - y)] });
    expect(await errorsAt(problem, at(1))).toMatchObject({ six: 0, error: 0 });
    const { six, error, place } = await errorsAt(problem, at(0.999));
    expect(six).toBeLessThan(1e-11);
    expect(error).toBeGreaterThan(1e-5);
    expect(place).toBe('row 1 of block 1');
  });

  it('is caught where it misses a constraint, or leaves a cone, beside a large constraint', async () => {
    const blocks = [block('nonnegative', 3)];
    const problem = { blocks, C: [null], A: [[[1, 0, 1]], [[1, -1, 0]]], b: [1e9, 1] };
    const at = (x: number, slack: number) => ({ X: [array(x, slack, 1e9 - x)], y: array(0, 0), Z: [array(0, 0, 0)] });
    expect((await errorsAt(problem, at(1, 0))).error).toBe(0);
    for (const point of [at(0.9, 0), at(0.9, -0.1)]) {
      const { six, error, place } = await errorsAt(problem, point);
      expect(six).toBeLessThan(1e-9);
      expect(error).toBeGreaterThan(1e-3);
      expect(place).toBe('constraint 2');
    }
  });

  it.each([0, 1e-17])('may miss a bound of %d that binds, by the tolerance', async (bound) => {
    const problem = { blocks: [block('nonnegative', 2)], C: [[-bound, 1]], A: [[[-1, 1]]], b: [-1] };
    const point = { X: [array(1, 0)], y: array(-1e-8), Z: [array(0, 1)] };
    expect((await errorsAt(problem, point)).error).toBe(0);
  });
});

it('takes no rounding beside a huge direction of no cost for a ray', async () => {
  // x₁ + x₂ = 0 costs nothing, and beside it x₀ = −1 misses its constraint by all of its size.
  const problem = packProblem({ blocks: [block('free', 3)], C: [[1, 0, 0]], A: [[[1, 1, 1]], [[0, 1, 1]]], b: [0, 0] });
  const ws = await Workspace.create();
  const ray = { X: [array(-1, 2 ** 53, -(2 ** 53))], y: array(0, 0), Z: [array(0, 0, 0)] };
  expect(certificateError(ws, problem, 'dual', ray)).toBeGreaterThan(0.1);
  ws.dispose();
});

describe('a Lyapunov inequality with an idle bound', () => {
  const cases = [
    [3, 1e-8, 1e-8, 1],
    [4, 1e-9, 0, 1],
    [5, 1e-6, 1e-6, 1e3],
    [2, 1, 1, 1e9],
    [4, 1e-11, 1e-11, 1e-2],
    [3, 1e-3, 0, 1e7],
  ];

  it.each(cases)('is not solved if unstable: order %i, margins %d and %d, bound %d', async (n, ...sizes) => {
    const problem = lyapunov(n, n, 0.3, sizes[0], sizes[1], sizes[2]);
    for (const form of [problem, asOneBlock(problem)]) {
      expect((await solveOnCpu(form)).status).toBeOneOf(['dual-infeasible', 'stalled']);
    }
  });

  it.each(cases)('is solved if stable: order %i, margins %d and %d, bound %d', async (n, ...sizes) => {
    expect((await solveOnCpu(lyapunov(n, n, -0.3, sizes[0], sizes[1], sizes[2]))).status).toBe('optimal');
  });
});

describe('a block with tiny data', () => {
  it.each([1e-30, 1e-120, 1e-200])('is not taken for zero at %d', async (size) => {
    const blocks = [block('nonnegative', 1), psd(2)];
    const tiny = [size, size / 2, size / 2, size];
    const needsX = { blocks, C: [[1], null], A: [[[-1], tiny]], b: [1] };
    const boundsY = { blocks, C: [[1], tiny], A: [[[-1], tiny]], b: [1] };
    for (const [problem, value] of [
      [needsX, 0],
      [boundsY, 1],
    ] as const) {
      const result = await solveOnCpu(problem);
      expect(result.status).toBe('optimal');
      expectValue(result.objective, value);
    }
  });

  it.each(EVERY_CONE.map(({ type }, k) => [type, k] as const))('keeps the optimum if it is %s', async (_, k) => {
    const { problem } = feasibleProblem(EVERY_CONE, 12, k + 1);
    const { objective } = await solveOnCpu(problem);
    const result = await solveOnCpu(mapData(problem, (part, at) => part.map((v) => (at === k ? v * 1e-170 : v))));
    expect(result.status).toBeOneOf(SOLVED);
    expectValue(result.objective, objective);
  });
});

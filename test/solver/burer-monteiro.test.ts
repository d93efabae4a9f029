// The low-rank method beside path-following, and the checks of large blocks that it relies on.
import { describe, expect, it } from 'vitest';
import { coneViolation } from '../../src/problem/measures/membership.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import { expectValue, refusal, solveOnCpu } from '../support/solving.js';

const method = 'burer-monteiro';
const range = (n: number) => Array.from({ length: n }, (_, i) => i);

function generator(seed: number) {
  let state = 7919 * seed + 13;
  return () => {
    state = (state * 48271) % 2147483647;
    return (2 * state) / 2147483647 - 1;
  };
}

/** A random C on each block, with `degree` entries a row, and diagonals that are fixed, capped or kept in a range. */
function diagonalProblem({ blocks, degree, bounds, seed, cost = 1, size = 1, split = false }) {
  const random = generator(seed);
  const C = { block: [], row: [], col: [], value: [], imag: [] };
  const [A, b] = [[], []];
  let slacks = 0;
  const constrain = (k: number, i: number, sign: number, value: number) => {
    const at = sign === 0 ? [i] : [i, slacks++];
    A.push({ block: [k, blocks.length].slice(0, at.length), row: at, col: at, value: [2, sign].slice(0, at.length) });
    b.push(value * size);
  };
  blocks.forEach(({ type, size: n }, k) => {
    for (const i of range(n)) {
      for (const j of range(i + 1)) {
        if (j < i && (Math.abs(random()) > degree / n || (split && i % 3 !== j % 3))) continue;
        const entry = [k, i, j, cost * (random() + (i === j ? 1 : 0)), type === 'psd' || i === j ? 0 : cost * random()];
        for (const [at, list] of Object.values(C).entries()) list.push(entry[at]);
      }
      const most = 2 + random();
      constrain(k, i, bounds === 'fixed' ? 0 : 1, most);
      if (bounds === 'range') constrain(k, i, -1, most * (0.3 + 0.6 * random()));
    }
  });
  return { blocks: slacks > 0 ? [...blocks, { type: 'nonnegative', size: slacks }] : blocks, C, A, b };
}

const psd = (size: number) => ({ type: 'psd', size });
const hermitian = (size: number) => ({ type: 'hermitian', size });

async function expectSame(problem, options = {}) {
  const result = await solveOnCpu(problem, { method, ...options });
  expect([result.status, result.method], result.message).toEqual(['optimal', method]);
  expectValue(result.objective, (await solveOnCpu(problem, { method: 'predictor-corrector' })).objective);
  return result;
}

describe.each(['fixed', 'capped', 'range'])('with a diagonal that is %s', (bounds) => {
  it.each([
    ['a sparse block', { blocks: [psd(45)], degree: 4 }],
    ['a Hermitian block', { blocks: [hermitian(20)], degree: 6 }],
    ['several blocks, down to order 1', { blocks: [psd(7), hermitian(5), psd(1), psd(2)], degree: 3 }],
    ['a disconnected graph', { blocks: [psd(40)], degree: 5, split: true }],
  ])('agrees with path-following on %s', async (_, shape) => {
    for (const seed of [1, 2]) await expectSame(diagonalProblem({ ...shape, bounds, seed }));
  });
});

it('multiplies a dense C as such, with the same answer on any number of threads', async () => {
  const problem = diagonalProblem({ blocks: [psd(150), hermitian(90)], degree: 150, bounds: 'fixed', seed: 3 });
  const result = await expectSame(problem);
  expect((await solveOnCpu(problem, { method, threads: 2 })).y).toEqual(result.y);
});

it.each([
  [1e-8, 1],
  [1e8, 1e-8],
  [1e-8, 1e-8],
  [1e8, 1e8],
])('finds the same optimum with C times %d and b times %d', async (cost, size) => {
  const shape = { blocks: [psd(30)], degree: 5, bounds: 'range', seed: 4 };
  const { objective } = await expectSame(diagonalProblem(shape));
  const scaled = await solveOnCpu(diagonalProblem({ ...shape, cost, size }), { method });
  expect(scaled.status).toBe('optimal');
  expectValue(scaled.objective / (cost * size), objective);
});

it('adds columns when the optimum has a higher rank than it starts with', async () => {
  // C = I − P for the projection P on the span of a tight frame of unit vectors, whose Gram matrix has the value 0.
  const [n, rank] = [256, 20];
  const random = generator(5);
  const columns = range(rank).map(() => range(n).map(random));
  for (let round = 0; round < 40; round++) {
    for (const i of range(n)) {
      const length = Math.hypot(...columns.map((column) => column[i]));
      for (const column of columns) column[i] /= length;
    }
    for (const [k, column] of columns.entries()) {
      for (const other of [...columns.slice(0, k), column]) {
        const overlap = other.reduce((sum, value, i) => sum + value * column[i], 0);
        for (const i of range(n))
          column[i] = other === column ? column[i] / Math.sqrt(overlap) : column[i] - overlap * other[i];
      }
    }
  }
  const C = range(n).map((i) =>
    range(n).map((j) => Number(i === j) - columns.reduce((sum, c) => sum + c[i] * c[j], 0)),
  );
  const A = range(n).map((i) => [{ row: [i], col: [i], value: [1] }]);
  const result = await solveOnCpu({ blocks: [psd(n)], C: [C], A, b: range(n).map(() => 1) }, { method });
  expect(result.status).toBe('optimal');
  expect(Math.abs(result.objective)).toBeLessThan(1e-6);
});

it('takes a fixed trace, and constraints given as factors', async () => {
  const C = [
    [
      [2, 1, 0],
      [1, 2, 0],
      [0, 0, 4],
    ],
  ];
  const factors = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  const result = await solveOnCpu({ blocks: [psd(3)], C, A: [[{ factors }]], b: [3] }, { method });
  expect(result.status).toBe('optimal');
  expectValue(result.objective, 3);
});

it('starts from an earlier answer, and stops at a limit with a feasible point', async () => {
  const problem = diagonalProblem({ blocks: [psd(60), hermitian(12)], degree: 4, bounds: 'range', seed: 6 });
  const cold = await solveOnCpu(problem, { method });
  expect((await expectSame(problem, { start: cold })).iterations).toBeLessThan(cold.iterations);
  const short = await solveOnCpu(problem, { method, maxIterations: 3 });
  expect(short).toMatchObject({ status: 'iteration-limit', iterations: 3 });
  expect(Math.max(...short.errors.slice(0, 4))).toBeLessThan(1e-12);
  expect(
    short.history.flatMap(Object.values).filter((value) => typeof value === 'number' && !Number.isFinite(value)),
  ).toEqual([]);
  expect((await solveOnCpu(problem, { method, signal: AbortSignal.abort() })).status).toBe('aborted');
});

it('is chosen for a large graph and not for a small one', async () => {
  const graph = (n: number) => diagonalProblem({ blocks: [psd(n)], degree: 5, bounds: 'fixed', seed: 7 });
  expect(await solveOnCpu(graph(400))).toMatchObject({ status: 'optimal', method });
  expect(await solveOnCpu(graph(20))).toMatchObject({ status: 'optimal', method: 'predictor-corrector' });
});

it.each([
  [
    'an entry off the diagonal',
    [
      [
        [1, 1],
        [1, 0],
      ],
      [
        [0, 0],
        [0, 1],
      ],
    ],
    [1, 1],
    /constraint 1 has an entry off the diagonal/,
  ],
  [
    'an unbounded entry',
    [
      [
        [1, 0],
        [0, 0],
      ],
    ],
    [1],
    /nothing bounds diagonal entry 2 of block 1/,
  ],
  [
    'a negative diagonal',
    [
      [
        [1, 0],
        [0, 0],
      ],
      [
        [0, 0],
        [0, 1],
      ],
    ],
    [1, -1],
    /constraint 2 does not confine/,
  ],
])('is refused on %s, which auto leaves to path-following', async (_, rows, b, reason) => {
  const problem = {
    blocks: [psd(2)],
    C: [
      [
        [1, 0],
        [0, 1],
      ],
    ],
    A: rows.map((row) => [row]),
    b,
  };
  expect(await refusal(problem, { method })).toMatchObject({ field: 'method', message: expect.stringMatching(reason) });
  expect((await solveOnCpu(problem)).status).toBe(b[1] < 0 ? 'primal-infeasible' : 'optimal');
});

describe('the distance of a large block from its cone', () => {
  const n = 300;
  const full = (entry) => Float64Array.from({ length: n * n }, (_, at) => entry(Math.floor(at / n), at % n));
  const isNext = (i: number, j: number) => (i + 1) % n === j;
  const wave = (i: number, j: number) => (2 * Math.PI * (i - j)) / n;
  async function violation(block, ...parts) {
    const ws = await Workspace.create();
    const found = coneViolation(ws, [block], [Float64Array.from(parts.flatMap((part) => [...part]))], 'X');
    ws.dispose();
    return found;
  }

  it.each([1e-9, 1e-3, 3])('is bracketed on a sparse matrix whose lowest eigenvalue is −%d', async (lowest) => {
    const real = await violation(
      psd(n),
      full((i, j) => (i === j ? 2 - lowest : -(isNext(i, j) || isNext(j, i)))),
    );
    const turned = full((i, j) => Number(isNext(i, j)) - Number(isNext(j, i)));
    const complex = await violation(
      hermitian(n),
      full((i, j) => (i === j ? 2 - lowest : 0)),
      turned,
    );
    for (const found of [real, complex]) {
      expect(found).toBeGreaterThan(0.9999 * lowest);
      expect(found).toBeLessThan(1.0101 * lowest);
    }
  });

  it('is rounding on a Gram matrix, and no less than a small negative eigenvalue beside one', async () => {
    const [re, im] = [Math.cos, Math.sin].map((part) => full((i, j) => part(wave(i, j))));
    expect(await violation(psd(n), re)).toBeLessThan(1e-11);
    expect(await violation(hermitian(n), re, im)).toBeLessThan(1e-11);
    const dented = full((i, j) => Math.cos(wave(i, j)) - 1e-8 / n);
    expect(await violation(psd(n), dented)).toBeCloseTo(1e-8, 11);
  });
});

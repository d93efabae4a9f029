// A sparse M against a dense one, on problems with a known optimum.
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { chainProblem, type Link, linkedProblem, span } from '../../bench/harness/chain.js';
import { expectValue, METHODS, solveOnCpu } from '../support/solving.js';

const forced = vi.hoisted(() => ({ route: 'auto' }));
vi.mock('../../src/constraints/schur-pattern.js', async (original) => {
  const real: typeof import('../../src/constraints/schur-pattern.js') = await original();
  const routes = { auto: real.chooseSparseSchur, sparse: real.sparseElimination, dense: () => null };
  return { ...real, chooseSparseSchur: (problem) => routes[forced.route](problem) };
});

/** The result, and how M was factored if any step was taken. */
async function solveBy(route: string, problem, options = {}) {
  forced.route = route;
  let elimination = null;
  const result = await solveOnCpu(problem, options, ({ constraints }) => {
    elimination = constraints.route.elimination ?? null;
  });
  forced.route = 'auto';
  if (route !== 'auto' && result.iterations > 0) expect(elimination !== null).toBe(route === 'sparse');
  return { ...result, elimination };
}

const M = 240;
const all = span(0, M, M);
const every = (step: number, width: number, link: Omit<Link, 'constraints'>, m = M): Link[] =>
  Array.from({ length: Math.ceil(m / step) }, (_, k) => ({
    ...link,
    constraints: span(step * k, step * k + width, m),
  }));

const BASES: Record<string, Link[]> = {
  'small PSD blocks': every(8, 16, { type: 'psd', size: 5, entries: 3 }),
  'a few larger PSD blocks': every(60, 70, { type: 'psd', size: 16, entries: 4 }),
  'small cones': every(2, 6, { type: 'second-order', size: 4, entries: 2 }),
  'a linear program': every(3, 7, { type: 'nonnegative', size: 6, entries: 3 }),
};
const EXTRAS: Record<string, Link[]> = {
  'dense columns': [{ type: 'nonnegative', size: 3, constraints: all, entries: 3 }],
  'a large cone': [{ type: 'second-order', size: M + 1, constraints: all, entries: 1 }],
  'a cone of dense columns': [{ type: 'second-order', size: 3, constraints: all, entries: 2 }],
  'free variables': every(6, 9, { type: 'free', size: 1, entries: 1 }),
  'dense free variables': [{ type: 'free', size: 2, constraints: all, entries: 2 }],
  'a constraint on many free variables': every(3, 4, { type: 'free', size: 1, entries: 1 }).map((link, k) => ({
    ...link,
    constraints: k === 0 ? link.constraints : [0, ...link.constraints],
  })),
};

/** Adds a constraint: Σ weight × A[i], with `excess` on its right-hand side. */
function withCombination(problem, terms: [number, number][], excess = 0) {
  const sums = new Map<string, number>();
  for (const [i, weight] of terms) {
    const { block, row, col, value } = problem.A[i];
    for (const e of value.keys()) {
      const key = `${block[e]} ${row[e]} ${col[e]}`;
      sums.set(key, (sums.get(key) ?? 0) + weight * value[e]);
    }
  }
  const [block, row, col] = [0, 1, 2].map((at) => [...sums.keys()].map((key) => Number(key.split(' ')[at])));
  const b = terms.reduce((sum, [i, weight]) => sum + weight * problem.b[i], excess);
  return { ...problem, A: [...problem.A, { block, row, col, value: [...sums.values()] }], b: [...problem.b, b] };
}

/** Adds a block of one variable: `factor` times that of block k, with `extraCost`. */
function withCopy(problem, k: number, type: string, factor: number, extraCost = 0) {
  const A = problem.A.map((a) => {
    const e = a.block.indexOf(k);
    if (e < 0) return a;
    const block = [...a.block, problem.blocks.length];
    return { block, row: [...a.row, 0], col: [...a.col, 0], value: [...a.value, factor * a.value[e]] };
  });
  const C = [...problem.C, [factor * problem.C[k][0] + extraCost]];
  return { ...problem, blocks: [...problem.blocks, { type, size: 1 }], A, C };
}

it('the sparse and dense routes take the same path to the optimum', async () => {
  const shapes = fc.record({
    base: fc.constantFrom(...Object.keys(BASES)),
    extras: fc.subarray(Object.keys(EXTRAS), { maxLength: 3 }),
    seed: fc.nat(1e6),
  });
  const property = fc.asyncProperty(shapes, async ({ base, extras, seed }) => {
    const { problem, optimum } = linkedProblem([...BASES[base], ...extras.flatMap((name) => EXTRAS[name])], M, seed);
    const [sparse, dense] = [await solveBy('sparse', problem), await solveBy('dense', problem)];
    expect([sparse.status, dense.status]).toEqual(['optimal', 'optimal']);
    expectValue(sparse.objective, optimum, 1e-5);
    expectValue(sparse.objective, dense.objective, 1e-5);
    // Free variables are eliminated in other coordinates, which gives another start.
    if (extras.some((name) => name.includes('free'))) return;
    for (let k = 0; k < 3; k++) expectValue(sparse.history[k].objective, dense.history[k].objective, 1e-6);
  });
  await fc.assert(property, { seed: 1, numRuns: 16, endOnFailure: true });
});

describe.each(Object.keys(EXTRAS))('%s', (name) => {
  const { problem, optimum } = linkedProblem([...BASES['small cones'], ...EXTRAS[name]], M, 3);

  it.each(METHODS)('leave the factor sparse under %s, cold or warm', async (method) => {
    const cold = await solveBy('sparse', problem, { method });
    expect(cold.elimination.entries).toBeLessThan((M * M) / 8);
    for (const { status, objective } of [cold, await solveBy('sparse', problem, { method, start: cold })]) {
      expect(status).toBe('optimal');
      expectValue(objective, optimum, 1e-5);
    }
  });
});

it.each([
  ['dense columns', { type: 'nonnegative', size: 6, entries: 6 }],
  ['free variables', { type: 'free', size: 6, entries: 6 }],
] as const)('constraints that have nothing but %s are met', async (_, link) => {
  const links = [...BASES['small PSD blocks'], { ...link, constraints: span(0, M + 2, M + 2) }];
  const { problem, optimum } = linkedProblem(links, M + 2, 4);
  const { status, objective, elimination } = await solveBy('sparse', problem);
  expect([status, elimination.longest < M]).toEqual(['optimal', true]);
  expectValue(objective, optimum, 1e-5);
});

describe('free variables', () => {
  const links = [...EXTRAS['free variables'], ...BASES['small PSD blocks']];
  const { problem, optimum } = linkedProblem(links, M, 5);

  it('may be split in two', async () => {
    let split = {
      ...problem,
      blocks: problem.blocks.map((own) => (own.type === 'free' ? { ...own, type: 'nonnegative' } : own)),
    };
    for (const k of EXTRAS['free variables'].keys()) split = withCopy(split, k, 'nonnegative', -1);
    const { status, objective } = await solveBy('sparse', split);
    expect(status).toBe('optimal');
    expectValue(objective, optimum, 1e-5);
  });

  it('may be tied together by constraints whose entries of M vanish, as in a fit with total variation', async () => {
    const n = 200;
    // The least Σ|xᵢ − dᵢ| + 30 Σ|xᵢ − xᵢ₊₁|, with each absolute value a cone of two entries.
    const fits = span(0, n, n).map((i) => ({ block: [0, 1 + i], row: [i, 1], value: [1, -1] }));
    const ties = span(1, n, n).map((i) => ({ block: [0, 0, n + i], row: [i - 1, i, 1], value: [1, -1, -1] }));
    const A = [...fits, ...ties];
    const fit = {
      blocks: [{ type: 'free', size: n }, ...A.map(() => ({ type: 'second-order', size: 2 }))],
      C: [null, ...A.map((_, i) => [i < n ? 1 : 30, 0])],
      A,
      b: A.map((_, i) => (i < n ? Math.sin(i / 20) + Math.sin(i * i) : 0)),
    };
    const [sparse, dense] = [await solveBy('sparse', fit, { precision: 'f64' }), await solveBy('dense', fit)];
    expect(sparse.status).toBe('optimal');
    expectValue(sparse.objective, dense.objective);
  });

  it('may depend on each other, and then can be a ray', async () => {
    const { status, objective } = await solveBy('sparse', withCopy(problem, 7, 'free', 3));
    expect(status).toBe('optimal');
    expectValue(objective, optimum, 1e-5);
    const unbounded = await solveBy('sparse', withCopy(problem, 7, 'free', 3, 1));
    expect(unbounded).toMatchObject({ status: 'dual-infeasible', iterations: 0 });
  });
});

describe.each([
  ['sparse rows', BASES['small cones']],
  [
    'PSD blocks with long columns',
    [...every(120, 140, { type: 'psd', size: 20, entries: 150 }), ...EXTRAS['dense columns']],
  ],
  ['dense columns', [...BASES['small cones'], ...EXTRAS['dense columns'], ...EXTRAS['dense free variables']]],
])('presolve, among %s', (_, links) => {
  const { problem, optimum } = linkedProblem(links, M, 6);
  const near: [number, number][] = [
    [50, 2],
    [51, -0.3],
  ];
  const far = span(100, 104, M).map((i): [number, number] => [i, 1 / i]);

  it('drops dependent constraints', async () => {
    const result = await solveBy('sparse', withCombination(withCombination(problem, near), far));
    expect(result).toMatchObject({ status: 'optimal', warnings: [] });
    expectValue(result.objective, optimum, 1e-5);
    expect(result.elimination.pattern.order).toBe(M);
  });

  it('proves a contradiction by them', async () => {
    const result = await solveBy('sparse', withCombination(problem, near, 1));
    expect(result).toMatchObject({ status: 'primal-infeasible', iterations: 0 });
  });
});

it('the route follows the predicted cost', async () => {
  const options = { maxIterations: 1 };
  expect((await solveBy('auto', chainProblem(6, 60, 1).problem, options)).elimination).toBeNull();
  expect((await solveBy('auto', chainProblem(6, 1200, 1).problem, options)).elimination).not.toBeNull();
  const links = [0, 1, 2].map((k): Link => {
    return { type: 'psd', size: 30, entries: 2, constraints: span(0, 600, 600).filter((i) => i % 3 !== k) };
  });
  expect((await solveBy('auto', linkedProblem(links, 600, 1).problem, options)).elimination).toBeNull();
});

it('more constraints than a dense M could hold get through presolve and a step', async () => {
  const m = 34_000;
  const { problem } = linkedProblem(every(20, 22, { type: 'second-order', size: 30, entries: 2 }, m), m, 1);
  const { status, elimination } = await solveBy('auto', withCombination(problem, [[7, 2]]), { maxIterations: 1 });
  expect([status, elimination.pattern.order]).toEqual(['iteration-limit', m]);
}, 60_000);

it('presolve finds a dependence among thousands of constraints beside a dense M', async () => {
  const m = 2400;
  // Each position is shared by two constraints, so that none is seen at once to be independent.
  const place = (i: number) => [70 + Math.floor((i % m) / 70), (i % m) % 70];
  const A = span(0, m, m).map((i) => {
    const [row, col] = [0, 1].map((at) => [place(i)[at], place(i + 1)[at]]);
    return { row, col, value: [1, -1] };
  });
  const problem = { blocks: [{ type: 'psd', size: 105 }], C: [null], A, b: A.map((_, i) => Number(i === 0)) };
  const result = await solveBy('auto', problem, { method: 'predictor-corrector' });
  expect(result).toMatchObject({ status: 'primal-infeasible', iterations: 0 });
});

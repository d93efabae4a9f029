// Constraints given as factors, against the same problems multiplied out.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cycle, expand, factoredProblem, randomFactors, reflected } from '../support/factored.js';
import { apply, block, EVERY_CONE, psd, unit } from '../support/problems.js';
import { seeded } from '../support/random.js';
import { expectEarned, expectValue, METHODS, solveChecked, solveOnCpu } from '../support/solving.js';

/** Solves a problem that has factors, and checks the answer on its full matrices. */
async function solveFactored(problem, status = 'optimal') {
  const multiplied = (a) => a.map((part, k) => (part.factors ? expand(problem.blocks[k], part) : part));
  const full = { ...problem, C: multiplied(problem.C), A: problem.A.map(multiplied), b: Float64Array.from(problem.b) };
  const result = await solveOnCpu(problem);
  expectEarned(full, result, status);
  return result;
}

describe.each([
  { name: 'real', blocks: [psd(12)], kinds: cycle([1, 2, 3], 25) },
  { name: 'Hermitian', blocks: [block('hermitian', 7)], kinds: cycle([1, 2], 20) },
  { name: 'of a rank above the order', blocks: [psd(5)], kinds: cycle([9, 1], 8) },
  { name: 'beside sparse rows', blocks: [psd(14)], kinds: cycle([2, 'sparse'], 24) },
  { name: 'beside dense and sparse rows', blocks: [psd(14)], kinds: cycle([2, 'dense', 'sparse', 'dense'], 40) },
  { name: 'beside every cone', blocks: [psd(9), ...EVERY_CONE], kinds: cycle([1, 'dense', 3, 'sparse'], 24) },
])('factors, $name', ({ blocks, kinds }) => {
  const { full, factored } = factoredProblem(blocks, kinds, 5);

  it.each(METHODS)('give the optimum of the full matrices under %s, cold or warm', async (method) => {
    const general = await solveChecked(full, { method, precision: 'f64' });
    const cold = await solveOnCpu(factored, { method });
    expectEarned(full, cold);
    expectValue(cold.objective, general.objective);
    expect(Math.abs(cold.iterations - general.iterations)).toBeLessThanOrEqual(2);
    expectEarned(full, await solveOnCpu(factored, { method, start: cold }));
  });
});

/** The paper's path from X = Z = I, which no presolve changes, and the kinds of parts that had rows. */
async function follow(problem, options = {}) {
  const routes = new Set<string>();
  const start = { X: unit(problem.blocks), y: new Float64Array(problem.A.length), Z: unit(problem.blocks) };
  const result = await solveOnCpu(problem, { ...options, method: 'long-step', start }, ({ constraints }) => {
    for (const part of constraints.parts) if (part.flops > 0) routes.add(part.constructor.name);
  });
  expect(result).toMatchObject({ status: 'optimal', warnings: [] });
  const objectives = [...result.history.slice(0, 5), result].map(({ objective }) => objective);
  return { routes: [...routes], objectives };
}

it('the low-rank, sparse and dense routes take the same path', async () => {
  const shapes = fc.record({
    own: fc.constantFrom(psd(24), psd(31), block('hermitian', 15)),
    ranks: fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 10, maxLength: 20 }),
    seed: fc.nat(1e6),
  });
  const property = fc.asyncProperty(shapes, async ({ own, ranks, seed }) => {
    const problems = factoredProblem([own], ranks, seed, 3);
    const data = { C: unit([own]), b: apply(problems.full.A, unit([own])) };
    const [full, factored] = [problems.full, problems.factored].map((problem) => ({ ...problem, ...data }));
    // A reflection fills the matrices, and leaves the path as it is.
    const paths = [await follow(factored), await follow(full), await follow(reflected(full), { precision: 'f64' })];
    expect(paths.map(({ routes }) => routes)).toEqual([['LowRankPart'], ['SparsePart'], ['DensePart']]);
    for (const { objectives } of paths.slice(1))
      for (const [k, value] of objectives.entries()) expectValue(value, paths[0].objectives[k], 1e-4);
  });
  await fc.assert(property, { seed: 1, numRuns: 8 });
});

describe.each([psd(8), block('hermitian', 6)])('presolve, on factors in a $type block', (own) => {
  const { factored } = factoredProblem([own], cycle([1, 2, 'sparse', 'dense'], 12), 2);
  const { A, b } = factored;
  const sumOfTwo = {
    factors: [...A[0][0].factors, ...A[1][0].factors],
    weights: [...A[0][0].weights, ...A[1][0].weights.map((weight) => 2 * weight)],
  };
  const changeVectors = (problem, change) => {
    const changed = (v) => (v.re ? { re: changed(v.re), im: changed(v.im) } : v.map(change));
    const item = ({ factors, weights }) => ({ factors: factors.map(changed), weights });
    return problem.A.map(([a]) => [item(a)]);
  };
  const pure = factoredProblem([own], cycle([1, 2], 8), 3).factored;
  const withFeasible = (rows, C) => {
    const multiplied = rows.map(([a]) => [expand(own, a)]);
    return { blocks: [own], C, A: rows, b: apply(multiplied, unit([own])) };
  };

  it.each([
    ['factors', sumOfTwo],
    ['entries', expand(own, sumOfTwo)],
  ])('drops a dependent constraint given as %s, or proves a contradiction by it', async (_, item) => {
    const withRow = (excess) => ({ ...factored, A: [...A, [item]], b: [...b, b[0] + 2 * b[1] + excess] });
    const result = await solveFactored(withRow(0));
    expectValue(result.objective, (await solveFactored(factored)).objective);
    expect(result.y.filter((value) => value === 0).length).toBe(1);
    expect((await solveFactored(withRow(1), 'primal-infeasible')).iterations).toBe(0);
  });

  it('parts a block that the vectors leave in pieces', async () => {
    const pieces = [(i) => i < 3, (i) => i === 3, (i) => i > 3];
    const rows = pure.A.map((a, r) => changeVectors({ A: [a] }, (value, i) => (pieces[r % 3](i) ? value : 0))[0]);
    await solveFactored(withFeasible(rows, unit([own])));
  });

  it('evens out variables in very different units', async () => {
    const [n, units] = [own.size, (i: number) => 2 ** (5 * i - 15)];
    const even = withFeasible(pure.A, unit([own]));
    const C = even.C.map((part) => part.map((value, at) => value * units(at % n) ** 2));
    const result = await solveOnCpu({ ...even, C, A: changeVectors(pure, (value, i) => value * units(i)) });
    const wanted = await solveFactored(even);
    expectValue(result.objective, wanted.objective);
    expect(result.iterations).toBeLessThanOrEqual(wanted.iterations + 5);
  });

  it('finds each kind of infeasibility, with C as factors too', async () => {
    const [u, v] = randomFactors(own, 2, seeded(1)).factors;
    const problem = { blocks: [own], C: [{ factors: [u], weights: [-1] }], A: [[{ factors: [v] }]] };
    await solveFactored({ ...problem, b: [1] }, 'dual-infeasible');
    await solveFactored({ ...problem, C: unit([own]), b: [-1] }, 'primal-infeasible');
  });
});

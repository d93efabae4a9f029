import { describe, expect, test, vi } from 'vitest';
import { planElimination } from '../../src/linalg/sparse/elimination.js';
import { ListsBuilder } from '../../src/linalg/sparse/lists.js';
import { Clock } from '../../src/methods/clock.js';
import { History } from '../../src/methods/history.js';
import { chordalPathFollowing } from '../../src/methods/path-following/chordal.js';
import { pathFollowing } from '../../src/methods/path-following/method.js';
import { withWorkspace } from '../../src/methods/workspace.js';
import { agreeingParts } from '../../src/presolve/chordal/agree.js';
import { cliqueTree, ROOT } from '../../src/presolve/chordal/clique-tree.js';
import { complete } from '../../src/presolve/chordal/complete.js';
import { decompose } from '../../src/presolve/chordal/decompose.js';
import { asSparseBlock } from '../../src/presolve/chordal/pattern.js';
import { planChordal } from '../../src/presolve/chordal/plan.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { measure } from '../../src/problem/measures/dimacs.js';
import { sideInDebt } from '../../src/problem/measures/margins.js';
import { coneViolation } from '../../src/problem/measures/membership.js';
import { depthOn, piecesOf } from '../../src/problem/measures/pieces.js';
import { checkOptions } from '../../src/solver/options.js';
import { decide } from '../../src/solver/verdict/decide.js';
import { gaussian, gram, maxDifference, tabulate } from '../support/oracle.js';
import { expectValue, solveOnCpu } from '../support/solving.js';
import { GRAPHS, isInCone, residualsOf, sparseProblem } from '../support/sparse-blocks.js';

// Only counts the calls.
vi.mock('../../src/presolve/chordal/complete.js', async (original) => ({
  complete: vi.fn(((await original()) as { complete: typeof complete }).complete),
}));

const ORDER = { real: 200, complex: 110 };
const make = (kind, graph, isComplex = false, seed = 1) =>
  sparseProblem({ kind, graph, n: isComplex ? ORDER.complex : ORDER.real, isComplex, seed });

function jobOf(given, options = {}) {
  const [problem, settings] = [packProblem(given), checkOptions({ backend: 'cpu', threads: 1, ...options })];
  const clock = new Clock(Number.POSITIVE_INFINITY);
  return { problem, settings, clock, history: new History(problem.convention, settings, clock), asPrinted: false };
}

/** The verdict on one method's attempt, with nothing to fall back on. */
async function verdictOf(method, problem) {
  const job = jobOf(problem);
  const { finding } = await method.bid(job).run(null, Number.POSITIVE_INFINITY);
  return decide([finding], { convention: job.problem.convention, tolerance: job.settings.tolerance });
}

const onWholeBlock = pathFollowing('predictor-corrector', 'fallback');
const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

function expectOptimal(problem, point) {
  const { primal, dual, cost, bound, product } = residualsOf(problem, point);
  const [ofB, ofC] = [1 + largest(problem.b), 1 + largest([...problem.C.value, ...problem.C.imag])];
  const gap = Math.max(Math.abs(cost - bound), Math.abs(product)) / (1 + Math.abs(cost) + Math.abs(bound));
  expect(Math.max(primal / ofB, dual / ofC, gap)).toBeLessThan(1.01e-7);
  problem.blocks.forEach((block, k) => {
    expect(isInCone(block, point.X[k], 1e-11)).toBe(true);
    expect(isInCone(block, point.Z[k], 1e-7 * ofC)).toBe(true);
  });
}

function treeFor(graph, n = 120) {
  const block = asSparseBlock(packProblem(sparseProblem({ kind: 'rank-one', graph, n }).problem).blocks[0]);
  const tree = cliqueTree(planElimination({ order: n, cliques: block.edges, borders: new ListsBuilder().finish() }));
  return { block, tree };
}

describe('cliques', () => {
  test.each(Object.keys(GRAPHS))('of the %s hold every edge, and meet earlier ones only in their parent', (graph) => {
    const { block, tree } = treeFor(graph);
    const seen = new Set();
    for (const { vertices, separator, parent } of tree.cliques) {
      expect([...separator]).toEqual([...vertices].filter((v) => seen.has(v)));
      expect(parent === ROOT ? [] : [...tree.cliques[parent].vertices]).toEqual(expect.arrayContaining([...separator]));
      for (const v of vertices) seen.add(v);
    }
    expect(seen.size).toBe(block.size);
    for (let e = 0; e < block.edges.index.length; e += 2) {
      const ends = [...block.edges.index.subarray(e, e + 2)];
      expect([...tree.cliques[Math.max(...ends.map((v) => tree.home[v]))].vertices]).toEqual(
        expect.arrayContaining(ends),
      );
    }
  });

  test('of an arrow do not all hang from one', () => {
    const parents = treeFor('arrow').tree.cliques.map(({ parent }) => parent);
    expect(new Set(parents).size).toBeGreaterThan(parents.length / 3);
  });

  test('are not used for a small block, a dense one, or one that fills in', () => {
    const { problem } = make('rank-one', 'band');
    const n = ORDER.real;
    const entries = gaussian(n, n, 1).map((value, at) => (at % (n + 1) === 0 || value > 1.5 ? 1 : 0));
    const plan = (other) => planChordal(packProblem(other));
    expect(plan(problem)).not.toBeNull();
    expect(plan(sparseProblem({ kind: 'rank-one', graph: 'band', n: 40 }).problem)).toBeNull();
    expect(plan({ ...problem, C: [gram(gaussian(n, 1, 1), n, 1)] })).toBeNull();
    expect(
      plan({ ...problem, C: [entries.map((value, at) => value + entries[(at % n) * n + Math.floor(at / n)])] }),
    ).toBeNull();
  });
});

describe('the completion', () => {
  const inWorkspace = (work) => withWorkspace(jobOf(make('rank-one', 'band').problem), 0, work);
  const n = 120;
  const partsOf = ({ cliques }, X) =>
    cliques.map(({ vertices }) =>
      Float64Array.from([...vertices].flatMap((i) => [...vertices].map((j) => X[i * n + j]))),
    );
  const completed = (tree, parts) => {
    const X = new Float64Array(n * n);
    return inWorkspace((ws) => complete(ws, tree, parts, X)).then(() => X);
  };

  test.each([
    ['band', 1, 1],
    ['grid', 2, 1e-100],
    ['arrow', 1, 1e100],
    ['disconnected', 3, 1],
    ['network', n, 1],
  ])('on the %s keeps the entries of a matrix of rank %i, with zero rows and of size %d', async (graph, rank, size) => {
    const { tree } = treeFor(graph, n);
    const factor = gaussian(n, rank, 2).map((value, at) => (Math.floor(at / rank) % 7 === 0 ? 0 : value));
    const parts = partsOf(tree, gram(factor, n, rank)).map((part) => part.map((value) => (size * value) / rank));
    const X = await completed(tree, parts);
    expect(isInCone({ type: 'psd', size: n }, X, 1e-12 * size)).toBe(true);
    for (const [k, part] of partsOf(tree, X).entries()) expect(maxDifference(part, parts[k])).toBeLessThan(1e-9 * size);
  });

  test('is PSD where singular parts disagree on their separators', async () => {
    const { tree } = treeFor('band', n);
    const v = gaussian(n, 1, 3).map((value) => 1 + 0.1 * value);
    const parts = partsOf(tree, gram(v, n, 1)).map((part, k) => part.map((value) => value * (1 + (k % 2) * 1e-9)));
    const X = await completed(tree, parts);
    expect(isInCone({ type: 'psd', size: n }, X, 1e-12)).toBe(true);
    expect(maxDifference(X, gram(v, n, 1))).toBeLessThan(1e-8);
  });

  test('does not magnify a disagreement once the parts have been made to agree', async () => {
    const { tree } = treeFor('grid', n);
    const given = gram(gaussian(n, 3, 4), n, 3);
    const parts = partsOf(tree, given).map((part, k) => {
      const noise = gram(gaussian(Math.sqrt(part.length), 8, k), Math.sqrt(part.length), 8);
      return part.map((value, at) => value + 1e-11 * noise[at]);
    });
    const X = await completed(tree, await inWorkspace((ws) => agreeingParts(ws, tree, parts)));
    expect(isInCone({ type: 'psd', size: n }, X, 1e-12)).toBe(true);
    for (const [k, part] of partsOf(tree, X).entries()) expect(maxDifference(part, parts[k])).toBeLessThan(5e-9);
  });

  test('is checked part by part, and a negative eigenvalue in any part is found', async () => {
    const order = 600;
    const v = gaussian(order, 1, 5);
    // The even indices are one part of rank one, and the odd ones stand alone.
    const X = gram(v, order, 1).map((value, at) =>
      at % (order + 1) && (at % 2 || Math.floor(at / order) % 2) ? 0 : value,
    );
    const violation = (x) => inWorkspace((ws) => coneViolation(ws, [{ type: 'psd', size: order }], [x], 'X'));
    expect(await violation(X)).toBeLessThan(1e-11);
    expect(await violation(X.with(order + 1, -1e-6))).toBeCloseTo(1e-6, 9);
    expect(await violation(X.with(0, X[0] - 1e-6))).toBeGreaterThan(0.9e-6);
  });
});

test.each([2.001, 1.999])(
  'the depth of a large tridiagonal matrix with %d on its diagonal is bounded closely',
  async (middle) => {
    const n = 300;
    const Z = tabulate(n, n, (i, j) => (i === j ? middle : Number(Math.abs(i - j) === 1)));
    const job = jobOf({ blocks: [{ type: 'psd', size: n }], C: [Z], A: [], b: [] });
    const depth = await withWorkspace(job, 0, (ws) =>
      depthOn(ws, job.problem, piecesOf(job.problem).list[0], [Z], 'Z'),
    );
    const exact = middle - 2 * Math.cos(Math.PI / (n + 1));
    expect(depth).toBeLessThanOrEqual(exact);
    expect(depth).toBeGreaterThan(exact - 0.011 * Math.abs(exact));
  },
);

describe('path-following on cliques agrees with that on the whole block', () => {
  test.each([
    ['interior', 'network', false],
    ['interior', 'arrow', false],
    ['interior', 'disconnected', true],
    ['rank-one', 'grid', false],
    ['rank-one', 'disconnected', false],
    ['rank-one', 'band', true],
    ['no-interior', 'network', false],
    ['no-interior', 'network', true],
  ])('%s, %s, complex: %s', async (kind, graph, isComplex) => {
    const { problem, optimum } = make(kind, graph, isComplex);
    const { status, answer } = await verdictOf(chordalPathFollowing, problem);
    expect(status).toBe('optimal');
    expectOptimal(problem, answer.solution);
    expectValue(answer.primalValue, (await verdictOf(onWholeBlock, problem)).answer.primalValue);
    if (optimum !== undefined) expectValue(answer.primalValue, optimum);
  });

  test.each([
    ['primal-infeasible', 'network', false],
    ['primal-infeasible', 'disconnected', true],
    ['dual-infeasible', 'grid', false],
    ['dual-infeasible', 'network', true],
  ])('%s, %s, complex: %s', async (kind, graph, isComplex) => {
    const { problem } = make(kind, graph, isComplex);
    const { status, answer } = await verdictOf(chordalPathFollowing, problem);
    expect([status, (await verdictOf(onWholeBlock, problem)).status]).toEqual([kind, kind]);
    const { primal, dual, cost, bound } = residualsOf(problem, answer.solution, 0);
    expect(bound - cost).toBeCloseTo(1, 10);
    expect(primal + dual).toBeLessThan(1e-8);
    for (const side of ['X', 'Z']) expect(isInCone(problem.blocks[0], answer.solution[side][0], 1e-10)).toBe(true);
  });
});

describe('a solve', () => {
  test.each(['auto', 'predictor-corrector'])('with %s uses the cliques, and completes X once', async (method) => {
    const { problem } = make('interior', 'network');
    vi.mocked(complete).mockClear();
    const result = await solveOnCpu(problem, { method });
    expect(result).toMatchObject({ status: 'optimal', method: 'predictor-corrector' });
    expect(complete).toHaveBeenCalledTimes(1);
    expectOptimal(problem, result);
  });

  test.each([false, true])(
    'takes a point to the cliques and back, and starts from it; complex: %s',
    async (isComplex) => {
      const { problem } = make('interior', 'grid', isComplex);
      const job = jobOf(problem);
      const { solution, errors } = (await verdictOf(onWholeBlock, problem)).answer;
      const decomposition = decompose(job.problem, planChordal(job.problem));
      await withWorkspace(job, 0, (ws) => {
        const reduced = decomposition.reduce(solution);
        for (const own of [
          measure(ws, decomposition.problem, reduced),
          measure(ws, job.problem, decomposition.restore(ws, reduced)),
        ])
          expect(maxDifference(own.errors, errors)).toBeLessThan(1e-9);
      });
      const nearby = { ...problem, b: problem.b.map((value) => 1.0001 * value) };
      const [cold, warm] = [await solveOnCpu(nearby), await solveOnCpu(nearby, { start: solution })];
      expectOptimal(nearby, warm);
      expect(warm.iterations).toBeLessThan(0.7 * cold.iterations);
    },
  );

  test('of a fit with a tiny datum and slacks of both signs has no margin to look into', async () => {
    const { problem } = make('rank-one', 'band');
    const job = jobOf(problem);
    const { solution, errors } = (await verdictOf(onWholeBlock, problem)).answer;
    const inDebtWith = (signs) => {
      const row = (i, own) => ({
        block: [0, ...own.map(() => 1)],
        row: [i, ...own],
        col: [i, ...own],
        value: [1e-3, ...signs],
      });
      const wider = {
        blocks: [...problem.blocks, { type: 'nonnegative', size: 4 }],
        C: problem.C,
        A: [...problem.A, row(0, [0, 1]), row(1, [2, 3])],
        b: [...problem.b, 1e-9, 1e-3 * solution.X[0][ORDER.real + 1] + 1e-7],
      };
      const slacks = Float64Array.of(0, 1e-3 * solution.X[0][0] - 1e-9, 0, 0);
      const point = {
        X: [solution.X[0], slacks],
        y: Float64Array.of(...solution.y, 0, 0),
        Z: [solution.Z[0], new Float64Array(4)],
      };
      return withWorkspace(job, 0, (ws) => sideInDebt(ws, packProblem(wider), point, errors.with(0, 1e-7)));
    };
    expect([await inDebtWith([1, -1]), await inDebtWith([-1, -1])]).toEqual([undefined, 'primal']);
  });

  test('that runs out of iterations returns a complete point', async () => {
    const { problem } = make('rank-one', 'network');
    const result = await solveOnCpu(problem, { maxIterations: 4, method: 'predictor-corrector' });
    expect(result).toMatchObject({ status: 'iteration-limit', iterations: 4 });
    expect(isInCone(problem.blocks[0], result.X[0], 1e-9)).toBe(true);
  });

  test('goes on to the whole block if the cliques end short', async () => {
    const { problem } = make('rank-one', 'network');
    const spoil = vi.mocked(complete);
    const original = spoil.getMockImplementation();
    spoil.mockImplementation((ws, tree, parts, out) => {
      original(ws, tree, parts, out);
      out[0] += 1e-5;
    });
    try {
      expect((await verdictOf(chordalPathFollowing, problem)).status).toBe('near-optimal');
      expectOptimal(problem, await solveOnCpu(problem, { method: 'predictor-corrector' }));
    } finally {
      spoil.mockImplementation(original);
    }
  });
});

// Each reduction does what it should to the problem, and is undone exactly.
import { describe, expect, it } from 'vitest';
import { presolve, reshape } from '../../src/presolve/presolve.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { unpackBlock } from '../../src/problem/operators.js';
import { forEachEntry, type PackedProblem, packedLength } from '../../src/problem/packed.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import { maxDifference, tabulate } from '../support/oracle.js';
import {
  add,
  apply,
  block,
  combination,
  EVERY_CONE,
  type FullProblem,
  feasibleProblem,
  inner,
  inside,
  mapData,
  psd,
  randomMatrix,
  rescaleVariables,
  times,
  unit,
  withConstraint,
  withDependentRow,
  zeros,
} from '../support/problems.js';
import { seeded } from '../support/random.js';
import { expectValue, METHODS, solveChecked, solveOnCpu } from '../support/solving.js';
import { dot, lowestEigenvalue } from '../support/spectra.js';

const ws = await Workspace.create();
const presolved = (problem: FullProblem) => presolve(ws, reshape(packProblem(problem), false));
const random = (blocks, m: number, density = 1) => feasibleProblem(blocks, m, 1, density).problem;

function written({ blocks, b }: PackedProblem): FullProblem {
  const A = Array.from(b, () => zeros([...blocks]));
  blocks.forEach((own, k) => {
    own.rows.constraints.forEach((i, r) => {
      const packed = new Float64Array(packedLength(own));
      forEachEntry(own.rows, r, (position, value) => (packed[position] = value));
      A[i][k] = unpackBlock(own, packed);
    });
  });
  return { blocks: [...blocks], C: blocks.map((own) => unpackBlock(own, own.cost)), A, b };
}

/** Blocks of orders 3, 2, 1 and 1, interleaved in one of order 7. */
function interleaved(): FullProblem {
  const indices = [[0, 3, 6], [1, 5], [2], [4]];
  const { C, A, b } = random(
    indices.map(({ length }) => psd(length)),
    5,
  );
  const join = (parts: Float64Array[]) => [
    tabulate(7, 7, (i, j) => {
      const k = indices.findIndex((own) => own.includes(i) && own.includes(j));
      return k < 0 ? 0 : parts[k][indices[k].indexOf(i) * indices[k].length + indices[k].indexOf(j)];
    }),
  ];
  return { blocks: [psd(7)], C: join(C), A: A.map(join), b };
}

/** Two free variables, each written as u − ratio × v. */
function split(ratio: number): FullProblem {
  const halves = (part: Float64Array, k: number) =>
    k === 1 ? Float64Array.of(...part, ...part.map((v) => -ratio * v)) : part;
  const blocks = [psd(3), block('nonnegative', 4), block('nonnegative', 2)];
  return { ...mapData(random(blocks.with(1, block('free', 2)), 5), halves), blocks };
}

const sparse = random([psd(5), block('nonnegative', 3)], 4, 0.5);
const dense = random([psd(12)], 20);
const fullRow = (own: FullProblem) => own.b.map((_, i) => Math.sin(i + 1));

const REDUCTIONS = [
  {
    name: '1 × 1 blocks',
    problem: random([psd(1), psd(3), psd(1), block('second-order', 1)], 4),
    shape: 'nonnegative 3, psd 3',
    m: 4,
  },
  { name: 'a block that falls apart', problem: interleaved(), shape: 'nonnegative 2, psd 2, psd 3', m: 5 },
  {
    name: 'several free blocks',
    problem: random([block('free', 1), psd(3), block('free', 2)], 5),
    shape: 'free 3, psd 3',
    m: 5,
  },
  { name: 'split free variables', problem: split(1), shape: 'free 2, nonnegative 2, psd 3', m: 5 },
  { name: 'unequal halves of free variables', problem: split(0.3), shape: 'free 2, nonnegative 2, psd 3', m: 5 },
  { name: 'a Hermitian block', problem: random([block('hermitian', 3)], 4), shape: 'psd 6', m: 4 },
  { name: 'a dense Hermitian block', problem: random([block('hermitian', 8)], 9), shape: 'psd 16', m: 9 },
  { name: 'a rotated cone', problem: random([block('rotated-second-order', 4)], 2), shape: 'second-order 4', m: 2 },
  { name: 'an empty constraint', problem: withDependentRow(sparse, [0, 0, 0, 0]), shape: 'nonnegative 3, psd 5', m: 4 },
  {
    name: 'a repeated constraint',
    problem: withDependentRow(sparse, [0, 1, 0, 0]),
    shape: 'nonnegative 3, psd 5',
    m: 4,
  },
  {
    name: 'a dependent constraint',
    problem: withDependentRow(sparse, [2, 0, -0.1, 7]),
    shape: 'nonnegative 3, psd 5',
    m: 4,
  },
  { name: 'a dependent dense constraint', problem: withDependentRow(dense, fullRow(dense)), shape: 'psd 12', m: 20 },
  { name: 'more constraints than entries', problem: random([psd(3)], 11), shape: 'psd 3', m: 6 },
  {
    name: 'badly scaled blocks',
    problem: rescaleVariables(random([psd(4), block('second-order', 3)], 6), seeded(1), 5),
    shape: 'psd 4, second-order 3',
    m: 6,
  },
];

describe.each(REDUCTIONS)('$name', ({ problem, shape, m }) => {
  const reduction = presolved(problem);
  const reduced = written(reduction.problem);

  it('leaves the expected shape', () => {
    expect(
      reduced.blocks
        .map(({ type, size }) => `${type} ${size}`)
        .sort()
        .join(', '),
    ).toBe(shape);
    expect(reduced.b.length).toBe(m);
    expect(reduction.contradiction).toBeNull();
  });

  it('keeps objectives, products and the cone, and comes back to the same point', () => {
    const source = seeded(2);
    const inReduced = {
      X: inside(reduced.blocks, source, 'X'),
      y: reduced.b.map(source.normal),
      Z: inside(reduced.blocks, source, 'Z'),
    };
    const point = reduction.restore(inReduced);
    expectValue(inner(problem.C, point.X), inner(reduced.C, inReduced.X), 1e-12);
    expectValue(dot(problem.b, point.y), dot(reduced.b, inReduced.y), 1e-12);
    expectValue(dot(apply(problem.A, point.X), point.y), dot(apply(reduced.A, inReduced.X), inReduced.y), 1e-12);
    for (const side of ['X', 'Z'] as const) {
      for (const [k, own] of problem.blocks.entries())
        expect(lowestEigenvalue(own, point[side][k], side) + 0).toBeGreaterThanOrEqual(0);
    }
    const again = reduction.reduce(point);
    expectValue(inner(again.X, again.Z), inner(point.X, point.Z), 1e-12);
    const back = reduction.restore(again);
    const flat = ({ X, y, Z }) => [...X, y, ...Z].flatMap((part) => [...part]);
    expect(maxDifference(flat(back), flat(point))).toBeLessThan(1e-14);
  });

  it.each(METHODS)('is solved on the original data by %s', (method) => solveChecked(problem, { method }));
});

it('moves the multiplier of a dropped constraint onto the others', () => {
  const problem = withDependentRow(sparse, [2, 0, -0.1, 7]);
  const reduction = presolved(problem);
  const nothing = zeros(problem.blocks);
  const y = Float64Array.of(1, 2, 3, 4, 5);
  const moved = reduction.restore(reduction.reduce({ X: nothing, y, Z: nothing })).y;
  const difference = add(combination(nothing, y, problem.A), -1, combination(nothing, moved, problem.A));
  expect(inner(difference, difference)).toBeLessThan(1e-22);
});

it('keeps a constraint that is only nearly dependent, and a pair whose costs do not cancel', () => {
  // The small entries are where the first constraint has none, so they are no rounding errors.
  const near = add(sparse.A[0], 1e-9, randomMatrix(sparse.blocks, seeded(5)));
  expect(presolved(withConstraint(sparse, near, sparse.b[0])).problem.b.length).toBe(5);
  const taxed = split(1);
  taxed.C[1][0] += 1e-9;
  expect(presolved(taxed).problem.blocks.find(({ type }) => type === 'free').size).toBe(1);
});

it.each([
  { name: 'an empty', problem: withDependentRow(sparse, [0, 0, 0, 0], 2) },
  {
    name: 'an empty, beside a huge b,',
    problem: withDependentRow({ ...sparse, b: sparse.b.map((v) => 1e20 * v) }, [0, 0, 0, 0], 2),
  },
  { name: 'a repeated', problem: withDependentRow(sparse, [0, 1, 0, 0], 1e-4) },
  { name: 'a dependent', problem: withDependentRow(sparse, [2, 0, -0.1, 7], -1) },
  { name: 'a dependent dense', problem: withDependentRow(dense, fullRow(dense), 1) },
])('proves $name constraint inconsistent without iterating', async ({ problem }) => {
  expect((await solveChecked(problem, {}, 'primal-infeasible')).iterations).toBe(0);
});

describe.each(METHODS)('%s', (method) => {
  const { problem, start } = feasibleProblem(EVERY_CONE, 9, 2);

  it('solves a problem with no constraints, bounded or not', async () => {
    const bounded = { ...problem, C: start.Z, A: [], b: new Float64Array(0) };
    expectValue((await solveChecked(bounded, { method })).objective, 0);
    await solveChecked({ ...bounded, C: times(-1, start.Z) }, { method }, 'dual-infeasible');
  });

  it('solves problems in which C, b or everything is zero', async () => {
    const [C, b] = [zeros(EVERY_CONE), problem.b.map(() => 0)];
    for (const change of [{ C }, { b }, { C, b }, { C, b, A: problem.A.map(() => C) }]) {
      expectValue((await solveChecked({ ...problem, ...change }, { method })).objective, 0);
    }
  });

  it.each([0, 2, 4, 7])('solves %d equations in four free variables alone', async (m) => {
    await solveChecked(random([block('free', 4)], m), { method });
  });

  it('solves more free variables than constraints, unless their costs leave a ray', async () => {
    const own = random([block('free', 6), psd(3)], 4);
    await solveChecked(own, { method });
    own.C[0][5] += 1;
    await solveChecked(own, { method }, 'dual-infeasible');
  });
});

describe.each([
  { name: 'sparse', base: sparse },
  { name: 'dense', base: dense },
  { name: 'long dense', base: random([psd(30)], 10) },
])('a dependent constraint in $name data', ({ base }) => {
  const printed = (problem: FullProblem, digits: number) => {
    const round = (part: Float64Array) => part.map((value) => Number(value.toPrecision(digits)));
    return { ...mapData(problem, round), b: round(problem.b) };
  };

  it.each([9, 12])('does not move the optimum when printed to %d digits', async (digits) => {
    const problem = printed(withDependentRow(base, fullRow(base)), digits);
    expect(presolved(problem).warnings).toEqual([expect.stringMatching(/follow exactly: A\[\d+\]/)]);
    expectValue((await solveChecked(problem)).objective, (await solveChecked(base)).objective);
  });

  it('is dropped without a warning when exact, and kept when rounded if b disagrees', () => {
    const exact = presolved(withDependentRow(base, fullRow(base)));
    expect([exact.problem.b.length, exact.warnings]).toEqual([base.b.length, []]);
    expect(presolved(printed(withDependentRow(base, fullRow(base), 1), 9)).problem.b.length).toBe(base.b.length + 1);
  });
});

describe.each(METHODS)('large bounds under %s', (method) => {
  const base = random([psd(5), block('second-order', 3)], 8);
  const withSlack = (cost: number, first: number) => ({
    blocks: [...base.blocks, block('nonnegative', 1)],
    C: [...base.C, Float64Array.of(cost)],
    A: base.A.map((a, i) => [...a, Float64Array.of(i === 0 ? first : 0)]),
    b: base.b,
  });

  it.each([1e8, 1e12, 1e20, 1e30])('do not move the optimum, at %d on the trace of X or on y', async (bound) => {
    const { objective } = await solveChecked(base);
    const onTrace = withConstraint(withSlack(0, 0), unit(withSlack(0, 0).blocks), bound);
    for (const problem of [onTrace, withSlack(bound, 1)]) {
      expectValue((await solveChecked(problem, { method })).objective, objective, 1e-5);
    }
  });

  it.each([1e8, 1e12, 1e15])('are still reached, at %d, when they bind', async (bound) => {
    // The largest x with 1 ≤ x ≤ bound, as (P) and as (D).
    const primal = {
      blocks: [block('nonnegative', 3)],
      C: [[-1, 0, 0]],
      A: [[[1, -1, 0]], [[1, 0, 1]]],
      b: [1, bound],
    };
    const dual = { blocks: [block('nonnegative', 2)], C: [[-1, bound]], A: [[[-1, 1]]], b: [1] };
    for (const problem of [primal, dual]) {
      const { status, objective } = await solveOnCpu(problem, { method });
      expect(status).toBe('optimal');
      expectValue(Math.abs(objective), bound);
    }
  });
});

it.each([17, 12, 9])('solves free variables that follow from others to %d digits', async (digits) => {
  const base = random([block('free', 3), psd(5)], 9);
  const widen = (part: Float64Array, k: number) =>
    k > 0
      ? part
      : Float64Array.of(dot(part, [0.3, 1e-3, 0]), ...part, dot(part, [1, Math.PI, -2])).map((v) =>
          Number(v.toPrecision(digits)),
        );
  const problem = { ...mapData(base, widen), blocks: base.blocks.with(0, block('free', 5)) };
  expectValue((await solveChecked(problem)).objective, (await solveChecked(base)).objective);
});

it.each([1e-15, 1e-17, 1e-60, 1e-290])('is not misled by noise of %d in place of zeros', async (size) => {
  for (const density of [0.02, 0.3, 1]) {
    const base = random([psd(8), block('nonnegative', 5)], 15, 0.2);
    const source = seeded(2);
    const noisy = (matrix) => add(matrix, size, randomMatrix(base.blocks, source, density));
    const problem = { ...base, C: noisy(base.C), A: base.A.map(noisy) };
    const [result, clean] = [await solveChecked(problem), await solveChecked(base)];
    expectValue(result.objective, clean.objective);
    expect(result.iterations).toBeLessThanOrEqual(clean.iterations + 1);
  }
});

it('leaves the units alone when better ones would be out of range', async () => {
  const { C, A, b } = random([psd(2)], 1);
  const blocks = [block('nonnegative', 3), psd(2)];
  await solveChecked({ blocks, C: [new Float64Array(3).fill(1e-290), ...C], A: [[new Float64Array(3), ...A[0]]], b });
});

it('solves thousands of tiny blocks', async () => {
  // Block k has the least eigenvalue −k/count, and its trace is tied to that of the other blocks of its group.
  const [count, groups] = [3000, 100];
  const all = Array.from({ length: count }, (_, k) => k);
  const traces = (group: number) => {
    const owners = all.filter((k) => k % groups === group).flatMap((k) => [k, k]);
    const row = owners.map((_, e) => e % 2);
    return { block: owners, row, col: row, value: owners.map(() => 1) };
  };
  const A = all.slice(0, groups).map(traces);
  const problem = { blocks: all.map(() => psd(2)), C: all.map((k) => [0, k / count, 0]), A, b: A.map(() => 1) };
  const result = await solveOnCpu(problem);
  expect(result.status).toBe('optimal');
  expectValue(result.objective, -all.slice(-groups).reduce((sum, k) => sum + k / count, 0));
});

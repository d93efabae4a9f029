// Facial reduction: problems whose constraints hold X or Z on a face of the cone, which exact steps find.
import { describe, expect, it } from 'vitest';
import { Face } from '../../src/presolve/faces/face.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { planFaces } from '../../src/solver/faces/plan.js';
import { claimError, dimacsErrors } from '../support/answers.js';
import { DUAL_FORM, hiddenZero, inVariables, put, staircaseInX, staircaseInZ } from '../support/faces.js';
import { maxDifference, tabulate } from '../support/oracle.js';
import {
  apply,
  block,
  combination,
  EVERY_CONE,
  feasibleProblem,
  inner,
  permuteRows,
  psd,
  rescaleRows,
  rescaleVariables,
  zeros,
} from '../support/problems.js';
import { seeded } from '../support/random.js';
import { expectValue, solveOnCpu } from '../support/solving.js';
import { dot, norm } from '../support/spectra.js';

const array = (...values: number[]) => Float64Array.from(values);
const faceOf = (problem, side: 'primal' | 'dual', effort: 'quick' | 'thorough' = 'quick') =>
  new Face(packProblem(problem), side, effort);
const shapeOf = ({ problem }: Face) => problem.blocks.map(({ type, size }) => `${type} ${size}`);
const full = (blocks, C, A, b) => ({
  blocks,
  C: C.map((part) => array(...part)),
  A: A.map((a) => a.map((part) => array(...part))),
  b: array(...b),
});
const disguised = (problem, seed: number) => {
  const random = seeded(seed);
  return rescaleVariables(rescaleRows(permuteRows(problem, random), random, 3), random, 2);
};

/** The value is right, and the errors and the status are those of the point on the caller's data. */
async function expectSolved(problem, value: number, statuses = ['optimal', 'near-optimal', 'optimal-value']) {
  const result = await solveOnCpu(problem);
  expect(result.status, result.message).toBeOneOf(statuses);
  expectValue(result.objective, value);
  const errors = dimacsErrors(problem, result);
  const worst = Math.max(...errors.map(Math.abs));
  expect(maxDifference(result.errors, errors)).toBeLessThan(1e-7 + worst);
  if (result.status !== 'optimal-value') expect(worst).toBeLessThan(result.status === 'optimal' ? 1.5e-7 : 1e-4);
  return result;
}

const optimumOf = async (problem) => (await solveOnCpu(problem, { tolerance: 1e-9 })).objective;

describe.each(['psd', 'hermitian'] as const)('a staircase in a %s block', (type) => {
  describe.each([
    ['X', staircaseInX, 'primal'],
    ['Z', staircaseInZ, 'dual'],
  ] as const)('of %s', (_, make, side) => {
    it.each([1, 2, 3, 9])('of %i steps keeps its value, whichever side is reported', async (depth) => {
      const { core, problem } = make(type, 3, depth, depth);
      const face = faceOf(problem, side);
      expect([face.rounds, shapeOf(face)[0]]).toEqual([depth, `${type} 3`]);
      const value = await optimumOf(core);
      await expectSolved(problem, value, depth === 1 ? ['optimal', 'near-optimal'] : undefined);
      await expectSolved({ ...problem, convention: DUAL_FORM }, value);
      await expectSolved({ ...disguised(problem, depth), convention: { ...DUAL_FORM, form: side } }, value);
    });

    it.each([2, 3, 8])('of %i steps that ends in a contradiction is infeasible', async (depth) => {
      const problem = disguised(make(type, 3, depth, depth, -1).problem, depth);
      const result = await solveOnCpu(problem);
      expect(result.status).toBe(`${side}-infeasible`);
      expect(result.certificateError).toBeLessThan(1e-8);
      expect(result.iterations).toBe(0);
      // Either way the equations of a certificate hold on the caller's data.
      if (side === 'primal') {
        expectValue(dot(problem.b, result.y), 1, 1e-12);
        expect(norm(combination(result.Z, result.y, problem.A)[0])).toBeLessThan(1e-12 * norm(result.Z[0]));
      } else {
        expectValue(inner(problem.C, result.X), -1, 1e-12);
        expect(norm(apply(problem.A, result.X))).toBeLessThan(1e-9 * norm(result.X[0]));
      }
      if (claimError(problem, result) > 1e-8) expect(result.message).toMatch(/measured on a face/);
    });
  });

  it.each(['free', 'pairs'] as const)('is found where X is written as y, with %s for equations', async (equations) => {
    const { core, problem } = staircaseInX(type, 3, 4, 5);
    await expectSolved(inVariables(problem, equations), await optimumOf(core));
    const infeasible = inVariables(staircaseInX(type, 3, 4, 5, -1).problem, equations);
    expect((await solveOnCpu(infeasible)).status).toBe('primal-infeasible');
  });
});

describe('a moment relaxation whose optimum needs huge moments', () => {
  it.each([
    [2, 1],
    [3, 0.25],
    [5, 9],
    [12, 1],
    [40, 3],
  ])('has the value 0 at order %i with a = %d', async (order, a) => {
    const problem = disguised(hiddenZero(order, a), order);
    await expectSolved(problem, 0);
    const result = await expectSolved({ ...problem, convention: DUAL_FORM }, 0);
    if (order > 3)
      expect([result.status, result.message]).toEqual(['optimal-value', expect.stringMatching(/on a face/)]);
  });

  it('takes a round for each row, and no exact arithmetic', () => {
    const face = faceOf(hiddenZero(60, 1), 'primal');
    expect([face.rounds, face.isUnfinished, shapeOf(face)]).toEqual([119, false, ['psd 1', 'psd 1']]);
  });
});

describe('a gap between the two sides', () => {
  const gap = full(
    [psd(3)],
    [[1, 0, 0, 0, 0, 0, 0, 0, 0]],
    [[[0, 0, 0, 0, 1, 0, 0, 0, 0]], [[1, 0, 0, 0, 0, 1, 0, 1, 0]]],
    [0, 1],
  );

  it('gives the value of the side that is reported', async () => {
    await expectSolved(gap, 1);
    await expectSolved({ ...gap, convention: DUAL_FORM }, 0);
  });

  it('does not give the value of the other side where only that one has a face in sight', async () => {
    // X₁₁ = 0 is the difference of two constraints here, so the face of (P) is hidden.
    const hidden = { ...gap, A: [combination(gap.A[0], [1], [gap.A[1]]), gap.A[1]], b: array(1, 1) };
    expect(planFaces(packProblem(hidden), 'quick').faces.map(({ side }) => side)).toEqual(['dual']);
    const { status, objective } = await solveOnCpu(hidden);
    if (status !== 'stalled') expectValue(objective, 1);
  });
});

describe('second-order cones and nonnegative entries', () => {
  const soc = [block('second-order', 3), block('nonnegative', 2)];
  const rotated = [block('rotated-second-order', 4), block('nonnegative', 2)];
  const cases = {
    'a cone held at its tip': [
      full(
        soc,
        [
          [0, 1, 5],
          [1, 2],
        ],
        [
          [
            [2, 1, 1],
            [1, 0],
          ],
          [
            [0, 3, 0],
            [1, 1],
          ],
        ],
        [0, 3],
      ),
      6,
    ],
    'a cone held on a ray': [
      full(
        soc,
        [
          [0, 1, 7],
          [0, 1],
        ],
        [
          [
            [5, 3, -4],
            [1, 0],
          ],
          [
            [1, 0, 0],
            [0, -1],
          ],
        ],
        [0, 5],
      ),
      25,
    ],
    'a cone held on an axis': [
      full(
        soc,
        [
          [1, 1, 7],
          [0, 1],
        ],
        [
          [
            [1, -1, 0],
            [1, 0],
          ],
          [
            [1, 0, 0],
            [0, -1],
          ],
        ],
        [0, 5],
      ),
      10,
    ],
    'a rotated cone held on an axis': [
      full(
        rotated,
        [
          [0, 2, 1, 1],
          [0, 1],
        ],
        [
          [
            [1, 0, 0, 0],
            [0, 0],
          ],
          [
            [0, 1, 4, 0],
            [0, 1],
          ],
        ],
        [0, 3],
      ),
      3,
    ],
    'a rotated cone held on a ray': [
      full(
        rotated,
        [
          [1, 0, 1, 2],
          [0, 1],
        ],
        [
          [
            [1, 18, 6, 0],
            [1, 0],
          ],
          [
            [0, 1, 0, 0],
            [0, -1],
          ],
        ],
        [0, 1],
      ),
      12,
    ],
    'entries that uncover a cone': [
      full(
        soc,
        [
          [0, 1, 0],
          [0, 1],
        ],
        [
          [
            [0, 0, 0],
            [1, 0],
          ],
          [
            [1, -1, 0],
            [-1, 0],
          ],
          [
            [1, 0, 1],
            [0, 0],
          ],
        ],
        [0, 0, 2],
      ),
      2,
    ],
  } as const;

  it.each(Object.entries(cases))('%s', async (_, [problem, value]) => {
    expect(faceOf(problem, 'primal').isCurved).toBe(true);
    await expectSolved(problem, value, ['optimal', 'near-optimal']);
    for (const equations of ['free', 'pairs'] as const) {
      const written = inVariables(problem, equations);
      expect(faceOf(written, 'dual').isCurved).toBe(true);
      await expectSolved(written, value);
    }
  });

  it('finds the weak infeasibility of x₀ = x₁ with x₂ = 1', async () => {
    const problem = full([soc[0]], [[0, 0, 0]], [[[1, -1, 0]], [[0, 0, 1]]], [0, 1]);
    expect((await solveOnCpu(problem)).status).toBe('primal-infeasible');
    expect((await solveOnCpu(inVariables(problem, 'free'))).status).toBe('primal-infeasible');
  });

  it('finds that ‖(3, 4, y)‖ ≤ 5 leaves only y = 0', async () => {
    const problem = {
      ...full([block('second-order', 4)], [[5, 3, 4, 0]], [[[0, 0, 0, 1]]], [1]),
      convention: DUAL_FORM,
    };
    expect(faceOf(problem, 'dual').rounds).toBe(1);
    await expectSolved(problem, 0);
  });

  it('follows a long chain of entries', () => {
    const n = 5000;
    const A = Array.from({ length: n }, (_, i) =>
      i > 0 ? { row: [i - 1, i], value: [-1, 1] } : { row: [0], value: [1] },
    );
    const face = faceOf({ blocks: [block('nonnegative', n + 1)], C: [null], A, b: new Float64Array(n) }, 'primal');
    expect([face.rounds, shapeOf(face)]).toEqual([n, ['nonnegative 1']]);
  });
});

describe('a semidefinite constraint with b = 0', () => {
  /** Unambiguous discrimination: the largest ⟨a|E|a⟩ with ⟨v|E|v⟩ = 0 and a trace of 1 is ‖a‖² − |⟨v|a⟩|²/‖v‖². */
  it.each([
    ['psd', 'integers'],
    ['psd', 'any numbers'],
    ['hermitian', 'integers'],
    ['hermitian', 'any numbers'],
  ] as const)('confines a %s block to its null space, as factors of %s', async (type, numbers) => {
    const [n, random] = [5, seeded(3)];
    const draw = () => tabulate(n, 1, () => (numbers === 'integers' ? random.below(7) - 3 : random.normal()));
    const [a, v] = [0, 1].map(() => ({ re: draw(), im: type === 'psd' ? new Float64Array(n) : draw() }));
    const given = (vector) => (type === 'psd' ? vector.re : vector);
    const product = (p, q) => Math.hypot(dot(p.re, q.re) + dot(p.im, q.im), dot(p.re, q.im) - dot(p.im, q.re));
    const identity = { row: [0, 1, 2, 3, 4], col: [0, 1, 2, 3, 4], value: [1, 1, 1, 1, 1] };
    const C = [{ factors: [given(a)], weights: [-1] }];
    const problem = { blocks: [block(type, n)], C, A: [[{ factors: [given(v)] }], [identity]], b: [0, 1] };
    expect(shapeOf(faceOf(problem, 'primal'))).toEqual([type === 'psd' ? 'psd 4' : 'psd 8']);
    const result = await solveOnCpu(problem);
    expect(result.status).toBeOneOf(['optimal', 'near-optimal']);
    expectValue(result.objective, product(v, a) ** 2 / product(v, v) - product(a, a));
  });

  const partition = (n: number) => {
    const random = seeded(n);
    const C = new Float64Array(n * n);
    for (let i = 0; i < n; i++) put(C, n, i, random.below(n), 1);
    const A = [
      [tabulate(n, n, () => 1)],
      ...Array.from({ length: n }, (_, at) => [tabulate(n, n, (i, j) => Number(i === at && j === at))]),
    ];
    return { blocks: [psd(n)], C: [C], A, b: Float64Array.from(A, (_, i) => Number(i > 0)) };
  };

  it('gives a graph partition the value that the whole problem has', async () => {
    const problem = partition(12);
    const result = await expectSolved(problem, await optimumOf({ ...problem, convention: DUAL_FORM }));
    expect(Math.abs(result.X[0].reduce((sum, value) => sum + value, 0))).toBeLessThan(1e-12);
  });

  it('is left alone in a large problem, until a solve has fallen short', () => {
    const problem = packProblem(partition(120));
    expect(planFaces(problem, 'quick')).toMatchObject({ isUrgent: false, isUnfinished: true });
    expect(shapeOf(planFaces(problem, 'thorough').faces[0])).toEqual(['psd 119']);
  });
});

it.each(['psd', 'hermitian'] as const)(
  'finds the fidelity of a pure state in the corner of a %s block',
  async (type) => {
    // The largest real part of tr W with [[aa*, W], [W*, I]] ⪰ 0 is ‖a‖.
    const [n, blocks] = [3, [block(type, 6)]];
    const [re, im] = [[3, 5, 7], type === 'psd' ? [0, 0, 0] : [1, 0, -2]];
    const C = zeros(blocks);
    const [A, b] = [[], []];
    for (let i = 0; i < n; i++) {
      put(C[0], 6, n + i, n + i, 1);
      for (let j = 0; j < n; j++) {
        put(C[0], 6, i, j, re[i] * re[j] + im[i] * im[j], im[i] * re[j] - re[i] * im[j]);
        for (const part of type === 'psd' ? [0] : [0, 1]) {
          A.push(zeros(blocks));
          put(A.at(-1)[0], 6, i, n + j, part - 1, part);
          b.push(Number(i === j && part === 0));
        }
      }
    }
    const problem = { blocks, C, A, b: array(...b), convention: DUAL_FORM };
    expect(faceOf(problem, 'dual').rounds).toBe(1);
    await expectSolved(problem, Math.hypot(...re, ...im));
  },
);

describe('nothing is reduced on a guess', () => {
  const withRow = (a: number[], b = 0) => ({
    blocks: [psd(2)],
    C: [[1, 0, 0, 1]],
    A: [[a], [[1, 0, 0, 1]]],
    b: [b, 1],
  });

  it('tells singular from definite, and takes neither for a matrix that may be rounded', () => {
    const shapes = [1, 1.001, 1 + 2 ** -52, 1 + 1e-9, 1 - 2 ** -53].map((corner) => {
      const face = faceOf(withRow([1, 1, 1, corner]), 'primal');
      return [face.rounds, face.contradiction !== null];
    });
    expect(shapes).toEqual([
      [1, false],
      [1, true],
      [0, false],
      [0, false],
      [0, false],
    ]);
  });

  it('takes no tiny number for zero', () => {
    expect(faceOf(withRow([1, 0, 0, 0], 1e-90), 'primal').rounds).toBe(0);
    expect(faceOf(withRow([1, 1e-90, 1e-90, 0]), 'primal').rounds).toBe(0);
    expect(faceOf({ blocks: [psd(2)], C: [[1e-90, 0, 0, 1]], A: [[[0, 1, 1, 0]]], b: [1] }, 'dual').rounds).toBe(0);
  });

  it('draws nothing from equations that differ only by rounding', () => {
    const blocks = [psd(2), block('free', 2)];
    const problem = {
      blocks,
      C: [[0, 1, 1, 0], null],
      A: [
        [
          [-1, 0, 0, 0],
          [0.1, 0.3],
        ],
        [
          [0, 0, 0, -1],
          [-0.7, -2.1],
        ],
      ],
      b: [-1, -1],
    };
    expect(faceOf(problem, 'dual').rounds).toBe(0);
  });

  it.each([0.1, 0.3, 1])('finds no face in a strictly feasible problem of density %d', (density) => {
    for (let seed = 1; seed <= 10; seed++) {
      const { problem } = feasibleProblem(EVERY_CONE, 10, seed, density);
      expect(planFaces(packProblem(problem), 'thorough').faces).toEqual([]);
    }
  });
});

it('keeps one history and its limits, and continues from its own result', async () => {
  const { core, problem } = staircaseInX('psd', 4, 3, 1);
  const seen: number[] = [];
  const result = await solveOnCpu(problem, { onIteration: ({ iteration }) => seen.push(iteration) });
  expect(seen).toEqual(result.history.map((_, at) => at + 1));
  const stopped = await solveOnCpu(problem, { maxIterations: 3 });
  expect([stopped.status, stopped.iterations, stopped.X[0].length]).toEqual(['iteration-limit', 3, 49]);
  expectValue((await solveOnCpu(problem, { start: stopped })).objective, await optimumOf(core));
});

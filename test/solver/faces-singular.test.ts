// Faces that singular data exposes, and data that only looks as if it did.
import { describe, expect, it } from 'vitest';
import { packProblem } from '../../src/problem/input/pack.js';
import { planFaces } from '../../src/solver/faces/plan.js';
import { array, expectSolved, faceOf, optimumOf, shapeOf } from '../support/face-checks.js';
import { DUAL_FORM, put } from '../support/faces.js';
import { tabulate } from '../support/oracle.js';
import { block, EVERY_CONE, feasibleProblem, psd, zeros } from '../support/problems.js';
import { seeded } from '../support/random.js';
import { expectValue, solveOnCpu } from '../support/solving.js';
import { dot } from '../support/spectra.js';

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

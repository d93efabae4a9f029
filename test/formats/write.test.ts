import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readProblem } from '../../src/formats/read.js';
import { conversionEffects, writeProblem, writeProblemChunks } from '../../src/formats/write.js';
import { compileAs } from '../../src/problem/conic/compile.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { solveProblem } from '../../src/solver/solve.js';
import { coneArbitrary, randomProgram } from '../support/conic.js';
import { seeded } from '../support/random.js';

const solveText = async (text) => solveProblem(await readProblem(text), { backend: 'cpu' });
const SDPA = { form: 'dual', sign: -1, offset: 0 };

// The least eigenvalue of [[2, −i], [i, 2]] is 1.
const HERMITIAN = {
  blocks: [{ type: 'hermitian', size: 2 }],
  C: [{ re: [2, 0, 0, 2], im: [0, -1, 1, 0] }],
  A: [[[1, 0, 0, 1]]],
  b: [1],
};

describe.each(['sdpa', 'cbf'])('%s', (format) => {
  const signOf = (problem) => (conversionEffects(problem, format).negatesOptimum ? -1 : 1);

  test('a round trip keeps the optimum, up to the stated change of sign', async () => {
    const cones = fc.array(coneArbitrary, { maxLength: 3 });
    const form = fc.constantFrom('primal', 'dual');
    const property = fc.asyncProperty(cones, cones, form, fc.nat(), async (variables, constraints, side, seed) => {
      const { problem } = compileAs(randomProgram(variables, constraints, seed), side);
      const before = await solveProblem(problem, { backend: 'cpu' });
      const after = await solveText(writeProblem(problem, format));
      expect([before.status, after.status]).toEqual(['optimal', 'optimal']);
      expect(after.objective).toBeCloseTo(signOf(problem) * before.objective, 3);
    });
    await fc.assert(property, { seed: 6, numRuns: 80 });
  });

  test.each(['primal', 'dual'])('a Hermitian block is embedded, in the %s form', async (form) => {
    const problem = { ...HERMITIAN, convention: { form, sign: 1, offset: 0 } };
    expect((await solveText(writeProblem(problem, format))).objective).toBeCloseTo(signOf(problem), 6);
  });

  test('every number of a problem from an SDPA file reads back exactly', async () => {
    const number = fc.double({ noNaN: true, noDefaultInfinity: true }).filter((value) => value !== 0);
    const numbers = (length) => fc.array(number, { minLength: length, maxLength: length });
    const matrix = fc.tuple(numbers(6), numbers(2));
    const blocks = [
      { type: 'psd', size: 3 },
      { type: 'nonnegative', size: 2 },
    ];
    const property = fc.asyncProperty(matrix, matrix, matrix, numbers(2), async (C, A0, A1, b) => {
      const problem = { blocks, C, A: [A0, A1], b, convention: SDPA };
      expect(packProblem(await readProblem(writeProblem(problem, format)))).toEqual(packProblem(problem));
    });
    await fc.assert(property, { seed: 6, numRuns: 100 });
  });

  test('large dense data is written in chunks, and read back as it was', async () => {
    const { normal } = seeded(1);
    const matrix = () => [Float64Array.from({ length: 820 }, normal)];
    const A = Array.from({ length: 20 }, matrix);
    const problem = { blocks: [{ type: 'psd', size: 40 }], C: matrix(), A, b: A.map(normal), convention: SDPA };
    const chunks = [...writeProblemChunks(problem, format)];
    expect(chunks.length).toBeGreaterThan(3);
    expect(packProblem(await readProblem(chunks.join('')))).toEqual(packProblem(problem));
  });

  test('infeasibility keeps its name, unless primal and dual are said to swap', async () => {
    const problem = { blocks: [{ type: 'nonnegative', size: 1 }], C: [[1]], A: [[[1]]], b: [-1] };
    const side = conversionEffects(problem, format).swapsPrimalAndDual ? 'dual' : 'primal';
    expect((await solveText(writeProblem(problem, format))).status).toBe(`${side}-infeasible`);
  });

  test('a bad problem is refused before the first chunk', () => {
    expect(() => writeProblemChunks({ ...HERMITIAN, b: [Number.NaN] }, format)).toThrow(/b\[0\]/);
  });
});

test('the layout of both formats', () => {
  const blocks = [
    { type: 'psd', size: 2 },
    { type: 'nonnegative', size: 1 },
  ];
  const problem = { blocks, C: [[0, 3, 3, 0], null], A: [[[1, 0, 0, 1], [0.5]]], b: [2] };
  expect(writeProblem(problem, 'sdpa')).toBe('1\n2\n2 -1\n2\n0 1 1 2 -3\n1 1 1 1 1\n1 1 2 2 1\n1 2 1 1 0.5\n');
  expect(writeProblem(problem, 'cbf').split('\n\n')).toEqual([
    'VER\n1',
    'OBJSENSE\nMIN',
    'PSDVAR\n1\n2',
    'VAR\n1 1\nL+ 1',
    'CON\n1 1\nL= 1',
    'OBJFCOORD\n1\n0 1 0 3',
    'FCOORD\n2\n0 0 0 0 1\n0 0 1 1 1',
    'ACOORD\n1\n0 0 0.5',
    'BCOORD\n1\n0 -2\n',
  ]);
});

test.each([
  ['no constraints', [], [], 'optimal'],
  ['an empty constraint', [[null]], [0], 'optimal'],
  ['an empty constraint that cannot hold', [[null]], [2], 'dual-infeasible'],
])('an SDPA file has the variables and entries that CSDP insists on, given %s', async (_, A, b, status) => {
  const text = writeProblem({ blocks: [{ type: 'psd', size: 1 }], C: [[1]], A, b, convention: SDPA }, 'sdpa');
  expect(text).toMatch(/^1\n.*\n1 2 1 1 /s);
  const result = await solveText(text);
  expect(result.status).toBe(status);
  if (status === 'optimal') expect(result.objective).toBeCloseTo(0, 6);
});

test('an unknown format is refused', () => {
  expect(() => writeProblem(HERMITIAN, 'mps')).toThrow(
    expect.objectContaining({ code: 'invalid-option', field: 'format' }),
  );
});

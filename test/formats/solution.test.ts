import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readSolution, writeSolution } from '../../src/formats/sdpa/solution.js';
import type { Problem, Solution } from '../../src/problem/types.js';

const problem: Problem = {
  blocks: [
    { type: 'psd', size: 2 },
    { type: 'second-order', size: 2 },
    { type: 'hermitian', size: 2 },
  ],
  C: [null, null, null],
  A: [
    [null, null, null],
    [null, null, null],
  ],
  b: [0, 0],
};

function blocks([a, b, c, d, e, f, g, h, i]: number[]) {
  return [
    [a, b, b, c],
    [d, e],
    [f, g, g, h, 0, i, 0 - i, 0],
  ].map((values) => Float64Array.from(values));
}

const solution: Solution = {
  y: Float64Array.of(-0.5, 0),
  Z: blocks([1, -2, 0, 0, 1e100, 0, 0, 0, 0]),
  X: blocks([0, 0, 0.1, 0, 0, 0, 3, 0, -4]),
};

test("writes csdp's layout, trailing spaces and all", () => {
  expect(writeSolution(solution, problem).split('\n')).toEqual([
    '5.000000000000000000e-01 0.000000000000000000e+00 ',
    '1 1 1 1 1.000000000000000000e+00 ',
    '1 1 1 2 -2.000000000000000000e+00 ',
    '1 2 2 2 1.000000000000000016e+100 ',
    '2 1 2 2 1.000000000000000056e-01 ',
    '2 3 1 2 3.000000000000000000e+00 -4.000000000000000000e+00 ',
    '',
  ]);
});

test('reads back exactly what it wrote', async () => {
  const value = fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0);
  const nine = fc.array(value, { minLength: 9, maxLength: 9 });
  const property = fc.asyncProperty(nine, nine, value, async (x, z, y) => {
    const point = { X: blocks(x), y: Float64Array.of(y, 1), Z: blocks(z) };
    expect(await readSolution(writeSolution(point, problem), problem)).toEqual(point);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

test('reads the lower triangle, conjugating a Hermitian entry', async () => {
  const text = '0.5 0\n1 1 1 1 1\n1 1 2 1 -2\n1 2 2 2 1e100\n2 1 2 2 0.1\n2 3 2 1 3 4\n';
  expect(await readSolution(text, problem)).toEqual(solution);
});

test('a problem with no constraints has an empty first line', async () => {
  const free = { ...problem, A: [], b: [] };
  const point = { ...solution, y: new Float64Array(0) };
  expect(writeSolution(point, free)).toMatch(/^\n1 1 1 1 /);
  expect(await readSolution(writeSolution(point, free), free)).toEqual(point);
});

test.each([
  ['1 2 3\n', /line 1: expected 2 values, found 3/],
  ['1\n1 1 1 1 1\n', /line 1: expected 2 values, found 1/],
  ['1 2\n3 1 1 1 1\n', /line 2: the matrix number must be 1 for Z or 2 for X/],
  ['1 2\n1 1 3 1 1\n', /line 2: the row index/],
  ['1 2\n1 2 1 2 1\n', /line 2: .*off-diagonal/],
  ['1 2\n1 1 1 2 1 1\n', /line 2: an entry is five numbers/],
  ['1 2\n1 3 1 1 1 1\n', /line 2: .*must be real/],
  ['1 2\n1 1 1 2 1\n1 1 2 1 1\n', /line 3: .*repeated/],
  ['1 2\n1 1 1 1 nan\n', /line 2: .*finite/],
])('refuses %j', async (text, cause) => {
  await expect(readSolution(text, problem)).rejects.toThrow(cause);
});

test('refuses to write a solution that does not fit the problem, or is not finite', () => {
  expect(() => writeSolution({ ...solution, X: [] }, problem)).toThrow('solution.X must have one array a block');
  expect(() => writeSolution({ ...solution, y: Float64Array.of(1, Number.NaN) }, problem)).toThrow('solution.y[1]');
});

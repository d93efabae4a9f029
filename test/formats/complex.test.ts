import { expect, test } from 'vitest';
import { writeProblemChunks } from '../../src/formats/write.js';
import { readProblem, readSolution, solve, writeProblem, writeSolution } from '../../src/index.js';
import { plain, readPlain, refusalOf } from '../support/reading.js';

// Minimize x with xI − [[1, 3 + 4i], [3 − 4i, 1]] ⪰ 0, x ≥ 0 and x ≥ 2: the largest eigenvalue, 6.
const FILE =
  '1\n3\n2 -1 1\n1\n0 1 1 1 1\n0 1 1 2 3+4j\n0 1 2 2 1-0j\n0 3 1 1 2\n1 1 1 1 1+0j\n1 1 2 2 1+0j\n1 2 1 1 1+0j\n1 3 1 1 1\n';

test.each(['1 2 3+4j', '2 1 3-4j', '1 2 (3+4j)', '1 2 0.3e+1+40e-1J * note', '1 2 3+4i', '1 2 3 + 4im', '1 2 3 +4j'])(
  'reads the entry %s',
  async (entry) => {
    expect(await readPlain(FILE.replace('1 2 3+4j', entry))).toEqual({
      blocks: ['hermitian 2', 'nonnegative 1', 'psd 1'],
      C: [[-1, -3, -1, 0, 4, 0], [0], [-2]],
      A: [[[1, 0, 1, 0, 0, 0], [1], [1]]],
      b: [1],
    });
  },
);

test('solves, converts, and keeps its solution', async () => {
  const problem = await readProblem(FILE);
  const result = await solve(problem);
  expect(result.objective).toBeCloseTo(6, 5);
  expect((await readSolution(writeSolution(result, problem), problem)).X[0][5]).toBeCloseTo(0.4, 4);
  for (const format of ['sdpa', 'cbf'] as const) {
    expect((await solve(await readProblem(writeProblem(problem, format)))).objective).toBeCloseTo(6, 5);
  }
});

test('full, purely imaginary and sparse blocks come back from a complex file as they were', async () => {
  const n = 40;
  const matrix = (entry) => Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
  const [re, im, zero] = [matrix((i, j) => Math.cos(i + j)), matrix((i, j) => Math.sin(i - j)), matrix(() => 0)];
  const few = { row: [1, 2], col: [0, 1], value: [0, 2], imag: [5, -1] };
  const block = { type: 'hermitian', size: n };
  const A = [
    [{ re, im }, few],
    [
      { re: zero, im },
      { re, im: zero },
    ],
    [few, few],
  ];
  const problem = { blocks: [block, block], C: [few, { re, im }], A, b: [1, 2, 3] };
  expect(await readPlain([...writeProblemChunks(problem, 'sdpa', true)].join(''))).toEqual(plain(problem));
});

test('drops an imaginary part that rounding left on the diagonal', async () => {
  expect(await readPlain(FILE.replace('1-0j', '1+1e-17j'))).toEqual(await readPlain(FILE));
});

test.each([
  ['1-0j', '1+2j', 7, /diagonal entry must be real/],
  ['3+4j', '3,5+4j', 6, /"5\+4j"/],
  ['3+4j', '3 4j', 6, /"4j"/],
  ['3+4j', '3+nanj', 6, /"3\+nanj"/],
  ['3+4j', '3+1e999j', 6, /must be finite/],
  ['3+4j', '3+4', 6, /"3\+4"/],
  ['3+4j', '3+4j\n0 1 2 1 -4j', 7, /is repeated/],
  ['1\n0 1 1 1', '1+1j\n0 1 1 1', 4, /only be the value of a sparse SDPA entry/],
])('refuses %s written as %s', async (from, to, line, cause) => {
  expect(await refusalOf(FILE.replace(from, to))).toMatchObject({ line, message: expect.stringMatching(cause) });
});

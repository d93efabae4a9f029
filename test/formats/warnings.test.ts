import { describe, expect, test } from 'vitest';
import { readProblem, solve } from '../../src/index.js';
import { commandIn } from '../support/commands.js';
import { writeMat } from '../support/mat-writer.js';
import { refusalOf } from '../support/reading.js';

describe('more costs than variables', () => {
  const withCosts = (costs: string) => `1\n1\n1\n${costs}\n0 1 1 1 1\n1 1 1 1 1\n`;
  const WARNING = /line 4: expected 1 cost, found 2; the rest of the line is ignored/;

  test('are dropped, with a warning that a solve passes on', async () => {
    const result = await solve(await readProblem(withCosts('3 7')));
    expect([result.objective, result.warnings]).toEqual([expect.closeTo(3, 6), [expect.stringMatching(WARNING)]]);
    expect((await readProblem(withCosts('3'))).warnings).toEqual([]);
  });

  test.each([
    ['1,5', /decimal mark/],
    ['1 000', /space groups digits/],
    ['0 1 1 1 2', /costs may be missing/],
    ['3 0 1 1 1 2', /rest look like entries/],
  ])('are refused in "%s", which has another reading', async (costs, cause) => {
    expect((await refusalOf(withCosts(costs))).message).toMatch(cause);
  });

  test('are told once by each command, and always dropped in place of csdp', () => {
    const { run } = commandIn('longstep', { coq: withCosts('1 1') });
    const solved = run(['solve', 'coq', '-q', '--json', '-o', 'out']);
    expect(JSON.parse(solved.stdout).warnings).toHaveLength(1);
    for (const { code, stderr } of [solved, run(['check', 'coq', 'out']), run(['convert', 'coq', 'coq.cbf'])]) {
      expect([code, stderr.match(/^warning: /gm)?.length]).toEqual([0, 1]);
    }
    const csdp = commandIn('longstep-csdp', { coq: withCosts('1 1 1 1 1') }).run(['coq', 'out']);
    expect(csdp).toEqual({ code: 0, stdout: expect.stringContaining('Success: SDP solved'), stderr: '' });
  });
});

describe('a MAT file with no K', () => {
  const mat = (rows: number[][], rest) => writeMat({ A: { re: rows }, b: rows.map(() => 1), ...rest });
  const ROWS = [
    [1, 2, 3, 4, 5, 7],
    [0, 1, 0, 2, 0, 1],
  ];
  const c = [3, 1, 4, 1, 5, 9];

  test('is a linear program, with a warning', async () => {
    const result = await solve(await readProblem(mat([[1, 2, 4]], { c: [1, 1, 1], m: 1, n: 3 })));
    expect([result.objective, result.warnings]).toEqual([
      expect.closeTo(0.25, 6),
      [expect.stringMatching(/no K, so it is read as a linear program in 3 nonnegative variables/)],
    ]);
    expect((await readProblem(mat(ROWS, { c, K: [] }))).warnings).toHaveLength(1);
    expect((await readProblem(mat(ROWS, { C: c, K: { struct: { l: 6 } } }))).warnings).toEqual([]);
  });

  test.each([
    [/"blk" seems to give their sizes/, mat(ROWS, { c, blk: 's' })],
    [/"orders" seems to give their sizes/, mat(ROWS, { c, orders: [2, 2] })],
    [/multiples of √2/, mat(ROWS, { c: [1, 0.3 * Math.SQRT2, 1, 0, 0, 0] })],
    [/symmetric as matrices of order 2/, mat([[1, 2, 2, 5]], { c: [1, 7, 7, 3] })],
    [/diagonal of a matrix of order 3/, mat([[1, 0, 1, 0, 0, 1]], { c })],
    [
      /diagonal of a matrix of order 3/,
      mat(
        [0, 3, 5].map((k) => c.map((_, j) => Number(j === k))),
        { c },
      ),
    ],
    [/cost is named C/, mat(ROWS, { C: c })],
    [/cost is named C/, mat([[1, 2, 3, 4, 5]], { C: [1, Math.PI, 2, 3, 4] })],
    [/cost is a matrix of order 3/, mat(ROWS, { c: { re: [c.slice(0, 3), c.slice(3), c.slice(3)] } })],
  ])('is refused with %s', async (sign, file) => {
    const { code, message } = await refusalOf(file);
    expect([code, message]).toEqual(['unsupported', expect.stringMatching(sign)]);
    expect(message).toMatch(/no K.*set K\.s.*K\.l = \d/);
  });
});

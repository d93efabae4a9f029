import { expect, test } from 'vitest';
import { movedInside } from '../../src/cli/csdp/interior.js';
import { csdpVerdict } from '../../src/cli/csdp/report.js';
import { readProblem, solve } from '../../src/index.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { commandIn, slowProblem } from '../support/commands.js';
import { COQ_CUBIC, RESONANCE } from '../support/csdp-problems.js';

const csdp = (files = {}) => commandIn('longstep-csdp', files);

/** The lines from the status on, with each number reduced to its printf format. */
function closingLines(stdout: string): string[] {
  const layout = stdout.replace(/-?\d\.(\d+)e[+-]\d\d/g, (_, decimals) => `%.${decimals.length}e`);
  return layout
    .split('\n')
    .slice(1, -1)
    .filter((line) => !line.startsWith('Iter: '));
}

const MEASURES = [
  'Primal objective value: %.7e ',
  'Dual objective value: %.7e ',
  'Relative primal infeasibility: %.2e ',
  'Relative dual infeasibility: %.2e ',
  'Real Relative Gap: %.2e ',
  'XZ Relative Gap: %.2e ',
  'DIMACS error measures: %.2e %.2e %.2e %.2e %.2e %.2e',
];

const figure = (stdout: string, label: string) => Number(stdout.split(`${label}: `)[1].split(' ')[0]);

test("solves, with csdp's lines, signs and solution layout", () => {
  const { run, read } = csdp();
  const { code, stdout, stderr } = run(['optimal', 'out']);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(closingLines(stdout)).toEqual(['Success: SDP solved', ...MEASURES]);
  expect(stdout).toMatch(/^Iter: {2}1 Ap: \S{8} Pobj: [ -]\S{13} Ad: \S{8} Dobj: [ -]\S{13} $/m);
  expect(figure(stdout, 'Primal objective value')).toBeCloseTo(12, 5);
  expect(figure(stdout, 'XZ Relative Gap')).toBeLessThanOrEqual(1e-8);
  const y = /^(\S+) (\S+) \n1 1 1 1 /.exec(read('out'))?.slice(1).map(Number);
  expect(y).toEqual([expect.closeTo(6, 2), expect.closeTo(1.5, 2)]);
  expect(run(['optimal', 'out', 'out']).code).toBe(0);
});

test.each([
  ['primal', 1, "a'*y=%.5e, ||A'(y)-Z||=%.5e", "a'*y=-1.00000e+00"],
  ['dual', 2, 'tr(CX)=%.5e, ||A(X)||=%.5e', 'tr(CX)=1.00000e+00'],
])('declares %s infeasibility, and still writes a solution', (side, code, format, scaling) => {
  const { run, read } = csdp();
  const outcome = run([`${side}-infeasible`, 'out']);
  expect(outcome).toEqual({ code, stdout: expect.stringContaining(scaling), stderr: '' });
  expect(closingLines(outcome.stdout)).toEqual([
    `Declaring ${side} infeasibility.`,
    `Success: SDP is ${side} infeasible`,
    `Certificate of ${side} infeasibility: ${format}`,
  ]);
  expect(read('out')).toMatch(/^-?\d\.\d{18}e[+-]\d\d \n/);
});

test.each([
  [[], 200],
  [['a', 'b', 'c', 'd'], 200],
  [['-v'], 201],
  [['malformed'], 201],
  [['optimal', 'out', 'missing'], 202],
  [['optimal', 'missing/out'], 204],
  [['huge'], 205],
])('%j exits %i, with nothing on stderr', (args, code) => {
  const outcome = csdp({ huge: '1\n1\n900000000\n1\n' }).run(args);
  expect(outcome).toEqual({ code, stdout: expect.not.stringContaining('Success'), stderr: '' });
});

test('obeys the iteration limit, and warns of a key it does not know', () => {
  const { code, stdout } = csdp({ 'param.csdp': '# note\r\nMaxIter = 2\r\nfastmode=1\r\ncolour=3\r\n' }).run([
    'optimal',
  ]);
  expect(code).toBe(4);
  expect(stdout).toMatch(/^param.csdp: unrecognized parameter, colour\n/);
  expect(closingLines(stdout).slice(1)).toEqual([
    'Maximum iterations reached. ',
    'Failure: return code is 4 ',
    ...MEASURES,
  ]);
});

test('calls the same point solved, partly solved or not, by the tolerances', () => {
  const withGap = (objtol: number) =>
    csdp({ 'param.csdp': `maxiter=3\naxtol=1\natytol=1\npinftol=1e12\nobjtol=${objtol}\n` }).run(['optimal']);
  const gap = figure(withGap(1e-12).stdout, 'XZ Relative Gap');
  expect([2, 1 / 2, 1 / 2000].map((factor) => withGap(gap * factor).code)).toEqual([0, 3, 4]);
  expect(withGap(gap / 2).stdout).toContain('\nPartial Success: SDP solved with reduced accuracy\n');
});

test('prints nothing at print level 0', () => {
  expect(csdp({ 'param.csdp': 'printlevel=0\n' }).run(['optimal', '/dev/null'])).toEqual({
    code: 0,
    stdout: '',
    stderr: '',
  });
});

test('exits 10 on a signal, with a solution file', async () => {
  const { start, read } = csdp({ slow: slowProblem() });
  const { child, text, ended } = start(['slow', 'out']);
  await expect.poll(() => text.stdout, { timeout: 60_000, interval: 5 }).toContain('Iter: ');
  child.kill('SIGTERM');
  expect(await ended).toMatchObject({ code: 10, stderr: '' });
  expect(read('out')).toContain('\n2 1 500 500 ');
});

test('a point that is singular to rounding is moved inside the cones, and one that is not is left', async () => {
  const problem = await readProblem('1\n2\n2 -2\n1\n1 1 1 1 1\n1 2 1 1 1\n');
  const solved = await solve(problem);
  const X = [Float64Array.of(1, -2, -2, 4), Float64Array.of(0, 3)];
  const Z = [Float64Array.of(1, 2, 2, 1), Float64Array.of(1, 1)];
  const moved = await movedInside(packProblem(problem), { ...solved, X, Z });
  const [a, b, , d] = moved.X[0];
  expect([a * d > b * b, moved.X[1][0] > 0]).toEqual([true, true]);
  expect(a + d + moved.X[1][0] + moved.X[1][1]).toBeCloseTo(8, 13);
  expect([moved.Z, moved.errors[3]]).toEqual([Z, expect.closeTo(1, 12)]);
});

test('gives Coq a code that it accepts, and a y that rounds to its proof', () => {
  const { run, read } = csdp({ cubic: COQ_CUBIC });
  expect([0, 3]).toContain(run(['cubic', 'out']).code);
  const [first] = read('out').split('\n');
  expect(first).toMatch(/^(\S+ ){7}$/);
  expect(Math.hypot(...first.trim().split(' ').map(Number))).toBeLessThan(1e-5);
});

test('calls an optimal value a partial success, where longstep calls it an answer', () => {
  const files = { resonance: RESONANCE };
  const partly = /Partial Success.*\nPrimal objective value: 5\.000002\de\+02/;
  expect(csdp(files).run(['resonance'])).toMatchObject({ code: 3, stdout: expect.stringMatching(partly) });
  const { code, stdout, stderr } = commandIn('longstep', files).run(['solve', 'resonance']);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/ dd /)]);
  expect(stdout).toMatch(/^status: +optimal-value$.*^objective error: +\d\.\de-\d\d$/ms);
});

test('calls no point a success that the solver distrusts, however small its errors', async () => {
  const problem = { blocks: [{ type: 'nonnegative', size: 1 }], C: [[1]], A: [[[1]]], b: [1] };
  const result = await solve(problem, { tolerance: 1e-9 });
  const parameters = { axtol: 1e-8, atytol: 1e-8, objtol: 1e-8, usexzgap: 1 };
  const codeOf = (status) => csdpVerdict(packProblem(problem), { ...result, status }, parameters).code;
  expect(['optimal', 'stalled'].map(codeOf)).toEqual([0, 3]);
});

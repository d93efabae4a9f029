// Problems that defeat f64. problems/index.json gives each one's result and its derivation.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { readProblem } from '../../src/formats/read.js';
import { expectValue, solveOnCpu } from '../support/solving.js';

const FOLDER = new URL('problems/', import.meta.url);
const contents = (file: string) => readFileSync(new URL(file, FOLDER));
const cases = JSON.parse(contents('index.json').toString());
const solveFile = async (file: string, options = {}) =>
  solveOnCpu(await readProblem(contents(file), { name: file }), options);

it('lists every file', () => {
  expect([...cases.map(({ file }) => file), 'index.json'].sort()).toEqual(readdirSync(FOLDER).sort());
});

it.each(cases)('gives $file its result', async (own) => {
  const { status, message, objective, errors, certificateError } = await solveFile(own.file);
  if (own.expect !== 'optimal') {
    expect(status, message).toBe(own.expect);
    expect(certificateError).toBeLessThan(1e-8);
    return;
  }
  expect(status, message).toBeOneOf(['optimal', 'near-optimal', 'optimal-value']);
  expectValue(objective, own.objective);
  if (status !== 'optimal-value')
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(status === 'optimal' ? 1e-7 : 1e-4);
});

it('in f64, says how large a point must be', async () => {
  const { status, message } = await solveFile('cascade-lyapunov.dat-s', { precision: 'f64' });
  expect(status).toBe('stalled');
  expect(message).toMatch(/if there is one, is at least \de\+\d+ times larger.*block \d/);
  expect(message).toContain("precision: 'auto'");
});

it('finds a gain of 1e10 in f64', async () => {
  const { status, message, objective } = await solveFile('hinf-high-gain.dat-s', { precision: 'f64' });
  expect(status, message).toBeOneOf(['optimal', 'near-optimal']);
  expectValue(objective, 1e10);
});

it('gives the value alone where no f64 point has small errors', async () => {
  const { status, message, objective, objectiveError, errors } = await solveFile('moment-wide-interval.dat-s');
  expect(status).toBe('optimal-value');
  expect(message).toContain('double-double');
  expect(objectiveError).toBeLessThan(1e-7);
  expect(Math.abs(objective + 100) / 101).toBeLessThan(10 * objectiveError);
  expect(Math.max(...errors)).toBeGreaterThan(1e-4);
});

it('names the place where a solve stalls', async () => {
  const { status, message } = await solveFile('moment-wide-interval.dat-s', { precision: 'f64' });
  expect(status).toBe('stalled');
  expect(message).toMatch(/(constraint|block) \d+/);
});

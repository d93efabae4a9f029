// Small awkward problems. test/cases/index.json gives each one's result, in SDPA's convention.
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readProblem } from '../../src/formats/read.js';
import { expectValue, METHODS, solveOnCpu } from '../support/solving.js';

const FOLDER = new URL('../cases/', import.meta.url);
const contents = (file: string) => readFileSync(new URL(file, FOLDER));
const cases = JSON.parse(contents('index.json').toString());

it('lists every file', () => {
  expect([...cases.map(({ file }) => file), 'index.json'].sort()).toEqual(readdirSync(FOLDER).sort());
});

it.each(cases.filter((own) => own.expect === 'error'))('refuses $file', async ({ file }) => {
  await expect(readProblem(contents(file), { name: file })).rejects.toMatchObject({
    code: 'invalid-file',
    file,
    line: expect.any(Number),
  });
});

describe.each(METHODS)('%s', (method) => {
  it.each(cases.filter((own) => own.expect !== 'error'))('gives $file its result', async (own) => {
    const result = await solveOnCpu(await readProblem(contents(own.file)), { method });
    const undecided = ['stalled', 'iteration-limit', ...(own.expect === 'optimal' ? ['near-optimal'] : [])];
    expect([own.expect, ...(own.illPosed ? undecided : [])]).toContain(result.status);
    if (result.status.endsWith('optimal')) expectValue(result.objective, own.objective, own.tolerance);
  });
});

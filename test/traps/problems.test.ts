// Ordinary problems that invite a false answer or a hang. problems/index.json gives each one's result and its derivation.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { readProblem } from '../../src/formats/read.js';
import { runNode } from '../support/node.js';
import { expectValue, solveOnCpu } from '../support/solving.js';

const FOLDER = new URL('problems/', import.meta.url);
const contents = (file: string) => readFileSync(new URL(file, FOLDER));
const cases = JSON.parse(contents('index.json').toString());
const isProgram = ({ file }) => file.endsWith('.mjs');

it('lists every file', () => {
  expect([...cases.map(({ file }) => file), 'index.json'].sort()).toEqual(readdirSync(FOLDER).sort());
});

// A program prints its status first, and fails if its answer is wrong. A slow one is left to `npm run bench:traps`.
it.each(cases.filter((own) => isProgram(own) && !own.isSlow))('runs $file', async ({ file }) => {
  expect(await runNode([`test/traps/problems/${file}`])).toMatch(/^(near-)?optimal/);
});

it.each(cases.filter((own) => !isProgram(own)))('gives $file its result', async (own) => {
  const bytes = contents(own.file);
  const problem = own.file.endsWith('.json') ? JSON.parse(`${bytes}`) : await readProblem(bytes, { name: own.file });
  const { status, message, objective } = await solveOnCpu(problem);
  expect(status, message).toBeOneOf(own.expect === 'not-solved' ? ['primal-infeasible', 'stalled'] : [own.expect]);
  if (own.expect === 'optimal') expectValue(objective, own.objective);
});

it('solves the truss with many free variables to a tighter tolerance too', async () => {
  const name = 'truss-mixed-sections.cbf.gz';
  const { status, message } = await solveOnCpu(await readProblem(contents(name), { name }), { tolerance: 3e-9 });
  expect(status, message).toBe('optimal');
});

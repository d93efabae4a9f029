// Solves the problems of test/hard with default options. The exit code is 1 if one is wrong or slow.
// Usage: npm run bench:hard
import { readFileSync } from 'node:fs';
import { describeMachine, markdownTable, type TableRow } from '../src/cli/bench-table.js';
import { readProblem, solve } from '../src/index.js';

const FOLDER = new URL('../test/hard/problems/', import.meta.url);
const MOST_SECONDS = 5;
const MOST_ERROR = 1e-6;

interface HardCase {
  readonly file: string;
  readonly expect: string;
  readonly objective?: number;
}

const contents = (file: string): Buffer => readFileSync(new URL(file, FOLDER));
const cases: HardCase[] = JSON.parse(contents('index.json').toString());
const rows: TableRow[] = [];
const faults: string[] = [];
for (const { file, expect, objective: truth } of cases) {
  const { status, objective, history, seconds } = await solve(await readProblem(contents(file), { name: file }));
  const precise = history.filter(({ precision }) => precision === 'double-double').length;
  const error = truth === undefined ? 0 : Math.abs(objective - truth) / (1 + Math.abs(truth));
  rows.push({
    problem: file,
    status,
    f64: history.length - precise,
    'double-double': precise,
    'objective error': truth === undefined ? '' : error.toExponential(1),
    seconds: seconds.solve,
  });
  if (!(status.includes(expect) && error <= MOST_ERROR))
    faults.push(`${file}: ${status}, with the objective ${objective}`);
  if (seconds.solve > MOST_SECONDS) faults.push(`${file}: over ${MOST_SECONDS} s`);
}
console.log(`Iterations and times on ${describeMachine()}.\n\n${markdownTable(rows)}`);
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;

// Solves the files listed in DIR/SOURCES.md, and compares each with the result or the refusal given there.
// Usage: npm run bench:problems -- DIR [--time-limit SECONDS] [--only PATTERN]
import { createReadStream, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { parseArgs } from 'node:util';
import { readProblem } from '../src/formats/read.js';
import { worstError } from '../src/problem/measures/dimacs.js';
import { LongstepError } from '../src/runtime/errors.js';
import { solveProblem } from '../src/solver/solve.js';

interface Listing {
  file: string;
  /** The table's words: a number, `primal infeasible`, `dual infeasible`, `refuse …` or `none …`, and perhaps a remark. */
  expected: string;
}

/** Rows such as `| folder/a.mat, b.mat | -41.9 (remark) | … |`, with one result for all files or a number for each. */
function readListings(folder: string): Listing[] {
  return readFileSync(join(folder, 'SOURCES.md'), 'utf8')
    .split('\n')
    .flatMap((line) => {
      const [, names, expected] = line.split('|').map((cell) => cell.trim());
      if (!/^[\w-]+\/\S+\.\w/.test(names ?? '')) return [];
      const own = /^-?[\d.]+(,\s*-?[\d.]+)+$/.test(expected) ? expected.split(/,\s*/) : [];
      return names.split(/,\s*/).map((name, k) => ({
        file: posix.join(posix.dirname(names), posix.basename(name)),
        expected: own[k] ?? expected,
      }));
    });
}

/** One unit in the last digit given, and no less than a solver's own tolerance allows. */
function agrees(objective: number, expected: string): boolean {
  const value = Number.parseFloat(expected);
  const decimals = /^-?\d+\.(\d{2,})/.exec(expected)?.[1].length ?? Number.POSITIVE_INFINITY;
  const relative = expected.includes('differ in the fifth digit') ? 1e-4 : 2e-6;
  return Math.abs(objective - value) <= Math.max(10 ** -decimals, relative * (1 + Math.abs(value)));
}

async function run(folder: string, { file, expected }: Listing, timeLimit?: number): Promise<[boolean, string]> {
  try {
    const problem = await readProblem(createReadStream(join(folder, file)), { name: file });
    const result = await solveProblem(problem, { timeLimit });
    const { status, objective, iterations, seconds } = result;
    const error = result.certificateError ?? worstError(result.errors);
    const right =
      expected.startsWith('none') ||
      (status.includes('optimal') ? agrees(objective, expected) : expected.startsWith(status.replace('-', ' ')));
    const effort = `${String(iterations).padStart(3)} iterations ${seconds.solve.toFixed(1).padStart(6)} s`;
    return [
      right,
      `${status.padEnd(17)} ${objective.toPrecision(9).padStart(15)}  error ${error.toExponential(0).padEnd(5)} ${effort}`,
    ];
  } catch (error) {
    if (!(error instanceof LongstepError)) return [false, `crashed: ${error}`];
    return [
      expected.startsWith('refuse') && error.code === 'unsupported',
      `refused: ${error.message.slice(file.length + 2, 160)}`,
    ];
  }
}

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { 'time-limit': { type: 'string' }, only: { type: 'string' } },
});
if (positionals.length !== 1) {
  console.error('Usage: npm run bench:problems -- DIR [--time-limit SECONDS] [--only PATTERN]');
  process.exit(2);
}
const listings = readListings(positionals[0]).filter(({ file }) => new RegExp(values.only ?? '').test(file));
let passed = 0;
for (const listing of listings) {
  const [right, outcome] = await run(positionals[0], listing, Number(values['time-limit']) || undefined);
  console.log(
    `${right ? 'ok  ' : 'FAIL'} ${listing.file.padEnd(38)} ${outcome}${right ? '' : `; expected ${listing.expected}`}`,
  );
  passed += Number(right);
}
console.log(`${passed} of ${listings.length} give the listed result`);
process.exitCode = passed > 0 && passed === listings.length ? 0 : 1;

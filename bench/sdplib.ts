// Solves the SDPA files of a folder with default options. If the folder has a reference.tsv, each answer is held
// against it, and the summary stands beside CSDP's and SDPA's. The exit code is 1 if any status is false.
// Usage: npm run bench:sdplib -- DIR [--quick] [--only PATTERN] [--webgpu]
import { createReadStream, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { describeMachine, markdownTable, type TableRow } from '../src/cli/bench-table.js';
import { LongstepError, type Result, readProblem, solve } from '../src/index.js';
import { worstError } from '../src/problem/measures/dimacs.js';

const SUFFIX = /\.dat-s(\.gz)?$/;
const THRESHOLDS = [1e-7, 1e-6, 1e-5, 1e-4];
/** `--quick` takes the problems that CSDP solves in this time, and fails unless we do as well on them as it does. */
const QUICK_SECONDS = 0.4;

/** A line of reference.tsv, by column heading. */
type Reference = Record<string, string>;

interface Score {
  readonly error: number;
  readonly iterations: number;
}

function readReferences(folder: string): Map<string, Reference> {
  const file = join(folder, 'reference.tsv');
  if (!existsSync(file)) return new Map();
  const [headings, ...lines] = readFileSync(file, 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split('\t'));
  return new Map(lines.map((line) => [line[0], Object.fromEntries(headings.map((name, k) => [name, line[k]]))]));
}

/** Published values are often rough, so the objective is held against CSDP's, wherever CSDP is accurate itself. */
function isFalse({ status, objective }: Result, { published, csdp_objective, csdp_error }: Reference): boolean {
  const claimsOptimum = status.includes('optimal');
  if (published.endsWith('infeasible')) return claimsOptimum || (status.endsWith('infeasible') && status !== published);
  if (status.endsWith('infeasible')) return true;
  const distance = Math.abs(objective - Number(csdp_objective)) / (1 + Math.abs(objective));
  return status.startsWith('optimal') && Number(csdp_error) <= 1e-6 && distance > 1e-5;
}

function summarize(solver: string, scores: Score[]): TableRow {
  const counts = THRESHOLDS.map((most) => [
    `≤ ${most.toExponential()}`,
    scores.filter(({ error }) => error <= most).length,
  ]);
  const logs = scores.reduce((sum, { iterations }) => sum + Math.log(Math.max(1, iterations)), 0);
  return { solver, ...Object.fromEntries(counts), iterations: Math.exp(logs / scores.length) };
}

/** The iterations in f64, and those in double-double. */
function countIterations({ history }: Result): [number, number] {
  const precise = history.filter(({ precision }) => precision === 'double-double').length;
  return [history.length - precise, precise];
}

function printLine(name: string, result: Result): void {
  const { status, objective, errors, certificateError, seconds } = result;
  const counts = countIterations(result).map((count, k) => `${count}`.padStart(k === 0 ? 10 : 14));
  const error = (certificateError ?? worstError(errors)).toExponential(1);
  const cells = [...counts, objective.toExponential(7).padStart(15), error.padStart(12)];
  console.log(name.padEnd(12), status.padEnd(18), ...cells, seconds.solve.toFixed(2).padStart(8));
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { quick: { type: 'boolean' }, only: { type: 'string' }, webgpu: { type: 'boolean' } },
});
const [folder] = positionals;
if (positionals.length !== 1 || !existsSync(folder)) {
  console.error('Usage: npm run bench:sdplib -- DIR [--quick] [--only PATTERN] [--webgpu]');
  process.exit(2);
}

const references = readReferences(folder);
const scores: Record<string, Score[]> = { longstep: [], CSDP: [], SDPA: [] };
const faults: string[] = [];
const inDoubleDouble: number[] = [];
console.log('problem      status             iterations  double-double       objective  worst error  seconds');
for (const file of readdirSync(folder)
  .filter((name) => SUFFIX.test(name))
  .sort()) {
  const name = file.replace(SUFFIX, '');
  const reference = references.get(name);
  const peerSeconds = Number(reference?.csdp_seconds);
  if (values.only ? !new RegExp(values.only).test(name) : reference && Number.isNaN(peerSeconds)) continue;
  if (values.quick && !(peerSeconds <= QUICK_SECONDS)) continue;
  try {
    const problem = await readProblem(createReadStream(join(folder, file)), { name: file });
    const result = await solve(problem, values.webgpu ? { backend: 'webgpu' } : {});
    printLine(name, result);
    if (values.webgpu) console.log(`${''.padEnd(12)} gpuShare ${result.gpuShare.toFixed(2)} on ${result.adapter}`);
    if (reference && isFalse(result, reference)) faults.push(`${name}: the status ${result.status} is false`);
    if (reference ? Number.isNaN(Number(reference.csdp_error)) : result.certificateError !== null) continue;
    const [iterations, precise] = countIterations(result);
    if (precise > 0) inDoubleDouble.push(precise);
    scores.longstep.push({ error: worstError(result.errors), iterations });
    for (const peer of reference ? ['CSDP', 'SDPA'] : []) {
      const column = (what: string): number => Number(reference?.[`${peer.toLowerCase()}_${what}`]);
      scores[peer].push({ error: column('error'), iterations: column('iterations') });
    }
  } catch (error) {
    if (!(error instanceof LongstepError)) throw error;
    console.log(name.padEnd(12), `refused: ${error.message}`);
    if (peerSeconds > 0) faults.push(`${name}: refused, though CSDP solves it`);
  }
}

const summary = Object.entries(scores).flatMap(([solver, own]) => (own.length > 0 ? summarize(solver, own) : []));
if (summary.length > 0) {
  console.log(
    `\nFeasible problems (${scores.longstep.length}) by worst DIMACS error, and the geometric mean of iterations.`,
  );
  console.log(`longstep ran on ${describeMachine()}.\n\n${markdownTable(summary)}`);
  const further = inDoubleDouble.reduce((sum, count) => sum + count, 0);
  console.log(
    `\n${inDoubleDouble.length} went on in double-double, for ${further} iterations in all, which are not counted above.`,
  );
}
if (values.quick) {
  const [own, csdp] = summary;
  if (!csdp) faults.push('--quick needs a reference.tsv that lists quick problems');
  for (const column of Object.keys(csdp ?? {}).slice(1)) {
    const lead = Number(own[column]) - Number(csdp[column]);
    if (column === 'iterations' ? lead > 0 : lead < 0) faults.push(`behind CSDP in the column "${column}"`);
  }
}
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;

// Runs the built longstep-csdp beside an installed csdp, and fails where a caller could tell them apart.
// Usage: npm run compare-csdp [-- FILE...], to compare on further SDPA files.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CSDP_PROBLEMS } from '../test/support/csdp-problems.js';

interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
}

const OURS = fileURLToPath(new URL('../dist/node/longstep-csdp.js', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'longstep-csdp-'));
const NUMBER = /-?\d\.(\d+)e[+-]\d{2,3}/g;

function run(command: string, args: string[]): Outcome {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd: folder, encoding: 'utf8' });
  if (error) throw new Error(`cannot run ${command} (Debian's package for csdp is coinor-csdp): ${error.message}`);
  return { code: status, stdout, stderr };
}

const theirs = (...args: string[]): Outcome => run('csdp', args);
const ours = (...args: string[]): Outcome => run(process.execPath, [OURS, ...args]);

/** The text with each number reduced to its format. */
function layout(text: string): string {
  return text.replace(NUMBER, (_, decimals: string) => `%.${decimals.length}e`);
}

/** What a caller reads: the exit code, the lines from the status on, and standard error. */
function visible({ code, stdout, stderr }: Outcome): string {
  const status = /^(Declaring|Success|Partial Success|Failure)[\s\S]*/m.exec(stdout)?.[0] ?? '';
  return JSON.stringify({ code, lines: layout(status), stderr });
}

function objective({ stdout }: Outcome): string {
  return Number(/^Primal objective value: (\S+)/m.exec(stdout)?.[1]).toPrecision(6);
}

function firstLine(file: string): string {
  return readFileSync(join(folder, file), 'utf8').split('\n')[0];
}

function compare(what: string, expected: unknown, found: unknown): void {
  console.log(expected === found ? `ok   ${what}` : `FAIL ${what}\n  csdp: ${expected}\n  ours: ${found}`);
  if (expected !== found) process.exitCode = 1;
}

function compareProblem(name: string): void {
  const [expected, found] = [theirs(name, 'theirs.sol'), ours(name, 'ours.sol')];
  compare(`${name}: exit code and lines`, visible(expected), visible(found));
  if (name === 'malformed') return;
  compare(`${name}: layout of y`, layout(firstLine('theirs.sol')), layout(firstLine('ours.sol')));
  if (name !== 'optimal') return;
  const rounded = (file: string): string => firstLine(file).replace(NUMBER, (text) => Number(text).toFixed(2));
  compare('optimal: objective', objective(expected), objective(found));
  compare('optimal: y', rounded('theirs.sol'), rounded('ours.sol'));
  compare('csdp starts from our solution', visible(expected), visible(theirs(name, 'again.sol', 'ours.sol')));
  compare("we start from csdp's solution", visible(expected), visible(ours(name, 'again.sol', 'theirs.sol')));
}

/** On a real problem, either solver may be the more accurate, so a partial success counts as one. */
function compareFile(path: string): void {
  const name = basename(path);
  const verdict = ({ code, stderr }: Outcome): string => `${code === 3 ? 0 : code} ${stderr}`;
  const [expected, found] = [theirs(path, 'theirs.sol'), ours(path, 'ours.sol')];
  compare(`${name}: exit code`, verdict(expected), verdict(found));
  if (expected.code !== 0 && expected.code !== 3) return;
  const [a, b] = [Number(objective(expected)), Number(objective(found))];
  compare(`${name}: objective`, a, Math.abs(a - b) <= 2e-5 * (1 + Math.abs(a)) ? a : b);
  compare(`${name}: csdp starts from our solution`, '0 ', verdict(theirs(path, 'again.sol', 'ours.sol')));
  compare(`${name}: we start from csdp's solution`, '0 ', verdict(ours(path, 'again.sol', 'theirs.sol')));
}

try {
  for (const path of process.argv.slice(2)) compareFile(resolve(path));
  for (const [name, text] of Object.entries(CSDP_PROBLEMS)) {
    writeFileSync(join(folder, name), text);
    compareProblem(name);
  }
  for (const args of [[], ['missing'], ['optimal', 'out', 'missing'], ['optimal', 'missing/out']]) {
    compare(`exit code for arguments [${args.join(' ')}]`, theirs(...args).code, ours(...args).code);
  }
  for (const parameters of ['maxiter=2', 'printlevel=0', 'axtol=1e-4\natytol=1e-4\nobjtol=1e-4\nperturbobj=0']) {
    writeFileSync(join(folder, 'param.csdp'), `${parameters}\n`);
    compare(
      `param.csdp with ${parameters.replaceAll('\n', ', ')}`,
      visible(theirs('optimal')),
      visible(ours('optimal')),
    );
  }
} finally {
  rmSync(folder, { recursive: true });
}

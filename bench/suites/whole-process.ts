import { readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { figure, type TableRow } from '../../src/cli/bench-table.js';
import { worstError } from '../../src/problem/measures/dimacs.js';
import { coupledBlocks } from '../harness/coupled-blocks.js';
import { COMMAND, inTemporaryFolder } from '../harness/package.js';
import { attempt, medianRun, numberAfter, runProcess } from '../harness/process.js';
import { progress, type Report } from '../harness/report.js';
import type { Settings } from '../harness/settings.js';
import { runSdpa } from '../peers/sdpa.js';

/** Below this, a process's time is mostly its start. */
const SHORTEST_SECONDS = 0.3;

/** The default of all three programs, or near it. */
const TOLERANCE = 1e-7;
const MANY_BLOCKS = { count: 5000, order: 4, constraints: 500 };

interface Timed {
  readonly seconds: number;
  readonly objective: number;
  readonly status?: string;
  /** The worst DIMACS error, as the program reports it. */
  readonly error?: number;
}

interface Task {
  readonly file: string;
  readonly folder: string;
  readonly settings: Settings;
}

async function timeLongstep({ file, folder, settings }: Task, node: string, tolerance: number): Promise<Timed> {
  const threads = settings.threads ? ['--threads', `${settings.threads}`] : [];
  const args = [COMMAND, 'solve', file, '--json', '--tolerance', `${tolerance}`, ...threads];
  const { stdout, seconds } = await runProcess(node, args, settings, folder);
  const { status, objective, errors, certificateError } = JSON.parse(stdout);
  return { seconds, status, objective, error: certificateError ?? worstError(errors) };
}

async function timeCsdp({ file, folder, settings }: Task): Promise<Timed> {
  const { stdout, seconds } = await runProcess('csdp', [file], settings, folder);
  const errors = /DIMACS error measures: (.*)/.exec(stdout)?.[1].trim().split(/\s+/).map(Number);
  return { seconds, objective: numberAfter(stdout, 'Dual objective value:'), error: errors && worstError(errors) };
}

async function timeSdpa({ file, folder, settings }: Task): Promise<Timed> {
  const { stdout, seconds } = await runSdpa(file, folder, settings);
  return {
    seconds,
    objective: numberAfter(stdout, 'objValPrimal ='),
    status: /phase\.value\s*=\s*(\w+)/.exec(stdout)?.[1],
  };
}

/** `TOLERANCE`, unless both peers stopped short of it: then the error that the better one reached. */
async function toleranceFor(
  { file, folder, settings }: Task,
  csdp: Timed | string,
  sdpa: Timed | string,
): Promise<number> {
  if (typeof csdp === 'string' || typeof sdpa === 'string') return TOLERANCE;
  if (csdp.error === undefined || csdp.error <= TOLERANCE || sdpa.status === 'pdOPT') return TOLERANCE;
  // In a run of its own, so that SDPA's time does not include measuring them.
  const { stdout } = await runSdpa(file, folder, settings, { printErrors: true });
  const errors = [1, 2, 3, 4, 5, 6].map((k) => numberAfter(stdout, `err${k} =`));
  return Math.max(TOLERANCE, Math.min(csdp.error, worstError(errors)));
}

/** If a reference.tsv beside the file has both peers' times, whether both are long enough to compare. */
function isLongEnough(file: string): boolean {
  let text: string;
  try {
    text = readFileSync(join(dirname(file), 'reference.tsv'), 'utf8');
  } catch {
    return true;
  }
  const [headings, ...lines] = text.split('\n').map((line) => line.split('\t'));
  const line = lines.find(([name]) => `${name}.dat-s` === basename(file));
  return (
    !line || ['csdp_seconds', 'sdpa_seconds'].every((name) => Number(line[headings.indexOf(name)]) >= SHORTEST_SECONDS)
  );
}

interface Entry {
  readonly problem: string;
  /** What longstep was asked for. */
  readonly tolerance: number;
  /** By the Node that it ran on. */
  readonly own: Record<string, Timed | string>;
  readonly peers: Record<'CSDP' | 'SDPA', Timed | string>;
}

/** The programs that run the command, by name. */
async function nodesOf(settings: Settings): Promise<[name: string, path: string][]> {
  const paths = [process.execPath, ...(settings.alsoNode ? [settings.alsoNode] : [])];
  const nameOf = async (path: string): Promise<string> =>
    `Node ${(await runProcess(path, ['-p', 'process.versions.node'], settings)).stdout.trim()}`;
  return Promise.all(paths.map(async (path): Promise<[string, string]> => [await nameOf(path), resolve(path)]));
}

const secondsOf = (run: Timed | string): number => (typeof run === 'string' ? Number.NaN : run.seconds);

/** longstep's time over the faster peer's, or NaN without both. */
function ratioOf({ own, peers }: Entry, node: string): number {
  return secondsOf(own[node]) / Math.min(...Object.values(peers).map(secondsOf).filter(Number.isFinite)) || Number.NaN;
}

async function timeAll(task: Task, nodes: readonly [string, string][]): Promise<Entry> {
  const median = (run: () => Promise<Timed>): Promise<Timed | string> =>
    attempt(() => medianRun(task.settings.runs, run));
  const peers = { CSDP: await median(() => timeCsdp(task)), SDPA: await median(() => timeSdpa(task)) };
  const tolerance = await toleranceFor(task, peers.CSDP, peers.SDPA);
  const entry: Entry = { problem: basename(task.file, '.dat-s'), tolerance, own: {}, peers };
  for (const [name, path] of nodes) {
    entry.own[name] = await median(() => timeLongstep(task, path, tolerance));
    progress(`${entry.problem}, ${name}: ${figure(ratioOf(entry, name))} of the faster peer's time`);
  }
  return entry;
}

function rowOf(entry: Entry): TableRow {
  const runs = Object.entries({ ...entry.own, ...entry.peers });
  const times = runs.map(([name, run]) => [`${name} s`, typeof run === 'string' ? run : run.seconds]);
  const ratios = Object.keys(entry.own).map((node) => [`${node} ÷ faster peer`, ratioOf(entry, node)]);
  const [own, ...peers] = [runs[0][1], ...Object.values(entry.peers)].map((run) =>
    typeof run === 'string' ? undefined : run,
  );
  const distance = ({ objective }: Timed): number =>
    Math.abs(objective - Number(own?.objective)) / (1 + Math.abs(objective));
  return {
    problem: entry.problem,
    ...Object.fromEntries([...times, ...ratios]),
    status: own?.status,
    'worst error': own?.error,
    "CSDP's": peers[0]?.error,
    'objective off nearer peer': Math.min(...peers.flatMap((peer) => (peer ? distance(peer) : []))),
  };
}

function summaryOf(entries: readonly Entry[], node: string): string[] {
  const ratios = entries.map((entry) => ratioOf(entry, node));
  const known = ratios.filter(Number.isFinite);
  if (known.length === 0) return [];
  const mean = Math.exp(known.reduce((sum, ratio) => sum + Math.log(ratio), 0) / known.length);
  const worst = Math.max(...known);
  const opening = `On ${node}, longstep takes ${figure(mean)} times the faster peer's time`;
  if (entries.length === 1) return [`${opening}.`];
  const where = entries[ratios.indexOf(worst)].problem;
  return [
    `${opening}, as a geometric mean over ${known.length} of ${entries.length} problems, and ${figure(worst)} at worst (${where}).`,
  ];
}

async function compareOn(files: readonly string[], title: string, settings: Settings): Promise<Report> {
  const nodes = await nodesOf(settings);
  const entries: Entry[] = [];
  for (const file of files)
    entries.push(await inTemporaryFolder((folder) => timeAll({ file, folder, settings }, nodes)));
  const bars = entries.flatMap(({ problem, own, peers }) =>
    Object.entries({ ...own, ...peers }).flatMap(([name, run]) => {
      const label = name in own ? `longstep, ${name}` : name;
      return typeof run === 'string' ? [] : { group: problem, label, value: run.seconds, own: name in own };
    }),
  );
  const eased = entries
    .filter(({ tolerance }) => tolerance > TOLERANCE)
    .map(
      ({ problem, tolerance }) =>
        `On ${problem} both peers stop short of ${TOLERANCE}, so longstep is timed to the better one's error, ${figure(tolerance)}.`,
    );
  const findings = [...nodes.flatMap(([name]) => summaryOf(entries, name)), ...eased];
  return { title, tables: [entries.map(rowOf)], findings, chart: { unit: 's', bars }, data: entries };
}

/** Each program as a user would run it: at its default tolerance, from the file, and writing no solution. */
export function wholeProcess(settings: Settings): Promise<Report> {
  const files = settings.files.filter((file) => file.endsWith('.dat-s') && isLongEnough(file));
  if (files.length === 0)
    throw new Error(`Name SDPA sparse files, or a folder of them, that take ${SHORTEST_SECONDS} s or more`);
  return compareOn(files, 'Seconds for the whole process', settings);
}

export function manyBlocks(settings: Settings): Promise<Report> {
  return inTemporaryFolder((folder) => {
    const file = join(folder, 'many-blocks.dat-s');
    writeFileSync(file, coupledBlocks(MANY_BLOCKS, settings.seed));
    const { count, order, constraints } = MANY_BLOCKS;
    return compareOn(
      [file],
      `Seconds for the whole process on ${count} blocks of order ${order}, coupled by ${constraints} constraints`,
      settings,
    );
  });
}

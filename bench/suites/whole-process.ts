import { readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { figure, type TableRow } from '../../src/cli/bench-table.js';
import { coupledBlocks } from '../harness/coupled-blocks.js';
import { maxCut } from '../harness/graphs.js';
import { COMMAND, inTemporaryFolder } from '../harness/package.js';
import { attempt, medianRun, runProcess } from '../harness/process.js';
import { progress, type Report } from '../harness/report.js';
import type { Settings } from '../harness/settings.js';
import {
  type Command,
  csdpCommand,
  dsdpCommand,
  longstepCommand,
  sdpaCommand,
  type Task,
  type Timed,
} from '../peers/commands.js';

/** Below this, a process's time is mostly its start. */
const SHORTEST_SECONDS = 0.3;

/** A peer counts only where it ends with no larger error. */
const ACCURATE = 1e-6;
const MANY_BLOCKS = { count: 5000, order: 4, constraints: 500 };
const RANDOM_CUT = { order: 3000, degree: 5 };

type Commands = Record<string, Command>;

const PEERS: Commands = { CSDP: csdpCommand, SDPA: sdpaCommand, DSDP: dsdpCommand };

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
  /** By the Node that it ran on. */
  readonly own: Record<string, Timed | string>;
  readonly peers: Record<string, Timed | string>;
}

/** The command on each Node, by its name. */
async function ownCommands(settings: Settings): Promise<Commands> {
  const commands: Commands = {};
  for (const path of [process.execPath, ...(settings.alsoNode ? [settings.alsoNode] : [])]) {
    const { stdout } = await runProcess(path, ['-p', 'process.versions.node'], settings);
    commands[`Node ${stdout.trim()}`] = longstepCommand(resolve(path), COMMAND);
  }
  return commands;
}

function accuratePeers({ peers }: Entry): Timed[] {
  return Object.values(peers).flatMap((run) => (typeof run !== 'string' && run.error <= ACCURATE ? run : []));
}

/** longstep's time over that of the fastest peer that counts, or NaN without both. */
function ratioOf(entry: Entry, node: string): number {
  const run = entry.own[node];
  if (typeof run === 'string') return Number.NaN;
  return run.seconds / Math.min(...accuratePeers(entry).map(({ seconds }) => seconds)) || Number.NaN;
}

async function timeEach(commands: Commands, task: Task): Promise<Record<string, Timed | string>> {
  const runs: Record<string, Timed | string> = {};
  for (const [name, command] of Object.entries(commands))
    runs[name] = await attempt(() => medianRun(task.settings.runs, () => command(task)));
  return runs;
}

function cellOf(run: Timed | string): number | string {
  if (typeof run === 'string') return run;
  return run.error <= ACCURATE ? run.seconds : `${figure(run.seconds)}, to ${figure(run.error)}`;
}

function rowOf(entry: Entry): TableRow {
  const times = Object.entries({ ...entry.own, ...entry.peers }).map(([name, run]) => [`${name} s`, cellOf(run)]);
  const ratios = Object.keys(entry.own).map((node) => [`${node} ÷ fastest peer`, ratioOf(entry, node)]);
  const own = Object.values(entry.own).find((run) => typeof run !== 'string');
  const distance = ({ objective }: Timed): number =>
    Math.abs(objective - Number(own?.objective)) / (1 + Math.abs(objective));
  return {
    problem: entry.problem,
    ...Object.fromEntries([...times, ...ratios]),
    status: own?.status,
    'worst error': own?.error,
    'objective off nearest peer': Math.min(...accuratePeers(entry).map(distance)),
  };
}

function summaryOf(entries: readonly Entry[], node: string): string[] {
  const ratios = entries.map((entry) => ratioOf(entry, node));
  const known = ratios.filter(Number.isFinite);
  if (known.length === 0) return [];
  const mean = Math.exp(known.reduce((sum, ratio) => sum + Math.log(ratio), 0) / known.length);
  const worst = Math.max(...known);
  const opening = `On ${node}, longstep takes ${figure(mean)} times the time of the fastest peer that reaches ${ACCURATE}`;
  if (entries.length === 1) return [`${opening}.`];
  const where = entries[ratios.indexOf(worst)].problem;
  return [
    `${opening}, as a geometric mean over ${known.length} of ${entries.length} problems, and ${figure(worst)} at worst (${where}).`,
  ];
}

async function compareOn(
  files: readonly string[],
  rivals: Commands,
  title: string,
  settings: Settings,
): Promise<Report> {
  const commands = await ownCommands(settings);
  const entries: Entry[] = [];
  for (const file of files) {
    const entry = await inTemporaryFolder(async (folder) => ({
      problem: basename(file, '.dat-s'),
      peers: await timeEach(rivals, { file, folder, settings }),
      own: await timeEach(commands, { file, folder, settings }),
    }));
    entries.push(entry);
    for (const node of Object.keys(commands))
      progress(`${entry.problem}, ${node}: ${figure(ratioOf(entry, node))} of the fastest peer's time`);
  }
  const bars = entries.flatMap(({ problem, own, peers }) =>
    Object.entries({ ...own, ...peers }).flatMap(([name, run]) => {
      const label = name in own ? `longstep, ${name}` : name;
      return typeof run === 'string' ? [] : { group: problem, label, value: run.seconds, own: name in own };
    }),
  );
  const findings = Object.keys(commands).flatMap((node) => summaryOf(entries, node));
  return { title, tables: [entries.map(rowOf)], findings, chart: { unit: 's', bars }, data: entries };
}

export function wholeProcess(settings: Settings): Promise<Report> {
  const files = settings.files.filter((file) => file.endsWith('.dat-s') && isLongEnough(file));
  if (files.length === 0)
    throw new Error(`Name SDPA sparse files, or a folder of them, that take ${SHORTEST_SECONDS} s or more`);
  return compareOn(files, PEERS, 'Seconds for the whole process', settings);
}

export function manyBlocks(settings: Settings): Promise<Report> {
  return inTemporaryFolder((folder) => {
    const file = join(folder, 'many-blocks.dat-s');
    writeFileSync(file, coupledBlocks(MANY_BLOCKS, settings.seed));
    const { count, order, constraints } = MANY_BLOCKS;
    const title = `Seconds for the whole process on ${count} blocks of order ${order}, coupled by ${constraints} constraints`;
    return compareOn([file], PEERS, title, settings);
  });
}

/** The given files, and a random graph. */
export function maxCuts(settings: Settings): Promise<Report> {
  return inTemporaryFolder((folder) => {
    const { name, text } = maxCut(RANDOM_CUT.order, RANDOM_CUT.degree, settings.seed);
    const file = join(folder, `${name.replaceAll(' ', '-')}.dat-s`);
    writeFileSync(file, text);
    return compareOn(
      [...settings.files, file],
      { DSDP: dsdpCommand },
      'Seconds for the whole process on max-cut',
      settings,
    );
  });
}

/** The peer is the build of `--also-build`. Without one, the command is timed alone. */
export function command(settings: Settings): Promise<Report> {
  const { files, alsoBuild } = settings;
  if (files.length === 0) throw new Error('The suite "command" needs problem files, or a folder of them');
  const rivals: Commands = alsoBuild
    ? { 'other build': longstepCommand(process.execPath, resolve(dirname(alsoBuild), 'longstep.js')) }
    : {};
  return compareOn(files, rivals, 'Seconds for the whole process', settings);
}

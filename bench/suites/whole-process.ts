import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { figure, type TableRow } from '../../src/cli/bench-table.js';
import { worstError } from '../../src/problem/measures/dimacs.js';
import { COMMAND, inTemporaryFolder } from '../harness/package.js';
import { attempt, medianRun, numberAfter, runProcess } from '../harness/process.js';
import { progress, type Report } from '../harness/report.js';
import type { Settings } from '../harness/settings.js';
import { runSdpa } from '../peers/sdpa.js';

/** Below this, a process's time is mostly its start. */
const SHORTEST_SECONDS = 0.3;

interface Timed {
  readonly seconds: number;
  readonly objective: number;
  readonly status?: string;
  /** The worst DIMACS error, as the program reports it. */
  readonly error?: number;
}

type Program = (file: string, folder: string, settings: Settings) => Promise<Timed>;

const PROGRAMS: Record<string, Program> = {
  longstep: async (file, folder, settings) => {
    const threads = settings.threads ? ['--threads', `${settings.threads}`] : [];
    const args = [COMMAND, 'solve', file, '--json', ...threads];
    const { stdout, seconds } = await runProcess(process.execPath, args, settings, folder);
    const { status, objective, errors, certificateError } = JSON.parse(stdout);
    return { seconds, status, objective, error: certificateError ?? worstError(errors) };
  },
  CSDP: async (file, folder, settings) => {
    const { stdout, seconds } = await runProcess('csdp', [file], settings, folder);
    const errors = /DIMACS error measures: (.*)/.exec(stdout)?.[1].trim().split(/\s+/).map(Number);
    return { seconds, objective: numberAfter(stdout, 'Dual objective value:'), error: errors && worstError(errors) };
  },
  SDPA: async (file, folder, settings) => {
    const { stdout, seconds } = await runSdpa(file, folder, settings);
    return { seconds, objective: numberAfter(stdout, 'objValPrimal =') };
  },
};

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
  readonly runs: Record<string, Timed | string>;
  /** longstep's time over the faster peer's, or NaN without both. */
  readonly ratio: number;
}

async function timeAll(file: string, folder: string, settings: Settings): Promise<Entry> {
  const runs: Entry['runs'] = {};
  for (const [name, program] of Object.entries(PROGRAMS)) {
    runs[name] = await attempt(() => medianRun(settings.runs, () => program(file, folder, settings)));
  }
  const [own, ...peers] = Object.values(runs).map((run) => (typeof run === 'string' ? Number.NaN : run.seconds));
  const ratio = own / Math.min(...peers.filter(Number.isFinite)) || Number.NaN;
  progress(`${basename(file)}: ${figure(ratio)} of the faster peer's time`);
  return { problem: basename(file, '.dat-s'), runs, ratio };
}

function rowOf({ problem, runs, ratio }: Entry): TableRow {
  const times = Object.entries(runs).map(([name, run]) => [`${name} s`, typeof run === 'string' ? run : run.seconds]);
  const [own, ...peers] = Object.values(runs).map((run) => (typeof run === 'string' ? undefined : run));
  const distance = ({ objective }: Timed): number =>
    Math.abs(objective - Number(own?.objective)) / (1 + Math.abs(objective));
  return {
    problem,
    ...Object.fromEntries(times),
    '÷ faster peer': ratio,
    status: own?.status,
    'worst error': own?.error,
    "CSDP's": peers[0]?.error,
    'objective off nearer peer': Math.min(...peers.flatMap((peer) => (peer ? distance(peer) : []))),
  };
}

/** Each program as a user would run it: at its default tolerance, from the file, and writing no solution. */
export async function wholeProcess(settings: Settings): Promise<Report> {
  const files = settings.files.filter((file) => file.endsWith('.dat-s') && isLongEnough(file));
  if (files.length === 0)
    throw new Error(`Name SDPA sparse files, or a folder of them, that take ${SHORTEST_SECONDS} s or more`);
  const entries: Entry[] = [];
  for (const file of files) entries.push(await inTemporaryFolder((folder) => timeAll(file, folder, settings)));
  const compared = entries.filter(({ ratio }) => Number.isFinite(ratio));
  const mean = Math.exp(compared.reduce((sum, { ratio }) => sum + Math.log(ratio), 0) / compared.length);
  const bars = entries.flatMap(({ problem, runs }) =>
    Object.entries(runs).flatMap(([label, run]) =>
      typeof run === 'string' ? [] : { group: problem, label, value: run.seconds, own: label === 'longstep' },
    ),
  );
  const finding = `Over ${compared.length} of ${entries.length} problems, longstep takes ${figure(mean)} times the faster peer's time, as a geometric mean.`;
  return {
    title: 'Seconds for the whole process',
    tables: [entries.map(rowOf)],
    findings: compared.length > 0 ? [finding] : [],
    chart: { unit: 's', bars },
    data: entries,
  };
}

// Problems with one large sparse block, which are solved on its cliques.
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { figure, type TableRow } from '../../src/cli/bench-table.js';
import { reportValues } from '../../src/problem/convention.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { engineFlags } from '../../src/runtime/platform/engine-flags.js';
import type { Bar } from '../harness/chart.js';
import { network } from '../harness/graphs.js';
import { build } from '../harness/instance.js';
import { runLongstep } from '../harness/longstep.js';
import { inTemporaryFolder, ROOT } from '../harness/package.js';
import { attempt, medianRun, numberAfter, runProcess } from '../harness/process.js';
import { mebibytes, phaseColumns, progress, type Report } from '../harness/report.js';
import type { Settings } from '../harness/settings.js';
import { clarabel } from '../peers/clarabel.js';

const NETWORK_ORDERS = [1000, 5000];
const TIES = 1.4;

interface Case {
  readonly name: string;
  readonly file: string;
  readonly optimum?: number;
}

function networkFiles(folder: string, seed: number): Case[] {
  return NETWORK_ORDERS.map((n) => {
    const { name, text, optimum } = network(n, TIES, seed);
    const file = join(folder, `network-${n}.dat-s`);
    writeFileSync(file, text);
    return { name, file, optimum };
  });
}

/** Both solvers have their default tolerances. */
export function networks(settings: Settings): Promise<Report> {
  return inTemporaryFolder(async (folder) => {
    const given = settings.files.map((file): Case => ({ name: basename(file), file }));
    const [table, phases, bars, logs]: [TableRow[], TableRow[], Bar[], number[]] = [[], [], [], []];
    for (const { name, file, optimum } of given.length > 0 ? given : networkFiles(folder, settings.seed)) {
      const own = await runLongstep({ instance: { file }, options: { tolerance: undefined } }, settings);
      const { problem } = await build({ file });
      const theirs = await attempt(() => clarabel(problem, folder, settings, null));
      const rowOf = (
        solver: string,
        run: { status: string; iterations: number; seconds: number },
        objective: number,
      ): TableRow => {
        const { status, iterations, seconds } = run;
        bars.push({ group: name, label: solver, value: seconds, own: run === own });
        const offBy = optimum && Math.abs(objective / optimum - 1);
        return {
          problem: name,
          solver,
          status,
          iterations,
          objective: objective.toPrecision(8),
          'off planted by': offBy,
          seconds,
        };
      };
      const ratio = typeof theirs === 'string' ? undefined : own.seconds / theirs.seconds;
      table.push({ ...rowOf('longstep', own, own.objective), ratio, 'peak MiB': mebibytes(own.peakBytes) });
      phases.push({ problem: name, ...phaseColumns(own.phases) });
      progress(`${name}: ${figure(own.seconds)} s`);
      if (typeof theirs === 'string') {
        table.push({ problem: name, solver: 'Clarabel', status: theirs });
        continue;
      }
      const value = theirs.value ?? Number.NaN;
      table.push(rowOf('Clarabel', theirs, reportValues(packProblem(problem).convention, value, value).objective));
      logs.push(Math.log(own.seconds / theirs.seconds));
    }
    const mean = Math.exp(logs.reduce((sum, log) => sum + log, 0) / logs.length);
    const finding =
      logs.length === 0
        ? 'Clarabel gave no result to compare with.'
        : `longstep takes ${figure(mean)} times as long as Clarabel: the geometric mean over ${logs.length} of the problems.`;
    return {
      title: 'One large sparse block',
      tables: [table, phases],
      findings: [finding],
      chart: { unit: 's', bars },
      data: table,
    };
  });
}

/** The whole process, with reading the grid and building the model. */
export async function powerFlow(settings: Settings): Promise<Report> {
  if (settings.files.length === 0) throw new Error('The suite "power-flow" needs MATPOWER files, or a folder of them');
  const example = fileURLToPath(new URL('examples/power-flow.mjs', ROOT));
  const [table, bars]: [TableRow[], Bar[]] = [[], []];
  for (const file of settings.files) {
    const grid = basename(file).replace(/\.m(\.gz)?$/, '');
    const run = await attempt(() =>
      medianRun(settings.runs, () => runProcess(process.execPath, [...engineFlags(), example, file], settings)),
    );
    if (typeof run === 'string') {
      table.push({ grid, status: run });
      continue;
    }
    const { stdout, seconds, peakBytes } = run;
    table.push({
      grid,
      status: /status: (.*)/.exec(stdout)?.[1],
      iterations: numberAfter(stdout, 'iterations:'),
      'least cost': numberAfter(stdout, 'least cost:').toPrecision(7),
      seconds,
      'peak MiB': mebibytes(peakBytes),
    });
    bars.push({ group: '', label: grid, value: seconds, own: true });
    progress(`${grid}: ${figure(seconds)} s`);
  }
  return {
    title: 'The relaxation of optimal power flow',
    tables: [table],
    findings: [],
    chart: { unit: 's', bars },
    data: table,
  };
}

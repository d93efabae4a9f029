// Problems with a sparse Schur matrix: beside solvers that also factor it as one, and as it grows.
import { join } from 'node:path';
import { figure, type TableRow } from '../../src/cli/bench-table.js';
import { reportValues } from '../../src/problem/convention.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { isMatrix } from '../../src/problem/packed.js';
import type { Problem } from '../../src/problem/types.js';
import type { Bar } from '../harness/chart.js';
import type { Outcome } from '../harness/child.js';
import { build, type Generated, nameOf } from '../harness/instance.js';
import { runLongstep } from '../harness/longstep.js';
import { inTemporaryFolder } from '../harness/package.js';
import { attempt, medianRun, numberAfter } from '../harness/process.js';
import { mebibytes, phaseColumns, progress, type Report } from '../harness/report.js';
import type { Settings } from '../harness/settings.js';
import { clarabel } from '../peers/clarabel.js';
import { writeSdpaFile } from '../peers/peer.js';
import { runSdpa } from '../peers/sdpa.js';

const CHAIN_ORDER = 6;
const CHAIN_SIZES = [10_000, 100_000];

interface PeerRun {
  readonly status: string;
  readonly seconds: number;
  readonly iterations: number;
  readonly objective?: number;
}

async function runClarabel(problem: Problem, folder: string, settings: Settings): Promise<PeerRun> {
  const { status, form, value, ...rest } = await clarabel(problem, folder, settings);
  const objective = value === null ? undefined : reportValues(packProblem(problem).convention, value, value).objective;
  return { ...rest, status: `${status}, ${form} form`, objective };
}

async function runSdpaLoop(problem: Problem, folder: string, settings: Settings): Promise<PeerRun> {
  const file = await writeSdpaFile(problem, join(folder, 'problem.dat-s'));
  return medianRun(settings.runs, async () => {
    const { stdout } = await runSdpa(file, folder, settings, { tolerance: settings.tolerance });
    return {
      status: /phase\.value\s*=\s*(\w+)/.exec(stdout)?.[1] ?? 'no status',
      seconds: numberAfter(stdout, 'main loop time ='),
      iterations: numberAfter(stdout, 'Iteration ='),
      objective: numberAfter(stdout, 'objValPrimal ='),
    };
  });
}

/** A problem with matrix blocks goes to SDPA, and any other to Clarabel. */
export async function sparse(settings: Settings): Promise<Report> {
  if (settings.files.length === 0) throw new Error('The suite "sparse" needs problem files, or a folder of them');
  const runs: { name: string; own: Outcome; peer: string; theirs: PeerRun | string }[] = [];
  for (const file of settings.files) {
    const own = await runLongstep({ instance: { file }, options: { backend: 'cpu' }, twice: true }, settings);
    const { problem } = await build({ file });
    const [peer, run] = problem.blocks.some(isMatrix) ? ['SDPA', runSdpaLoop] : ['Clarabel', runClarabel];
    const theirs = await attempt(() => inTemporaryFolder((folder) => run(problem, folder, settings)));
    runs.push({ name: nameOf({ file }), own, peer, theirs });
    progress(`${nameOf({ file })}: ${figure(own.seconds)} s`);
  }
  const columns = ({ status, iterations, objective, seconds }: PeerRun): TableRow => ({
    status,
    iterations,
    objective: objective?.toPrecision(8),
    seconds,
  });
  const table = runs.flatMap(({ name: problem, own, peer, theirs }): TableRow[] => [
    {
      problem,
      solver: 'longstep',
      ...columns(own),
      ratio: typeof theirs === 'string' ? undefined : own.seconds / theirs.seconds,
      'second solve s': own.secondSeconds,
    },
    { problem, solver: peer, ...(typeof theirs === 'string' ? { status: theirs } : columns(theirs)) },
  ]);
  const findings = [...new Set(runs.map(({ peer }) => peer))].map((name) => {
    const pairs = runs.flatMap(({ own, peer, theirs }) =>
      peer === name && typeof theirs !== 'string' ? { own, theirs } : [],
    );
    if (pairs.length === 0) return `${name} gave no result to compare with.`;
    const [first, second] = (['seconds', 'secondSeconds'] as const).map((time) => {
      const sum = pairs.reduce((logs, { own, theirs }) => logs + Math.log(Number(own[time]) / theirs.seconds), 0);
      return figure(Math.exp(sum / pairs.length));
    });
    return `longstep takes ${first} times as long as ${name}, and ${second} times on a second solve: geometric means over ${pairs.length} of the problems.`;
  });
  const bars = runs.flatMap(({ name: group, own, peer, theirs }): Bar[] => [
    { group, label: 'longstep', value: own.seconds, own: true },
    ...(typeof theirs === 'string' ? [] : [{ group, label: peer, value: theirs.seconds, own: false }]),
  ]);
  const phases = runs.map(({ name, own }) => ({ problem: name, ...phaseColumns(own.phases) }));
  return {
    title: 'Problems with a sparse Schur matrix',
    tables: [table, phases],
    findings,
    chart: { unit: 's', bars },
    data: runs,
  };
}

export async function chain(settings: Settings): Promise<Report> {
  const runs: (Outcome & { name: string })[] = [];
  for (const m of CHAIN_SIZES) {
    const instance: Generated = { family: 'chain', n: CHAIN_ORDER, m, seed: settings.seed };
    runs.push({ ...(await runLongstep({ instance, options: { backend: 'cpu' } }, settings)), name: nameOf(instance) });
    progress(`${nameOf(instance)}: ${figure(runs[runs.length - 1].seconds)} s`);
  }
  const table = runs.map(({ name, status, iterations, objective, optimum, peakBytes, phases }) => ({
    problem: name,
    status,
    iterations,
    'objective off by': Math.abs(objective / (optimum ?? Number.NaN) - 1),
    'peak MiB': mebibytes(peakBytes),
    ...phaseColumns(phases),
  }));
  const [small, large] = runs;
  const [time, memory] = [large.seconds / small.seconds, large.peakBytes / small.peakBytes].map((ratio) =>
    figure(ratio),
  );
  const bars = runs.map(({ name, seconds }): Bar => ({ group: '', label: name, value: seconds, own: true }));
  return {
    title: `A chain of PSD blocks of order ${CHAIN_ORDER}`,
    tables: [table],
    findings: [
      `Ten times the constraints take ${time} times the time, and ${memory} times the whole process's peak memory.`,
    ],
    chart: { unit: 's', bars },
    data: runs,
  };
}

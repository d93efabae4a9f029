// How dense solves answer to more threads and to size, and how they compare with another build's.
import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import { figure, type TableRow } from '../../src/cli/bench-table.js';
import type { SolverOptions } from '../../src/methods/types.js';
import { triangle } from '../../src/problem/packed.js';
import type { Bar } from '../harness/chart.js';
import type { Outcome } from '../harness/child.js';
import { flopsOf, type Generated, nameOf } from '../harness/instance.js';
import { runLongstep } from '../harness/longstep.js';
import { mebibytes, phaseColumns, progress, type Report } from '../harness/report.js';
import { generatedOr, type Settings } from '../harness/settings.js';

interface Run extends Outcome {
  readonly instance: Generated;
  readonly label: string;
}

async function run(
  instance: Generated,
  label: string,
  options: SolverOptions,
  settings: Settings,
  index?: string,
): Promise<Run> {
  const outcome = await runLongstep({ instance, options, index }, settings);
  progress(`${nameOf(instance)}, ${label}: ${figure(outcome.seconds)} s`);
  return { ...outcome, instance, label };
}

function rowOf({ instance, label, status, iterations, error, phases }: Run): TableRow {
  return { problem: nameOf(instance), run: label, status, iterations, 'worst error': error, ...phaseColumns(phases) };
}

function barOf({ instance, label, seconds }: Run): Bar {
  return { group: nameOf(instance), label, value: seconds, own: true };
}

export async function threads(settings: Settings): Promise<Report> {
  const most = settings.threads ?? availableParallelism();
  const counts = Array.from({ length: Math.ceil(Math.log2(most)) + 1 }, (_, power) => Math.min(most, 2 ** power));
  const runs: Run[] = [];
  const rows: TableRow[] = [];
  for (const instance of generatedOr(settings, '200x1000')) {
    const first = runs.length;
    for (const count of counts) {
      const label = count === 1 ? '1 thread' : `${count} threads`;
      const latest = await run(instance, label, { backend: 'cpu', threads: count }, settings);
      runs.push(latest);
      rows.push({ ...rowOf(latest), 'speed-up': runs[first].seconds / latest.seconds });
    }
  }
  const chart = { unit: 's', bars: runs.map(barOf) };
  return { title: 'The CPU backend by number of threads', tables: [rows], findings: [], chart, data: runs };
}

export async function growth(settings: Settings): Promise<Report> {
  const runs: Run[] = [];
  for (const instance of generatedOr(settings, '100x500,200x1000,300x1500,400x2000')) {
    runs.push(await run(instance, 'cpu', { backend: 'cpu' }, settings));
  }
  const rows = runs.map(({ instance, seconds, iterations, peakBytes }) => {
    const dataBytes = 8 * instance.m * triangle(instance.n);
    return {
      problem: nameOf(instance),
      'time ÷ first': seconds / runs[0].seconds,
      'flops an iteration ÷ first': flopsOf(instance) / flopsOf(runs[0].instance),
      'GFLOP/s': (iterations * flopsOf(instance)) / seconds / 1e9,
      'data MiB': mebibytes(dataBytes),
      'peak MiB': mebibytes(peakBytes),
      'peak ÷ data': peakBytes / dataBytes,
    };
  });
  const bars = rows.map((row) => ({ group: 'whole solve', label: row.problem, value: row['GFLOP/s'], own: true }));
  return {
    title: 'Time and memory of the CPU backend by size',
    tables: [rows, runs.map(rowOf)],
    findings: ["The peak is the whole process's, with the caller's own copy of the data."],
    chart: { unit: 'GFLOP/s', bars },
    data: runs,
  };
}

export async function denseBuilds(settings: Settings): Promise<Report> {
  if (!settings.alsoBuild) throw new Error('"dense-builds" needs --also-build');
  const options = { backend: 'cpu', method: 'predictor-corrector' } as const;
  const runs: Run[] = [];
  const rows: TableRow[] = [];
  for (const instance of generatedOr(settings, '200x1000,400x3000')) {
    const other = await run(instance, 'other build', options, settings, pathToFileURL(settings.alsoBuild).href);
    const own = await run(instance, 'this build', options, settings);
    runs.push(other, own);
    const ratios = { 'time ÷ other': own.seconds / other.seconds, 'peak ÷ other': own.peakBytes / other.peakBytes };
    rows.push(
      { ...rowOf(other), 'peak MiB': mebibytes(other.peakBytes) },
      { ...rowOf(own), 'peak MiB': mebibytes(own.peakBytes), ...ratios },
    );
  }
  const chart = { unit: 's', bars: runs.map(barOf) };
  return { title: 'Dense solves on the CPU beside another build', tables: [rows], findings: [], chart, data: runs };
}

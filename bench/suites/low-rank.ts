// Constraints given as factors: what they save, and how large a problem they allow.
import { figure, type TableRow } from '../../src/cli/bench-table.js';
import type { Bar } from '../harness/chart.js';
import type { Outcome } from '../harness/child.js';
import { type Generated, nameOf } from '../harness/instance.js';
import { runLongstep } from '../harness/longstep.js';
import { mebibytes, phaseColumns, progress, type Report } from '../harness/report.js';
import { generatedOr, type Settings } from '../harness/settings.js';

interface Run extends Outcome {
  readonly name: string;
}

async function run(instance: Generated, settings: Settings): Promise<Run> {
  const backend = settings.solvers?.includes('webgpu') ? 'webgpu' : 'cpu';
  const outcome = await runLongstep({ instance, options: { backend } }, settings);
  progress(`${nameOf(instance)}: ${figure(outcome.seconds)} s`);
  return { ...outcome, name: nameOf(instance) };
}

function rowOf({ name, status, iterations, error, objective, optimum, peakBytes, phases, ...rest }: Run): TableRow {
  return {
    problem: name,
    status,
    iterations,
    'worst error': error,
    'objective off by': optimum === undefined ? undefined : Math.abs(objective - optimum),
    'peak MiB': mebibytes(peakBytes),
    ...(rest.adapter && { adapter: rest.adapter, 'GPU share': rest.gpuShare }),
    ...phaseColumns(phases),
  };
}

function reportOf(title: string, runs: Run[], findings: string[]): Report {
  const bars = runs.map(({ name, seconds }): Bar => ({ group: '', label: name, value: seconds, own: true }));
  return { title, tables: [runs.map(rowOf)], findings, chart: { unit: 's', bars }, data: runs };
}

export async function lowRank(settings: Settings): Promise<Report> {
  const runs: Run[] = [];
  const findings: string[] = [];
  for (const instance of generatedOr(settings, '200x1000')) {
    const full = await run(instance, settings);
    const factored = await run({ ...instance, family: 'rank-two' }, settings);
    runs.push(full, factored);
    findings.push(`${factored.name} takes ${figure(factored.seconds / full.seconds)} of the time of ${full.name}.`);
  }
  return reportOf('Factors of rank two beside full matrices of the same shape', runs, findings);
}

export function phaseRetrieval(
  family: 'phase-retrieval' | 'complex-phase-retrieval',
): (settings: Settings) => Promise<Report> {
  return async (settings) => {
    const runs: Run[] = [];
    for (const size of generatedOr(settings, '1000x5000')) runs.push(await run({ ...size, family }, settings));
    return reportOf('Phase retrieval', runs, [
      "The peak is the whole process's, with the caller's own copy of the data.",
    ]);
  };
}

// What it costs to build a model and compile it, beside the size of the problem that comes out.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { figure } from '../../src/cli/bench-table.js';
import type { ModelCost } from '../harness/model-child.js';
import { MODELS } from '../harness/models.js';
import { ROOT } from '../harness/package.js';
import { medianRun, runProcess } from '../harness/process.js';
import { mebibytes, progress, type Report } from '../harness/report.js';
import type { Settings } from '../harness/settings.js';

const BUNDLE = fileURLToPath(new URL('.cache/bench/model-child.mjs', ROOT));
const SCALES = [1, 10];

export async function modelling(settings: Settings): Promise<Report> {
  const entryPoints = [fileURLToPath(new URL('../harness/model-child.ts', import.meta.url))];
  await build({ entryPoints, outfile: BUNDLE, bundle: true, platform: 'node', format: 'esm' });
  const data: { name: string; costs: ModelCost[] }[] = [];
  for (const name of Object.keys(MODELS)) {
    progress(name);
    const costs: ModelCost[] = [];
    for (const scale of SCALES) {
      const run = async (): Promise<ModelCost> =>
        JSON.parse((await runProcess(process.execPath, [BUNDLE, name, `${scale}`], settings)).stdout);
      costs.push(await medianRun(settings.runs, run));
    }
    data.push({ name, costs });
  }
  const measured = data.flatMap(({ name, costs }) =>
    costs.map(({ size, numbers, seconds, peakBytes, addedBytes }) => ({
      model: name,
      size,
      numbers: `${numbers}`,
      seconds,
      'added MiB': mebibytes(addedBytes),
      'peak MiB': mebibytes(peakBytes),
      'µs a number': (1e6 * seconds) / numbers,
      'bytes a number': addedBytes / numbers,
    })),
  );
  const growth = data.map(({ name, costs: [small, large] }) => ({
    model: name,
    'numbers grow by': large.numbers / small.numbers,
    'time by': large.seconds / small.seconds,
    'added memory by': large.addedBytes / small.addedBytes,
  }));
  const worst = (column: 'time by' | 'added memory by'): string =>
    figure(Math.max(...growth.map((row) => row[column] / row['numbers grow by'])));
  const bars = data.flatMap(({ name, costs }) =>
    costs.map(({ size, seconds }) => ({ group: name, label: size, value: seconds, own: true })),
  );
  return {
    title: 'Building a model and compiling it, at a usual size and ten times that',
    tables: [measured, growth],
    findings: [
      `At the larger size a number takes at most ${worst('time by')} times the time, and ${worst('added memory by')} times the memory, that it takes at the smaller.`,
    ],
    chart: { unit: 's', bars },
    data,
  };
}

import type { TableRow } from '../../src/cli/bench-table.js';
import { gaussianSource } from '../../src/problem/planted.js';
import type { Problem } from '../../src/problem/types.js';
import type { Result } from '../../src/solver/types.js';
import type { Bar } from '../harness/chart.js';
import { build, nameOf } from '../harness/instance.js';
import { loadPackage } from '../harness/package.js';
import type { Report } from '../harness/report.js';
import type { Settings } from '../harness/settings.js';

const CHANGES = [1e-4, 1e-3, 1e-2, 1e-1];
const TRIALS = 5;
const SIZE = { n: 40, m: 200 };

/** Multiplies each entry of b and of C's dense blocks by 1 + change × a Gaussian. */
function perturbed(problem: Problem, change: number, seed: number): Problem {
  const gaussian = gaussianSource(seed);
  const shake = (values: ArrayLike<number>): Float64Array =>
    gaussian(values.length).map((noise, i) => values[i] * (1 + change * noise));
  const C = (problem.C as (Float64Array | null)[]).map((block) => block && shake(block));
  return { ...problem, C, b: shake(problem.b) };
}

const meanIterations = (results: Result[]): number =>
  results.reduce((sum, { iterations }) => sum + iterations, 0) / results.length;

export async function warmStart(settings: Settings): Promise<Report> {
  const { solve } = await loadPackage();
  const options = { backend: 'cpu', tolerance: settings.tolerance, threads: settings.threads } as const;
  const defaults = (['planted', 'tomography'] as const).map((family) => ({ family, ...SIZE, seed: settings.seed }));
  const rows: TableRow[] = [];
  const bars: Bar[] = [];
  for (const instance of settings.generated ?? defaults) {
    const { problem } = await build(instance);
    const start = await solve(problem, options);
    for (const change of CHANGES) {
      const fromCold: Result[] = [];
      const fromWarm: Result[] = [];
      for (let trial = 1; trial <= TRIALS; trial++) {
        const nearby = perturbed(problem, change, settings.seed + trial);
        fromCold.push(await solve(nearby, options));
        fromWarm.push(await solve(nearby, { ...options, start }));
      }
      const [cold, warm] = [fromCold, fromWarm].map(meanIterations);
      const optimal = `${[...fromCold, ...fromWarm].filter(({ status }) => status === 'optimal').length} of ${2 * TRIALS}`;
      rows.push({
        problem: nameOf(instance),
        change: change.toExponential(),
        cold,
        warm,
        'saved %': 100 * (1 - warm / cold),
        optimal,
      });
      const group = `${nameOf(instance)}, changed by ${change}`;
      bars.push({ group, label: 'cold', value: cold, own: false }, { group, label: 'warm', value: warm, own: true });
    }
  }
  const title = `Mean iterations on ${TRIALS} nearby problems, cold and from the first one's result`;
  return { title, tables: [rows], findings: [], chart: { unit: 'iterations', bars }, data: rows };
}

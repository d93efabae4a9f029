// One family's runs as the rows of its table.
import type { Iteration } from '../../methods/types.js';
import { figure, type TableRow } from '../bench-table.js';
import type { BenchFamily } from './families.js';
import { type BenchRun, expectedSeconds } from './race.js';

/** Such as "5 f32, 3 split". */
function tally(history: readonly Iteration[], field: 'precision' | 'factor'): string {
  const used = history.map((item) => item[field]);
  return [...new Set(used)].map((name) => `${used.filter((each) => each === name).length} ${name}`).join(', ');
}

function commonCells(family: BenchFamily, { size, backend, result, error }: BenchRun): TableRow {
  const { phase, heading, flops, isUncounted } = family;
  const { status, iterations, seconds, history } = result;
  return {
    'n × m': `${size.n} × ${size.m}`,
    backend: result.backend === backend ? backend : `${backend}, fell back`,
    status,
    iterations,
    error,
    arithmetic: tally(history, phase === 'factor' ? 'factor' : 'precision'),
    'solve s': seconds.solve,
    [`${heading} s`]: seconds[phase],
    ...(!isUncounted && { [`${heading} GFLOP/s`]: (iterations * flops(size)) / seconds[phase] / 1e9 }),
  };
}

/** A run on the device, after a row with an estimate of the CPU's time if the CPU did not finish that size. */
function deviceRows(family: BenchFamily, run: BenchRun, runs: readonly BenchRun[]): TableRow[] {
  const { size, result, shaderSeconds, auto } = run;
  const { status, iterations, seconds, gpuShare } = result;
  const cpu = runs.findLast(
    (other) => other.backend === 'cpu' && other.size.m <= size.m && other.result.status === 'optimal',
  );
  const isEstimate = cpu?.size !== size;
  const cpuSeconds =
    cpu && status === 'optimal'
      ? expectedSeconds(family, cpu, size) * (isEstimate ? iterations / cpu.result.iterations : 1)
      : undefined;
  const cpuOver = (time: number): TableRow[string] =>
    cpuSeconds && (isEstimate ? `≈ ${figure(cpuSeconds / time)}` : cpuSeconds / time);
  const host = seconds.solve - seconds.gpuWait;
  const deviceFlops = gpuShare * iterations * family.flops(size);
  const row: TableRow = {
    ...commonCells(family, run),
    'host s': host,
    'GPU wait s': seconds.gpuWait,
    'shaders s': shaderSeconds,
    ...(!family.isUncounted && { 'shaders GFLOP/s': deviceFlops / (shaderSeconds ?? seconds.gpuWait) / 1e9 }),
    'GPU share': gpuShare,
    'speed-up': cpuOver(seconds.solve),
    'at best': cpuOver(host),
    auto,
  };
  const estimate = { 'n × m': row['n × m'], backend: 'cpu', status: 'estimate', 'solve s': cpuOver(1) };
  return isEstimate && cpuSeconds ? [estimate, row] : [row];
}

export function rowsOf(family: BenchFamily, runs: readonly BenchRun[]): TableRow[] {
  return runs.flatMap((run) => (run.backend === 'cpu' ? [commonCells(family, run)] : deviceRows(family, run, runs)));
}

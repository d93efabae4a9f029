// Problems with very many constraints, which ADMM solves. All solves have the default tolerance.
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build as bundle } from 'esbuild';
import { figure, type TableRow } from '../../src/cli/bench-table.js';
import type { SolverOptions } from '../../src/methods/types.js';
import { reportValues } from '../../src/problem/convention.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { engineFlags } from '../../src/runtime/platform/engine-flags.js';
import type { Outcome } from '../harness/child.js';
import { build } from '../harness/instance.js';
import { runLongstep } from '../harness/longstep.js';
import { manyConstraints, type Recipe } from '../harness/many-constraints.js';
import { inTemporaryFolder, ROOT } from '../harness/package.js';
import { attempt, runProcess } from '../harness/process.js';
import { mebibytes, phaseColumns, progress, type Report } from '../harness/report.js';
import type { Settings } from '../harness/settings.js';
import { scs } from '../peers/scs.js';

const BESIDE_SCS: readonly Recipe[] = [
  ['theta', 300, 0.45],
  ['theta', 600, 0.5],
  ['theta-plus', 300, 0.3],
  ['completion', 300, 0.2],
  ['pca', 200, 0.15],
];
const LARGEST: Recipe = ['theta', 1000, 0.5];
const CORRELATION_ORDER = 500;
const DEFAULT_TOLERANCE = 1e-7;

/** The files that were given, or else those of these recipes. */
function filesOf(settings: Settings, recipes: readonly Recipe[], folder: string): string[] {
  if (settings.files.length > 0) return settings.files;
  return recipes.map((recipe) => {
    const file = join(folder, `${recipe.join('-')}.dat-s`);
    writeFileSync(file, manyConstraints(recipe, settings.seed));
    return file;
  });
}

async function solveFile(file: string, options: SolverOptions, settings: Settings): Promise<Outcome> {
  const outcome = await runLongstep({ instance: { file }, options: { tolerance: undefined, ...options } }, settings);
  progress(`${basename(file)}: ${outcome.status} in ${figure(outcome.seconds)} s`);
  return outcome;
}

function rowOf(problem: string, { method, status, iterations, objective, seconds, peakBytes }: Outcome): TableRow {
  const shown = Number(objective).toPrecision(8);
  return { problem, solver: method, status, iterations, objective: shown, seconds, 'peak MiB': mebibytes(peakBytes) };
}

function reportOf(title: string, tables: TableRow[][], findings: string[]): Report {
  const bars = tables[0]
    .filter(({ seconds }) => typeof seconds === 'number')
    .map(({ problem, solver, seconds }) => ({
      group: String(problem),
      label: String(solver),
      value: Number(seconds),
      own: solver !== 'SCS',
    }));
  return { title, tables, findings, chart: { unit: 's', bars }, data: tables };
}

export function besideScs(settings: Settings): Promise<Report> {
  return inTemporaryFolder(async (folder) => {
    const [table, phases, logs]: [TableRow[], TableRow[], number[]] = [[], [], []];
    for (const file of filesOf(settings, BESIDE_SCS, folder)) {
      const name = basename(file);
      const own = await solveFile(file, { backend: 'cpu' }, settings);
      const { problem } = await build({ file });
      const theirs = await attempt(() => scs(problem, folder, settings, DEFAULT_TOLERANCE));
      phases.push({ problem: name, ...phaseColumns(own.phases) });
      if (typeof theirs === 'string') {
        table.push(rowOf(name, own), { problem: name, solver: 'SCS', status: theirs });
        continue;
      }
      const { status, iterations, seconds, value } = theirs;
      const { objective } = reportValues(packProblem(problem).convention, value ?? Number.NaN, value ?? Number.NaN);
      table.push({ ...rowOf(name, own), ratio: own.seconds / seconds });
      table.push({ problem: name, solver: 'SCS', status, iterations, objective: objective.toPrecision(8), seconds });
      logs.push(Math.log(own.seconds / seconds));
    }
    const mean = Math.exp(logs.reduce((sum, log) => sum + log, 0) / logs.length);
    const findings = [
      `Over ${logs.length} problems longstep takes ${figure(mean)} of SCS's time, as a geometric mean.`,
    ];
    return reportOf('Many constraints, beside SCS', [table, phases], logs.length > 0 ? findings : []);
  });
}

export function largestByAdmm(settings: Settings): Promise<Report> {
  return inTemporaryFolder(async (folder) => {
    const table: TableRow[] = [];
    for (const file of filesOf(settings, [LARGEST], folder))
      table.push(rowOf(basename(file), await solveFile(file, {}, settings)));
    const child = fileURLToPath(new URL('.cache/bench/correlation-child.mjs', ROOT));
    const entryPoints = [fileURLToPath(new URL('../harness/correlation-child.ts', import.meta.url))];
    await bundle({ entryPoints, outfile: child, bundle: true, platform: 'node', format: 'esm' });
    for (const distance of settings.files.length > 0 ? [] : ['norm', 'sumSquares']) {
      const args = [...engineFlags(), child, String(CORRELATION_ORDER), distance];
      const { stdout } = await runProcess(process.execPath, args, settings);
      table.push(rowOf(`nearest correlation ${CORRELATION_ORDER}, by ${distance}`, JSON.parse(stdout)));
    }
    const note = 'The peak includes reading the file, or building the model. So do the seconds of a model.';
    return reportOf('Time and peak memory with the most constraints', [table], [note]);
  });
}

export function admmHostTime(settings: Settings): Promise<Report> {
  return inTemporaryFolder(async (folder) => {
    const [table, phases, findings]: [TableRow[], TableRow[], Set<string>] = [[], [], new Set()];
    for (const file of filesOf(settings, [BESIDE_SCS[1]], folder)) {
      const problem = basename(file);
      const cpu = await solveFile(file, { backend: 'cpu', method: 'admm' }, settings);
      const gpu = await solveFile(file, { backend: 'webgpu', method: 'admm' }, settings);
      const seconds = gpu.seconds - gpu.phases.gpuWait;
      const host = { solver: 'webgpu, host only', seconds, gpuShare: gpu.gpuShare, ratio: seconds / cpu.seconds };
      table.push({ ...rowOf(problem, cpu), solver: 'cpu' }, { ...rowOf(problem, gpu), ...host });
      for (const { backend, phases: own } of [cpu, gpu]) phases.push({ problem, backend, ...phaseColumns(own) });
      for (const line of [`WebGPU adapter: ${gpu.adapter}.`, ...gpu.warnings]) findings.add(line);
    }
    return reportOf("The host's own time in ADMM under WebGPU", [table, phases], [...findings]);
  });
}

export async function autoBesidePath(settings: Settings): Promise<Report> {
  if (settings.files.length === 0) throw new Error('auto needs some files, or a folder of them');
  const table: TableRow[] = [];
  for (const file of settings.files) {
    const problem = basename(file);
    const auto = await attempt(() => solveFile(file, { backend: 'cpu' }, settings));
    const path = await attempt(() => solveFile(file, { backend: 'cpu', method: 'predictor-corrector' }, settings));
    const ratio = typeof auto === 'string' || typeof path === 'string' ? undefined : auto.seconds / path.seconds;
    const beside =
      typeof path === 'string' ? { 'its status': path } : { 'its status': path.status, 'its s': path.seconds };
    table.push({ ...(typeof auto === 'string' ? { problem, status: auto } : rowOf(problem, auto)), ...beside, ratio });
  }
  return reportOf('The method auto beside predictor-corrector', [table], []);
}

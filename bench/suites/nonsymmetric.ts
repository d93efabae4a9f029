// Exponential and power cones: CBF files beside Clarabel, and the graphical lasso beside SCS.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { figure } from '../../src/cli/bench-table.js';
import { seeded } from '../../test/support/random.js';
import { inTemporaryFolder, loadPackage, ROOT } from '../harness/package.js';
import { medianRun, runProcess } from '../harness/process.js';
import { progress, type Report } from '../harness/report.js';
import type { Settings } from '../harness/settings.js';
import { clarabel, findPython } from '../peers/clarabel.js';

const SCS_SCRIPT = fileURLToPath(new URL('../peers/run_graphical_lasso.py', import.meta.url));
/** Times are compared on this many files, those that take Clarabel longest. */
const LONGEST = 4;
const LASSO = { order: 60, samples: 240, weight: 0.1, tolerance: 1e-7 };

async function timed<T extends object>(work: () => Promise<T>): Promise<T & { seconds: number }> {
  const began = performance.now();
  return { ...(await work()), seconds: (performance.now() - began) / 1000 };
}

/** Both solvers have their default tolerance. longstep's time is that of a second solve in this process. */
export async function cones(settings: Settings): Promise<Report> {
  if (settings.files.length === 0) throw new Error('This suite needs CBF files, such as those of CBLIB');
  const { readProblem, solve } = await loadPackage();
  const rows = [];
  for (const file of settings.files) {
    const problem = await readProblem(readFileSync(file), { name: file });
    const run = () => timed(() => solve(problem, { threads: settings.threads }));
    await run();
    const { status, objective, iterations, seconds } = await medianRun(settings.runs, run);
    const peer = await inTemporaryFolder((folder) => clarabel(problem, folder, settings, null));
    rows.push({ problem: basename(file), status, objective, iterations, seconds, peer });
    progress(`${basename(file)}: ${figure(seconds)} s, and Clarabel ${figure(peer.seconds)} s`);
  }
  const total = (counts: number[]): number => counts.reduce((sum, count) => sum + count, 0);
  const longest = rows.toSorted((p, q) => q.peer.seconds - p.peer.seconds).slice(0, LONGEST);
  const time = Math.exp(total(longest.map(({ seconds, peer }) => Math.log(seconds / peer.seconds))) / longest.length);
  const steps = total(rows.map(({ iterations }) => iterations)) / total(rows.map(({ peer }) => peer.iterations));
  const table = rows.map(({ peer, ...own }) => ({
    ...own,
    objective: own.objective.toPrecision(8),
    Clarabel: peer.status,
    'its iterations': peer.iterations,
    'its seconds': peer.seconds,
  }));
  const bars = rows.flatMap(({ problem: group, seconds, peer }) => [
    { group, label: 'longstep', value: seconds, own: true },
    { group, label: 'Clarabel', value: peer.seconds, own: false },
  ]);
  const findings = [
    `longstep takes ${figure(steps)} times Clarabel's iterations in all.`,
    `On the ${longest.length} that take Clarabel longest, it takes ${figure(time)} times its time, as a geometric mean.`,
  ];
  return { title: 'Exponential and power cones', tables: [table], findings, chart: { unit: 's', bars }, data: rows };
}

/** That of samples in which each variable is half the one before, plus noise. */
function sampleCovariance(seed: number): number[][] {
  const { normal } = seeded(seed);
  const samples = Array.from({ length: LASSO.samples }, () => {
    let last = 0;
    return Array.from({ length: LASSO.order }, () => (last = last / 2 + normal()));
  });
  return samples[0].map((_, i, row) =>
    row.map((_, j) => samples.reduce((sum, x) => sum + x[i] * x[j], 0) / LASSO.samples),
  );
}

/** Each time is that of building the model and solving it, for the first time in its process. */
export async function graphicalLasso(settings: Settings): Promise<Report> {
  const python = findPython(settings, 'cvxpy');
  const { logDet, Model, norm }: typeof import('../../src/model/index.js') = await import(
    new URL('dist/node/model.js', ROOT).href
  );
  const { weight, tolerance } = LASSO;
  const S = sampleCovariance(settings.seed);
  const own = await timed(async () => {
    const model = new Model();
    const K = model.symmetric(S.length);
    model.maximize(logDet(K).minus(K.dot(S)).minus(norm(K, 1).times(weight)));
    const { status, objective } = await model.solve({ tolerance, threads: settings.threads });
    return { status, objective };
  });
  const peer: typeof own = await inTemporaryFolder(async (folder) => {
    const file = join(folder, 'job.json');
    writeFileSync(file, JSON.stringify({ S, weight, tolerance }));
    return JSON.parse((await runProcess(python, [SCS_SCRIPT, file], settings)).stdout);
  });
  const runs = [
    { solver: 'longstep', ...own },
    { solver: 'CVXPY with SCS', ...peer },
  ];
  const title = `The graphical lasso of order ${LASSO.order}`;
  const bars = runs.map(({ solver, seconds }, k) => ({ group: title, label: solver, value: seconds, own: k === 0 }));
  const table = runs.map((run) => ({ ...run, objective: run.objective.toPrecision(8) }));
  const findings = [`longstep takes ${figure(own.seconds / peer.seconds)} of the time of CVXPY with SCS.`];
  return { title, tables: [table], findings, chart: { unit: 's', bars }, data: runs };
}

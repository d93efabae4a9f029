// The Python package beside Clarabel. A time is all of `problem.solve`, with CVXPY's own work and Node's start.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { figure } from '../../src/cli/bench-table.js';
import { ROOT } from '../harness/package.js';
import { medianRun, runProcess } from '../harness/process.js';
import { progress, type Report } from '../harness/report.js';
import type { Settings } from '../harness/settings.js';
import { findPython } from '../peers/clarabel.js';

const SCRIPT = fileURLToPath(new URL('../peers/run_cvxpy.py', import.meta.url));
const WORK = {
  'max-cut': 'max-cut of order 100',
  'stable-plant': 'H∞ state feedback with 30 states',
  'unstable-plant': 'the same for an unstable plant',
  parameter: '500 solves of a 4-state LMI',
};

interface Timed {
  readonly status: string;
  readonly objective: number;
  readonly iterations: number;
  readonly seconds: number;
}

export async function cvxpy(settings: Settings): Promise<Report> {
  const python = findPython(settings, 'cvxpy');
  execFileSync(process.execPath, [fileURLToPath(new URL('scripts/build-python.mjs', ROOT))]);
  const runs: (Timed & { work: string; solver: string })[] = [];
  const findings: string[] = [];
  for (const [name, work] of Object.entries(WORK)) {
    for (const solver of ['longstep', 'Clarabel']) {
      const timed = await medianRun<Timed>(settings.runs, async () =>
        JSON.parse((await runProcess(python, [SCRIPT, name, solver, String(settings.seed)], settings)).stdout),
      );
      runs.push({ work, solver, ...timed });
      progress(`${work}, ${solver}: ${figure(timed.seconds)} s`);
    }
    const [own, theirs] = runs.slice(-2);
    findings.push(`On ${work}, longstep takes ${figure(own.seconds / theirs.seconds)} of Clarabel's time.`);
  }
  const bars = runs.map(({ work, solver, seconds }) => {
    return { group: work, label: solver, value: seconds, own: solver === 'longstep' };
  });
  const table = runs.map((run) => ({ ...run, objective: run.objective.toPrecision(8) }));
  return { title: 'Through CVXPY', tables: [table], findings, chart: { unit: 's', bars }, data: runs };
}

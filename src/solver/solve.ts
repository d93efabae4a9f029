import { openSystem } from '../backend/system.js';
import { presolve, reshape } from '../presolve/presolve.js';
import { packProblem, packSolution } from '../problem/input/pack.js';
import { certificateTolerance } from '../problem/measures/certificate.js';
import type { PackedProblem } from '../problem/packed.js';
import type { Problem, Solution } from '../problem/types.js';
import { Workspace } from '../runtime/wasm/workspace.js';
import { Clock } from './clock.js';
import { createInstance, type Instance } from './instance.js';
import { iterate, type Observer, type Run, type Trajectory } from './iterate.js';
import { checkOptions, type Settings } from './options.js';
import type { Point } from './point.js';
import { checkMemory, chooseThreads } from './resources.js';
import { coldStart, feasibleStart, isFeasible, warmStart } from './start.js';
import { type Certificate, checkCertificate } from './termination/answer.js';
import { findingsOf } from './termination/result.js';
import { unboundedRay } from './translation.js';
import type { Result, SolverOptions } from './types.js';

/** A certificate that presolve found, if it holds on the caller's data. */
function earlyCertificate({ problem, settings }: Run, instance: Instance): Certificate | undefined {
  const rays = [
    ['primal', instance.presolved.contradiction],
    ['dual', unboundedRay(instance)],
  ] as const;
  return rays
    .flatMap(([side, ray]) => (ray ? [checkCertificate(instance.ws, problem, side, ray)] : []))
    .find(({ error }) => error <= certificateTolerance(settings.tolerance));
}

async function firstPoint(instance: Instance, start: Solution | null, theta: number): Promise<Point> {
  if (!start) return coldStart(instance);
  return instance.embedding.isActive ? warmStart(instance, start) : feasibleStart(instance, start, theta);
}

/** An earlier result is a guess, and no start for Algorithm 1, even if it happens to be feasible. */
function asksForPaperStart({ method, start }: Settings): boolean {
  return method === 'long-step' && start !== undefined && !('status' in start);
}

async function startsFeasible(problem: PackedProblem, start: Solution): Promise<boolean> {
  const ws = await Workspace.create();
  try {
    return isFeasible(ws, problem, start);
  } finally {
    ws.dispose();
  }
}

async function solveInstance(run: Run, instance: Instance, start: Solution | null): Promise<Result> {
  const { problem, settings, clock } = run;
  const point = await firstPoint(instance, start, settings.theta);
  const precision = settings.precision === 'double-double' ? 'f64' : settings.precision;
  const opened = await openSystem(instance.constraints, { ...settings, precision }, clock);
  try {
    const answer = earlyCertificate(run, instance);
    const { verdict, history }: Trajectory = answer
      ? { verdict: { ending: 'converged', answer, isTrusted: true }, history: [] }
      : await iterate(run, instance, opened.system, point);
    const report = opened.report();
    const warnings = [...instance.presolved.warnings, ...report.warnings];
    if (instance.embedding.isActive && asksForPaperStart(settings)) {
      warnings.push('The start is not strictly feasible, so it was used as a warm start for the self-dual embedding.');
    }
    return {
      ...findingsOf(verdict, problem.convention, settings),
      iterations: history.length,
      history,
      backend: report.backend,
      adapter: report.adapter,
      gpuShare: report.gpuShare,
      seconds: clock.seconds(report.waitSeconds),
      warnings,
    };
  } finally {
    await opened.dispose();
  }
}

/** Solves on the calling thread. */
export async function solveProblem(input: Problem, options: SolverOptions = {}, observer?: Observer): Promise<Result> {
  const settings = checkOptions(options);
  const clock = new Clock(settings.timeLimit, settings.signal);
  return solvePacked({ problem: packProblem(input), settings, clock, observer });
}

/** The whole solve, once the problem and the options have been checked. */
export async function solvePacked(run: Run): Promise<Result> {
  const { problem, settings, clock } = run;
  const start = settings.start ? packSolution(problem.blocks, problem.b.length, settings.start, 'start') : null;
  const asPrinted = start !== null && asksForPaperStart(settings) && (await startsFeasible(problem, start));
  const reshaped = reshape(problem, asPrinted);
  checkMemory(reshaped.problem);
  const ws = await Workspace.create(chooseThreads(reshaped.problem, settings.threads));
  ws.poll = clock.poll;
  try {
    const instance = await createInstance(ws, presolve(ws, reshaped), {
      embedded: !asPrinted,
      tolerance: settings.tolerance,
      hasStart: start !== null,
      keepDense: settings.backend === 'webgpu' || settings.precision !== 'auto',
    });
    return await solveInstance(run, instance, start);
  } finally {
    ws.dispose();
  }
}

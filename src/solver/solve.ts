import { type OpenSystem, openSystem } from '../backend/system.js';
import { type Presolved, presolve, reshape } from '../presolve/presolve.js';
import { packProblem, packSolution } from '../problem/input/pack.js';
import { certificateTolerance } from '../problem/measures/certificate.js';
import type { PackedProblem } from '../problem/packed.js';
import type { Problem, Solution } from '../problem/types.js';
import { Workspace } from '../runtime/wasm/workspace.js';
import { Clock } from './clock.js';
import { escalate, mayResume, solveInDoubleDouble } from './escalation.js';
import { createInstance, type Instance } from './instance.js';
import { iterate, type Observer, type Run } from './iterate.js';
import { checkOptions, type Settings } from './options.js';
import type { Point } from './point.js';
import { checkMemory, chooseThreads } from './resources.js';
import { coldStart, feasibleStart, isFeasible, warmStart } from './start.js';
import { type Certificate, checkCertificate } from './termination/answer.js';
import { findingsOf } from './termination/result.js';
import type { Verdict } from './termination/verdict.js';
import { readPoint, unboundedRay } from './translation.js';
import type { Iteration, Result, SolverOptions } from './types.js';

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

/** What the f64 stage leaves once its memory is given up. With no verdict, double-double is to start from `guess`. */
interface Stage {
  readonly presolved: Presolved;
  readonly verdict?: Verdict;
  readonly guess: Solution | null;
  readonly history: Iteration[];
  readonly report: ReturnType<OpenSystem['report']>;
}

async function solveInstance(run: Run, instance: Instance, start: Solution | null): Promise<Stage> {
  const { settings, clock } = run;
  const point = await firstPoint(instance, start, settings.theta);
  const precision = settings.precision === 'double-double' ? 'f64' : settings.precision;
  const opened = await openSystem(instance.constraints, { ...settings, precision }, clock);
  const stage = (own: Partial<Stage>): Stage => ({
    presolved: instance.presolved,
    guess: null,
    history: [],
    report: opened.report(),
    ...own,
  });
  try {
    const answer = earlyCertificate(run, instance);
    if (answer) return stage({ verdict: { ending: 'converged', answer, isTrusted: true } });
    if (settings.precision === 'double-double')
      return stage({ guess: start && (await readPoint(instance, point, 'optimum')) });
    return stage(await iterate(run, instance, opened.system, point, mayResume(run, instance.presolved)));
  } finally {
    await opened.dispose();
  }
}

async function solveInF64(run: Run, start: Solution | null, asPrinted: boolean): Promise<Stage> {
  const { problem, settings, clock } = run;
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
  const { presolved, verdict: f64, guess, history, report } = await solveInF64(run, start, asPrinted);
  const verdict = f64
    ? await escalate(run, presolved, { verdict: f64, guess, history })
    : await solveInDoubleDouble(run, presolved, guess, history);
  const findings = findingsOf(verdict, problem, settings);
  const warnings = [...presolved.warnings, ...report.warnings, ...findings.warnings];
  if (!asPrinted && asksForPaperStart(settings)) {
    warnings.push('The start is not strictly feasible, so it was used as a warm start for the self-dual embedding.');
  }
  return {
    ...findings,
    iterations: history.length,
    history,
    backend: report.backend,
    adapter: report.adapter,
    gpuShare: report.gpuShare,
    seconds: clock.seconds(report.waitSeconds),
    warnings,
  };
}

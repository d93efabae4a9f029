import { type OpenSystem, openSystem, reportWithoutSystem } from '../backend/system.js';
import { type Presolved, presolve, reshape } from '../presolve/presolve.js';
import type { Reduction } from '../presolve/reduction.js';
import { packProblem, packSolution } from '../problem/input/pack.js';
import { certificateTolerance } from '../problem/measures/certificate.js';
import type { PackedProblem } from '../problem/packed.js';
import type { Problem, Solution } from '../problem/types.js';
import { Workspace } from '../runtime/wasm/workspace.js';
import { Clock } from './clock.js';
import { escalate, mayResume, solveInDoubleDouble } from './escalation.js';
import { type Iterations, solveWithFaces, type Trial } from './faces/solve.js';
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
  const unused = precision === settings.precision ? undefined : 'double-double arithmetic runs on the CPU';
  const opened = await openSystem(instance.constraints, { ...settings, precision, unused }, clock);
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

/** The problem in the shape that the iterations take, unless that will not fit. */
function admit(problem: PackedProblem, asPrinted: boolean): Reduction {
  const reshaped = reshape(problem, asPrinted);
  checkMemory(reshaped.problem);
  return reshaped;
}

async function solveInF64(run: Run, reshaped: Reduction, start: Solution | null, asPrinted: boolean): Promise<Stage> {
  const { settings, clock } = run;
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

/** Runs the iterations on a problem and on its faces, with one history and one limit for all. */
class Trials implements Iterations {
  readonly history: Iteration[] = [];
  readonly stages: Stage[] = [];
  private readonly whole: Reduction;

  constructor(
    private readonly run: Run,
    private readonly asPrinted: boolean,
  ) {
    // A problem that is too large is refused before any time goes into its faces.
    this.whole = admit(run.problem, asPrinted);
  }

  async solve(problem: PackedProblem, start: Solution | null): Promise<Trial> {
    const reshaped = problem === this.run.problem ? this.whole : admit(problem, this.asPrinted);
    const stage = await solveInF64(this.runOn(problem, 0), reshaped, start, this.asPrinted);
    this.stages.push(stage);
    const { presolved, guess, history } = stage;
    const verdict = stage.verdict ?? (await solveInDoubleDouble(this.runOn(problem, 0), presolved, guess, history));
    return {
      verdict,
      climb: () => escalate(this.runOn(problem, history.length), presolved, { verdict, guess, history }),
    };
  }

  async probe(problem: PackedProblem, tolerance: number): Promise<Verdict | undefined> {
    const settings = checkOptions({ tolerance, backend: 'cpu', threads: this.run.settings.threads });
    return (await solveInF64({ problem, settings, clock: this.run.clock }, admit(problem, false), null, false)).verdict;
  }

  /** `done` is how many of the iterations so far were on this problem. */
  private runOn(problem: PackedProblem, done: number): Run {
    const { history, run } = this;
    const onIteration = (step: Iteration): void => {
      history.push({ ...step, iteration: history.length + 1 });
      run.settings.onIteration?.({ ...history[history.length - 1] });
    };
    const maxIterations = run.settings.maxIterations - history.length + done;
    return { ...run, problem, settings: { ...run.settings, maxIterations, onIteration } };
  }
}

/** The whole solve, once the problem and the options have been checked. */
export async function solvePacked(run: Run): Promise<Result> {
  const { problem, settings, clock } = run;
  const start = settings.start ? packSolution(problem.blocks, problem.b.length, settings.start, 'start') : null;
  const asPrinted = start !== null && asksForPaperStart(settings) && (await startsFeasible(problem, start));
  const trials = new Trials(run, asPrinted);
  const verdict = await (asPrinted
    ? (await trials.solve(problem, start)).climb()
    : solveWithFaces(problem, start, settings.tolerance, trials));
  const { history, stages } = trials;
  const findings = findingsOf(verdict, problem, settings);
  const first =
    stages[0]?.report ??
    (await reportWithoutSystem({ ...settings, precision: 'auto', unused: 'facial reduction settled the problem' }));
  const { backend, adapter, gpuShare } = first;
  const ofStages = stages.flatMap(({ presolved, report }) => [...presolved.warnings, ...report.warnings]);
  const warnings = [...new Set([...ofStages, ...first.warnings]), ...findings.warnings];
  if (!asPrinted && asksForPaperStart(settings)) {
    warnings.push('The start is not strictly feasible, so it was used as a warm start for the self-dual embedding.');
  }
  return {
    ...findings,
    iterations: history.length,
    history,
    backend,
    adapter,
    gpuShare,
    seconds: clock.seconds(stages.reduce((sum, { report }) => sum + report.waitSeconds, 0)),
    warnings,
  };
}

import type { Presolved } from '../../presolve/presolve.js';
import { reportValues } from '../../problem/convention.js';
import type { Solution } from '../../problem/types.js';
import { Workspace } from '../../runtime/wasm/workspace.js';
import { Interruption } from '../clock.js';
import type { Run } from '../iterate.js';
import { chooseThreads } from '../resources.js';
import type { Ending } from '../termination/verdict.js';
import type { Iteration } from '../types.js';
import { DdJudge, type DdOutcome } from './judge.js';
import { DdPoint, type DdSizes } from './point.js';
import { DdProblem } from './problem.js';
import { DdStepper } from './stepper.js';

export interface DdAttempt {
  readonly presolved: Presolved;
  /** A well-centered point of the caller's problem to start from. */
  readonly guess: Solution | null;
  /** The start without a guess, or if the guess is outside the cone. */
  readonly sizes: DdSizes;
  /** The most steps that its cost allows. */
  readonly steps: number;
}

async function follow(ws: Workspace, run: Run, attempt: DdAttempt, history: Iteration[]): Promise<DdOutcome> {
  const { problem, settings, clock } = run;
  const scaled = new DdProblem(ws, attempt.presolved);
  const stepper = new DdStepper(scaled, settings, clock);
  const judge = new DdJudge(scaled, problem, settings.tolerance);
  const unit = scaled.units.primal * scaled.units.dual;
  let [point, next] = [new DdPoint(scaled), new DdPoint(scaled)];
  point.start(attempt.guess, attempt.sizes, settings.theta);
  clock.enter('check');
  let ending: Ending | null = judge.check(point, judge.measure(point));
  try {
    for (let steps = 0; !ending; steps++) {
      if (steps >= attempt.steps) return judge.outcome('no-progress');
      if (history.length >= settings.maxIterations) return judge.outcome('iteration-limit');
      await clock.checkpoint();
      await stepper.prepare(point);
      judge.feasibility.seekInterior((side) => stepper.canRepair(point, side));
      const excess = judge.excessProduct();
      if (excess > 0) judge.offer(stepper.tighten(point, excess, next));
      const step = await stepper.step(point, next);
      if (!step) return judge.outcome('no-step');
      [point, next] = [next, point];
      clock.enter('check');
      const measures = judge.measure(point);
      ending = judge.check(point, measures);
      const [primalValue, dualValue] = [unit * measures.cost, unit * measures.bound];
      const residuals = scaled.callersResiduals(point.primalResidual, point.dualResidual, problem);
      const [primalResidual, dualResidual] = problem.convention.form === 'primal' ? residuals : residuals.toReversed();
      const gap = Math.max(Math.abs(primalValue - dualValue), unit * ((scaled.degree + 1) * point.mu - point.kappa));
      history.push({
        iteration: history.length + 1,
        ...reportValues(problem.convention, primalValue, dualValue),
        primalResidual,
        dualResidual,
        gap: gap / (1 + Math.abs(primalValue) + Math.abs(dualValue)),
        mu: unit * point.mu,
        step: step.length,
        centrality: point.centrality,
        precision: 'double-double',
        refinements: step.refinements,
        seconds: clock.elapsed,
      });
      settings.onIteration?.({ ...history[history.length - 1] });
    }
    return judge.outcome(ending);
  } catch (error) {
    if (error instanceof Interruption) return judge.outcome(error.status);
    throw error;
  }
}

/** The whole iteration in double-double, in a workspace of its own. Its steps are added to `history`. */
export async function iterateInDoubleDouble(run: Run, attempt: DdAttempt, history: Iteration[]): Promise<DdOutcome> {
  run.clock.enter('setup');
  const ws = await Workspace.create(chooseThreads(attempt.presolved.problem, run.settings.threads));
  ws.poll = run.clock.poll;
  try {
    return await follow(ws, run, attempt, history);
  } finally {
    run.clock.enter('check');
    ws.dispose();
  }
}

import type { NewtonSystem } from '../newton/system.js';
import { reportValues } from '../problem/convention.js';
import type { PackedProblem } from '../problem/packed.js';
import type { Solution } from '../problem/types.js';
import { type Clock, Interruption } from './clock.js';
import type { Instance } from './instance.js';
import type { Settings } from './options.js';
import { Point } from './point.js';
import { remeasureResidual, SETTLED_RESIDUAL } from './step/residual.js';
import { type Step, Stepper } from './step/stepper.js';
import { ErrorEstimator, type Progress } from './termination/progress.js';
import { StoppingRule } from './termination/stopping.js';
import type { Ending, Verdict } from './termination/verdict.js';
import { readPoint } from './translation.js';
import type { Iteration } from './types.js';

/** Sees each step in V-space, before the arrays are used again. */
export type Observer = (instance: Instance, point: Point, step: Step, next: Point) => void | Promise<void>;

export interface Run {
  readonly problem: PackedProblem;
  readonly settings: Settings;
  readonly clock: Clock;
  readonly observer?: Observer;
}

export interface Trajectory {
  readonly verdict: Verdict;
  readonly history: Iteration[];
  /** The last iterate before a direction could not be made accurate, if that was asked for and came about. */
  readonly guess: Solution | null;
}

function record(
  { problem, clock }: Run,
  instance: Instance,
  iteration: number,
  point: Point,
  progress: Progress,
  step: Step,
): Iteration {
  const { primalResidual, dualResidual } = progress;
  return {
    iteration,
    ...reportValues(problem.convention, progress.primalValue, progress.dualValue),
    ...(problem.convention.form === 'primal'
      ? { primalResidual, dualResidual }
      : { primalResidual: dualResidual, dualResidual: primalResidual }),
    gap: progress.gap,
    mu: point.mu * instance.units.primal * instance.units.dual,
    step: step.length,
    centrality: point.centrality,
    precision: step.refinement.precision,
    factor: step.refinement.factor,
    refinements: step.refinement.steps,
    seconds: clock.elapsed,
  };
}

/** The main loop, for both methods. */
export async function iterate(
  run: Run,
  instance: Instance,
  system: NewtonSystem,
  start: Point,
  keepsGuess: boolean,
): Promise<Trajectory> {
  const { problem, settings, clock } = run;
  const estimator = new ErrorEstimator(instance, problem);
  const termination = new StoppingRule(instance, problem, settings, start);
  const stepper = new Stepper(instance, system, settings, clock, estimator.primalResidual);
  const history: Iteration[] = [];
  let guess: Solution | null = null;

  async function follow(): Promise<Ending> {
    let [point, next] = [start, new Point(instance.cone, instance.b.length)];
    let progress = await estimator.measure(point);
    for (let inexactSteps = 0; ; ) {
      const ending = await termination.check(point, progress, history.length, inexactSteps);
      if (ending) return ending;
      await clock.checkpoint();
      const step = await stepper.step(point, next);
      if (!step) return 'no-step';
      await run.observer?.(instance, point, step, next);
      if (keepsGuess && !step.refinement.converged) guess ??= await readPoint(instance, point, 'optimum');
      [point, next] = [next, point];
      if (!step.refinement.converged) inexactSteps++;
      clock.enter('check');
      if (next.rho > SETTLED_RESIDUAL && point.rho <= SETTLED_RESIDUAL && point.rho > 0)
        await remeasureResidual(instance, point);
      progress = await estimator.measure(point);
      history.push(record(run, instance, history.length + 1, point, progress, step));
      settings.onIteration?.({ ...history[history.length - 1] });
    }
  }

  const ending = await follow().catch((error: unknown): Ending => {
    if (error instanceof Interruption) return error.status;
    throw error;
  });
  clock.enter('check');
  return { verdict: await termination.verdict(ending), history, guess };
}

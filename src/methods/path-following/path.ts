import type { NewtonSystem } from '../../newton/system.js';
import type { Solution } from '../../problem/types.js';
import type { Job } from '../method.js';
import type { Path } from './follow.js';
import type { Instance } from './instance.js';
import { Point } from './point.js';
import { ErrorEstimator } from './progress.js';
import { hasSettled, remeasureResidual } from './step/residual.js';
import { Stepper } from './step/stepper.js';
import { StoppingRule } from './stopping.js';
import { readPoint } from './translation.js';

/** The iterates in f64. `keepGuess` is given the last one before a direction could not be made accurate. */
export async function f64Path(
  { problem, settings, clock, observer, isEnough }: Job,
  instance: Instance,
  system: NewtonSystem,
  start: Point,
  keepGuess?: (guess: Solution) => void,
): Promise<Path> {
  const estimator = new ErrorEstimator(instance, problem);
  const stopping = new StoppingRule(instance, problem, settings, start);
  const stepper = new Stepper(instance, system, settings, clock, estimator.primalResidual);
  let [point, next] = [start, new Point(instance.cone, instance.b.length)];
  let progress = await estimator.measure(point);
  let inexactSteps = 0;
  return {
    precision: 'f64',
    async check(steps) {
      const ending = await stopping.check(point, progress, steps, inexactSteps);
      if (ending !== 'converged' || !isEnough) return ending;
      const { points, ray } = await stopping.best();
      return ray || isEnough(instance.ws, points[0]) ? ending : null;
    },
    best: () => stopping.best(),
    async step() {
      const step = await stepper.step(point, next);
      if (!step) return null;
      await observer?.(instance, point, step, next);
      const { converged, precision, factor, steps: refinements } = step.refinement;
      if (!converged && inexactSteps === 0) keepGuess?.(await readPoint(instance, point, 'optimum'));
      if (!converged) inexactSteps++;
      [point, next] = [next, point];
      clock.enter('check');
      if (hasSettled(instance, next, point)) await remeasureResidual(instance, point);
      progress = await estimator.measure(point);
      const { primalValue, dualValue, primalResidual, dualResidual, gap } = progress;
      const mu = point.mu * instance.units.primal * instance.units.dual;
      const taken = { step: step.length, centrality: point.centrality, precision, factor, refinements };
      return { primalValue, dualValue, primalResidual, dualResidual, gap, mu, ...taken };
    },
  };
}

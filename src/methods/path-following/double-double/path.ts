import type { Solution } from '../../../problem/types.js';
import type { Job } from '../../method.js';
import type { Path } from '../follow.js';
import { DdPoint, type DdSizes } from './point.js';
import type { DdProblem } from './problem.js';
import { DdStepper } from './stepper.js';
import { DdStoppingRule } from './stopping.js';

export interface DdStart {
  /** A well-centered point of the caller's problem. */
  readonly guess: Solution | null;
  /** The start without a guess, or if the guess is outside the cone. */
  readonly sizes: DdSizes;
}

/** The iterates in double-double. */
export function ddPath({ problem, settings, clock }: Job, scaled: DdProblem, start: DdStart, mostSteps: number): Path {
  const stepper = new DdStepper(scaled, settings, clock);
  const stopping = new DdStoppingRule(scaled, problem, settings.tolerance);
  const unit = scaled.units.primal * scaled.units.dual;
  let [point, next] = [new DdPoint(scaled), new DdPoint(scaled)];
  point.start(start.guess, start.sizes, settings.theta);
  clock.enter('check');
  let measures = stopping.measure(point);
  return {
    precision: 'double-double',
    check: (steps) => stopping.check(point, measures) ?? (steps >= mostSteps ? 'no-progress' : null),
    best: async () => stopping.best(),
    async step() {
      await stepper.prepare(point);
      stopping.feasibility.seekInterior((side) => stepper.canRepair(point, side));
      const excess = stopping.excessProduct();
      if (excess > 0) stopping.offer(stepper.tighten(point, excess, next));
      const step = await stepper.step(point, next);
      if (!step) return null;
      [point, next] = [next, point];
      clock.enter('check');
      measures = stopping.measure(point);
      const [primalValue, dualValue] = [unit * measures.cost, unit * measures.bound];
      const [primalResidual, dualResidual] = scaled.callersResiduals(point.primalResidual, point.dualResidual, problem);
      const open = Math.max(Math.abs(primalValue - dualValue), unit * ((scaled.degree + 1) * point.mu - point.kappa));
      const gap = open / (1 + Math.abs(primalValue) + Math.abs(dualValue));
      const taken = { mu: unit * point.mu, step: step.length, centrality: point.centrality };
      const arithmetic = { precision: 'double-double', refinements: step.refinements } as const;
      return { primalValue, dualValue, primalResidual, dualResidual, gap, ...taken, ...arithmetic };
    },
  };
}

// The two methods. A new `StepRule` is registered here.

import type { Settings } from '../../types.js';
import type { Instance } from '../instance.js';
import { cubes, SCALING_FLOPS } from '../resources.js';
import type { DirectionSolver } from './directions.js';
import { longStep } from './long-step.js';
import { PredictorCorrector } from './predictor-corrector.js';
import type { StepRule } from './rule.js';

/** A centrality corrector takes this times n³ on a block of order n; any iteration, as long as this many flops. */
const CORRECTOR_FLOPS = 15;
const OVERHEAD_FLOPS = 3e7;

/** `systemCost` is that of forming and factoring M, in flops. */
export function stepRuleOf(
  instance: Instance,
  directions: DirectionSolver,
  settings: Settings,
  systemCost: number,
): StepRule {
  if (settings.method === 'long-step') return longStep(instance.cone, directions, settings.gamma);
  const scaling = cubes(instance.blocks);
  const price = (CORRECTOR_FLOPS * scaling) / (SCALING_FLOPS * scaling + systemCost + OVERHEAD_FLOPS);
  return new PredictorCorrector(instance, directions, settings, price);
}

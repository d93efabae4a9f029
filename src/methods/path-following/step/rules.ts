// The two methods. A new `StepRule` is registered here.

import { isNonsymmetric } from '../../../problem/nonsymmetric.js';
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
/** On each exponential or power cone, a corrector and an iteration take as long as this many. */
const NONSYMMETRIC_FLOPS = { corrector: 2e4, iteration: 4e4 };

/** `systemCost` is that of forming and factoring M, in flops. */
export function stepRuleOf(
  instance: Instance,
  directions: DirectionSolver,
  settings: Settings,
  systemCost: number,
): StepRule {
  if (settings.method === 'long-step') return longStep(instance.cone, directions, settings.gamma);
  const scaling = cubes(instance.blocks);
  const count = instance.blocks.filter(isNonsymmetric).length;
  const corrector = CORRECTOR_FLOPS * scaling + NONSYMMETRIC_FLOPS.corrector * count;
  const price =
    corrector / (SCALING_FLOPS * scaling + systemCost + OVERHEAD_FLOPS + NONSYMMETRIC_FLOPS.iteration * count);
  return new PredictorCorrector(instance, directions, settings, price);
}

import type { ProductCone } from '../../cones/product.js';
import { scale } from '../../linalg/dense/vector.js';
import type { Point } from '../point.js';
import type { Direction, Newton } from './directions.js';
import type { Proposal, StepRule } from './method.js';

/** Equation (3): D_v = γ√μ I − V, the Newton direction toward the γ²μ-center. */
export async function paperDirection(
  cone: ProductCone,
  newton: Newton,
  point: Point,
  gamma: number,
  direction: Direction,
): Promise<Proposal> {
  scale(cone.ws, direction.dv.all, -1, point.v.all);
  cone.addIdentity(direction.dv, gamma * Math.sqrt(point.mu));
  await newton.estimate(direction);
  return { direction };
}

/** Step 2 of the paper's Algorithm 1. */
export function longStep(cone: ProductCone, newton: Newton, gamma: number): StepRule {
  const direction = newton.direction();
  return { propose: (point) => paperDirection(cone, newton, point, gamma, direction) };
}

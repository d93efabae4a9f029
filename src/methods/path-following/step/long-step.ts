import type { ProductCone } from '../../../cones/product.js';
import { scale } from '../../../linalg/dense/vector.js';
import type { Point } from '../point.js';
import type { Direction, DirectionSolver } from './directions.js';
import type { Proposal, StepRule } from './rule.js';

/** Equation (3): D_v = γ√μ I − V, the Newton direction toward the γ²μ-center. */
export async function paperDirection(
  cone: ProductCone,
  solver: DirectionSolver,
  point: Point,
  gamma: number,
  direction: Direction,
): Promise<Proposal> {
  scale(cone.ws, direction.dz.all, -1, point.v.all);
  cone.addIdentity(direction.dz, gamma * Math.sqrt(point.mu));
  cone.forEachNonsymmetric((run, r) =>
    run.aim(point.scaling.runs[r], point.v.runs[r], () => gamma * point.mu, null, direction.dz.runs[r]),
  );
  await solver.estimate(direction);
  return { direction };
}

/** Step 2 of the paper's Algorithm 1. */
export function longStep(cone: ProductCone, solver: DirectionSolver, gamma: number): StepRule {
  const direction = solver.direction();
  return { propose: (point) => paperDirection(cone, solver, point, gamma, direction) };
}

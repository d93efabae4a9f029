// Points and rays between the instance and the caller's problem.

import type { Blocks } from '../../cones/product.js';
import { combine, scale } from '../../linalg/dense/vector.js';
import { zeroSolution } from '../../problem/packed.js';
import type { Solution } from '../../problem/types.js';
import { exportBlocks, type Instance, restoredNorm } from './instance.js';
import type { Point } from './point.js';

/** Which solution to read from a point of the embedding: X/τ, y/τ and Z/τ, or one side as a ray. */
export type Reading = 'optimum' | 'y-ray' | 'x-ray';

/** The free variables that make up what x leaves of `weight` times b. */
async function freeValues(instance: Instance, x: Blocks, weight: number): Promise<Float64Array | undefined> {
  const { ws, constraints, rowScale, presolved } = instance;
  if (!constraints.free) return undefined;
  const applied = ws.f64(rowScale.length);
  await constraints.applyUnreduced(x, applied);
  const shortfall = presolved.problem.b.map((value, i) => weight * value * rowScale[i] - applied[i]);
  ws.free(applied);
  return constraints.free.recover(shortfall);
}

/** The caller's form of a point, or of the ray that it approaches. A ray still has to be normalized. */
export function readPoint(instance: Instance, point: Point, reading: Reading): Promise<Solution> {
  return instance.cone.scratch.lease(2, (vectors) => readThrough(instance, point, reading, vectors));
}

async function readThrough(
  instance: Instance,
  point: Point,
  reading: Reading,
  [x, z]: readonly Blocks[],
): Promise<Solution> {
  const { ws, cone, constraints, units, rowScale } = instance;
  const tau = instance.embedding.tau(point);
  const weight = reading === 'optimum' ? 1 : 0;
  const [primalUnit, dualUnit] =
    reading === 'optimum' ? [units.primal / tau, units.dual / tau] : reading === 'x-ray' ? [1, 0] : [0, 1];
  cone.unscalePrimal(point.scaling, point.v, x, true);
  scale(ws, x.all, primalUnit, x.all);
  await constraints.adjoint(point.y, z);
  combine(ws, z.all, tau, instance.C.all, -1, z.all);
  combine(ws, z.all, dualUnit, z.all, -dualUnit * point.rho, instance.firstResidual.all);
  const y = new Float64Array(rowScale.length);
  if (constraints.free) constraints.free.expand(point.y, y);
  else y.set(point.y);
  for (let i = 0; i < y.length; i++) y[i] *= dualUnit;
  constraints.free?.addParticular(y, weight);
  const free = await freeValues(instance, x, weight);
  return instance.presolved.restore({
    X: exportBlocks(instance, x, free),
    y: y.map((value, i) => value * rowScale[i]),
    Z: exportBlocks(instance, z),
  });
}

/** Puts a point of the caller's into x, y and z. */
export function loadPoint(instance: Instance, solution: Solution, x: Blocks, y: Float64Array, z: Blocks): void {
  const { ws, units, freeAt, rowScale } = instance;
  const reduced = instance.presolved.reduce(solution);
  const fill = (target: Blocks, values: Float64Array[], unit: number): void => {
    target.all.fill(0);
    for (const [k, part] of values.filter((_, at) => at !== freeAt).entries()) target.parts[k].set(part);
    scale(ws, target.all, 1 / unit, target.all);
  };
  fill(x, reduced.X, units.primal);
  fill(z, reduced.Z, units.dual);
  const scaled = reduced.y.map((value, i) => value / rowScale[i] / units.dual);
  y.set(instance.constraints.free?.coordinates(scaled) ?? scaled);
}

/** The norm that a matrix on the dual side has in the caller's units. */
export function callersNorm(instance: Instance, z: Blocks): number {
  return instance.units.dual * restoredNorm(instance, z);
}

/** A candidate certificate that the caller's (D) is infeasible, from free variables that no constraint sees. */
export function unboundedRay({ constraints, presolved, freeAt }: Instance): Solution | null {
  const ray = constraints.free?.ray;
  if (!ray) return null;
  const zero = zeroSolution(presolved.problem);
  return presolved.restore({ ...zero, X: zero.X.with(freeAt, ray) });
}

// The first iterate: X = Z = I, a caller's feasible point as it is, or a well-centered point near a caller's guess.

import type { Blocks } from '../../cones/product.js';
import { addScaled, combine, dot, norm, scale } from '../../linalg/dense/vector.js';
import { measure } from '../../problem/measures/dimacs.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { Solution } from '../../problem/types.js';
import { LongstepError } from '../../runtime/errors.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { Instance } from './instance.js';
import { Point } from './point.js';
import { loadPoint } from './translation.js';

/** The relative residual up to which a start counts as feasible. */
const FEASIBLE = 1e-10;
/** A first τ further from 1 would undo the choice of units. */
const NEAR_ONE = 0.1;

export function isFeasible(ws: Workspace, problem: PackedProblem, start: Solution): boolean {
  const { errors } = measure(ws, problem, start);
  return errors[0] <= FEASIBLE && errors[2] <= FEASIBLE && errors[1] === 0 && errors[3] === 0 && errors[5] > 0;
}

/** Sets the instance's first residual to C − 𝒜*y − Z. */
async function setResidual(instance: Instance, y: Float64Array, z: Blocks): Promise<void> {
  const { ws, firstResidual } = instance;
  await instance.constraints.adjoint(y, firstResidual);
  combine(ws, firstResidual.all, 1, instance.C.all, -1, firstResidual.all);
  addScaled(ws, firstResidual.all, -1, z.all);
  instance.embedding.setEntry(firstResidual, 0);
}

/**
 * Any y gives the same path of X and Z, but the dual residual that is left at the end is a share of the first. Where I
 * is a combination of the constraints, as with a fixed trace or diagonal, one step of steepest descent removes most of it.
 */
async function fitMultipliers(instance: Instance, y: Float64Array): Promise<void> {
  const { ws, constraints, firstResidual } = instance;
  await constraints.apply(firstResidual, y);
  constraints.keepOnPatterns(y);
  await instance.cone.scratch.lease(1, async ([image]) => {
    await constraints.adjoint(y, image);
    const length = dot(ws, image.all, firstResidual.all) / dot(ws, image.all, image.all) || 0;
    scale(ws, y, length, y);
    addScaled(ws, firstResidual.all, -length, image.all);
  });
}

/** The τ with 𝒜I = bτ, if there is one near 1, as with a fixed trace or diagonal. Otherwise 1. */
async function feasibleTau({ ws, constraints, b }: Instance, identity: Blocks): Promise<number> {
  const applied = ws.f64(b.length);
  await constraints.apply(identity, applied);
  const tau = dot(ws, applied, b) / dot(ws, b, b);
  addScaled(ws, applied, -tau, b);
  const isMultiple = norm(ws, applied) <= FEASIBLE * norm(ws, b);
  ws.free(applied);
  return isMultiple && Math.abs(tau - 1) <= NEAR_ONE ? tau : 1;
}

export async function coldStart(instance: Instance): Promise<Point> {
  const { cone, firstResidual, embedding } = instance;
  const point = new Point(cone, instance.b.length);
  // On dense data each fit would take passes over it, and seldom gain.
  const isSparse = instance.constraints.dense.length === 0;
  if (isSparse) embedding.setTau(point, await feasibleTau(instance, point.v));
  combine(instance.ws, firstResidual.all, embedding.tau(point), instance.C.all, -1, point.v.all);
  embedding.setEntry(firstResidual, 0);
  if (isSparse) await fitMultipliers(instance, point.y);
  return point;
}

function placeAt(instance: Instance, point: Point, x: Blocks, z: Blocks): Point {
  const identity = instance.cone.scaling();
  point.moveTo(identity, x, z);
  instance.ws.free(identity.all);
  return point;
}

/** The start of the paper's Algorithm 1, which must be in N(θ). */
export async function feasibleStart(instance: Instance, start: Solution, theta: number): Promise<Point> {
  const point = new Point(instance.cone, instance.b.length);
  const { centrality } = await instance.cone.scratch.lease(2, async ([x, z]) => {
    loadPoint(instance, start, x, point.y, z);
    await setResidual(instance, point.y, z);
    return placeAt(instance, point, x, z);
  });
  if (centrality >= theta) return point;
  // Rounded down, so that the θ given is one that works.
  const unit = 10 ** (Math.floor(Math.log10(centrality)) - 3);
  const satisfied = Number((Math.floor(centrality / unit) * unit).toPrecision(4));
  const message =
    centrality > 0
      ? `start is outside the neighborhood N(θ) for theta = ${theta}; it satisfies theta = ${satisfied}. Pass that theta, or no start`
      : 'start is feasible but not strictly so: X and Z must be inside their cones';
  throw new LongstepError('invalid-option', message, { field: 'start' });
}

/**
 * Keeps X − Z, and splits it anew into X and Z with XZ = μI. That moves only the eigenvalues that are small in both,
 * lands on the central path of the embedding, and works for any guess. μ follows how far the guess is from optimal.
 */
async function recentered(instance: Instance, start: Solution, [x, z]: readonly Blocks[]): Promise<Point | null> {
  const { ws, cone, constraints, b } = instance;
  const point = new Point(cone, b.length);
  loadPoint(instance, start, x, point.y, z);
  await setResidual(instance, point.y, z);
  const residual = ws.f64(b.length);
  await constraints.apply(x, residual);
  addScaled(ws, residual, -1, b);
  const distance = Math.hypot(norm(ws, residual), norm(ws, instance.firstResidual.all));
  const size = Math.max(1, norm(ws, x.all)) * Math.max(1, norm(ws, z.all));
  const mu = Math.max(Math.abs(dot(ws, x.all, z.all)) / cone.degree, (0.1 * distance) / cone.degree, 1e-12 * size);
  // A guess that is further from optimal than X = Z = I is no help.
  if (!(mu < 1)) return null;
  combine(ws, z.all, 1, x.all, -1, z.all);
  // τ = 1 and κ = μ.
  instance.embedding.setEntry(z, 1 - mu);
  x.all.set(z.all);
  cone.mapEigenvalues(x, (d) => {
    const root = Math.sqrt(d * d + 4 * mu);
    return d > 0 ? (d + root) / 2 : (2 * mu) / (root - d);
  });
  combine(ws, z.all, 1, x.all, -1, z.all);
  cone.forEachNonsymmetric((run, r) => run.split(mu, x.runs[r], z.runs[r]));
  await setResidual(instance, point.y, z);
  return placeAt(instance, point, x, z).centrality > 0 ? point : null;
}

export async function warmStart(instance: Instance, start: Solution): Promise<Point> {
  const point = await instance.cone.scratch.lease(2, (vectors) => recentered(instance, start, vectors));
  return point ?? coldStart(instance);
}

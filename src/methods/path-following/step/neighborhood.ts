// Step lengths inside N(θ) = { λmin(XZ) ≥ θ²μ }. Along a direction, μ(α) = (1 − αη)μ exactly, because Dₓ ⊥ D_z.
import { type Cone, isSymmetric } from '../../../cones/cone.js';
import type { RunDirection } from '../../../cones/nonsymmetric/cones.js';
import type { ProductCone } from '../../../cones/product.js';
import { combine } from '../../../linalg/dense/vector.js';
import type { Instance } from '../instance.js';
import type { Point } from '../point.js';
import type { Direction, DirectionSolver } from './directions.js';

/** No single step shrinks μ by more than this: the direction is not accurate enough to land closer. */
const LEAST_SHRINK = 1e-4;
/**
 * The search aims at this ratio of λmin(XZ) to θ²μ, and is content from 1 up to `NEAR_EDGE`. Finding the edge more
 * closely costs more trials, and what it gains is lost again in a shorter next step.
 */
const AIM = 1.6;
const NEAR_EDGE = 3.6;
/** Those ratios are for this θ. */
const USUAL_THETA = 0.3;
/** Before any trial, λmin(XZ)/μ at the start of the step is taken to be θ to this power: between the center and the edge. */
const TYPICAL_CENTRALITY = 0.3;
/** A secant step stays between these shares of the bracket. */
const LEAST_SHARE = 0.02;
const MOST_SHARE = 0.999;
/** When trials keep falling outside, each cuts the step to this share at least. */
const CUT_SHARE = 0.95;
/** After this many secant steps, every other trial bisects, which bounds the search. */
const SECANT_TRIALS = 2;
/** A bracket is narrow once it is this share of the fall in μ, and of what is left of μ. */
const NARROW = 0.2;
/** A step that proves too long is cut by this share, then by `RETREAT_GROWTH` times more each time, up to a half. */
const FIRST_RETREAT = 0.02;
const RETREAT_GROWTH = 3;
const MOST_TRIALS = 40;
const MOST_RETREATS = 12;

function longestStep({ eta }: Direction): number {
  return eta > 0 ? (1 - LEAST_SHRINK) / eta : 1;
}

export function onRun({ dx, dz }: Direction, r: number): RunDirection {
  return { dx: dx.runs[r], dz: dz.runs[r] };
}

/** The step at which X or Z leaves run r. */
function boundaryOf(run: Cone, r: number, { v, scaling }: Point, { dx, dz }: Direction): number {
  return Math.min(
    run.stepToBoundary(v.runs[r], dx.runs[r], scaling.runs[r], 'X'),
    run.stepToBoundary(v.runs[r], dz.runs[r], scaling.runs[r], 'Z'),
  );
}

/** The step at which X or Z leaves its cone. */
export function stepToBoundary({ runs }: ProductCone, point: Point, direction: Direction): number {
  return runs.reduce((step, run, r) => Math.min(step, boundaryOf(run, r, point, direction)), Number.POSITIVE_INFINITY);
}

/**
 * Where one cone leaves N(θ), given a step `outside` at which its λmin(XZ)/(θ²μ) is `lowest`, below 1 − αη. The step
 * returned is inside, and at least half of one that is outside, as Step 3 of the paper requires.
 */
function findEdge(
  lowestAt: (alpha: number) => number,
  eta: number,
  outside: number,
  lowest: number,
  theta: number,
): number {
  // A narrow neighborhood has less room between its edge and the central path.
  const [aim, near] = [AIM, NEAR_EDGE].map((ratio) =>
    Math.min(ratio, ratio ** (Math.log(theta) / Math.log(USUAL_THETA))),
  );
  let high = { alpha: outside, excess: lowest - aim * (1 - outside * eta) };
  // Until a step inside is found, assume that λmin falls in a straight line from somewhat below μ.
  let low = { alpha: 0, excess: theta ** (TYPICAL_CENTRALITY - 2) - aim };
  for (let trial = 0; trial < MOST_TRIALS; trial++) {
    const secant = low.excess / (low.excess - high.excess);
    const share =
      trial > SECANT_TRIALS && trial % 2 === 1
        ? 0.5
        : Math.min(Math.max(secant, LEAST_SHARE), trial > 0 && low.alpha === 0 ? CUT_SHARE : MOST_SHARE);
    const alpha = low.alpha + (Number.isNaN(share) ? 0.5 : share) * (high.alpha - low.alpha);
    const floor = 1 - alpha * eta;
    const value = lowestAt(alpha);
    const trialPoint = { alpha, excess: value - aim * floor };
    if (value >= floor) low = trialPoint;
    else high = trialPoint;
    const close =
      (value >= floor && value <= near * floor) ||
      (high.alpha - low.alpha) * eta <= NARROW * Math.min(low.alpha * eta, 1 - low.alpha * eta);
    if (close && low.alpha >= high.alpha / 2) break;
    if (low.excess <= 0) low = { alpha: low.alpha, excess: -high.excess };
  }
  return low.alpha;
}

/** Close to the longest step that stays in N(θ). */
export function stepInNeighborhood(cone: ProductCone, point: Point, direction: Direction, theta: number): number {
  const { dx, dz, eta } = direction;
  const unit = theta ** 2 * point.mu;
  const symmetric = cone.runs.flatMap((run, r) =>
    isSymmetric(run) ? { run, r, boundary: boundaryOf(run, r, point, direction) } : [],
  );
  let step = longestStep(direction);
  // The cone that blocks first most likely sets the step, and then the others need one test each.
  for (const { run, r, boundary } of symmetric.sort((p, q) => p.boundary - q.boundary || 0)) {
    const lowestAt = (alpha: number): number =>
      Math.max(0, run.lowestProduct(point.v.runs[r], dx.runs[r], dz.runs[r], alpha) / unit) || 0;
    const lowest = boundary <= step ? 0 : lowestAt(step);
    if (lowest < 1 - step * eta) step = findEdge(lowestAt, eta, Math.min(step, boundary), lowest, theta);
  }
  // So it is with these, one by one.
  cone.forEachNonsymmetric((run, r) => {
    const [scaling, v, along] = [point.scaling.runs[r], point.v.runs[r], onRun(direction, r)];
    let k = 0;
    const lowestAt = (alpha: number): number => run.productIn(k, scaling, v, along, alpha) / unit || 0;
    for (; k < run.exponents.length; k++) {
      const lowest = lowestAt(step);
      if (lowest < 1 - step * eta) step = findEdge(lowestAt, eta, step, lowest, theta);
    }
  });
  return step;
}

/**
 * Sets `next` to the point a step along. The scaling there gives λmin(XZ) exactly; in the rare case that it is outside
 * N(θ), the step is cut. Returns the step taken, which is 0 if none would do.
 */
export function advance(
  instance: Instance,
  solver: DirectionSolver,
  point: Point,
  direction: Direction,
  step: number,
  theta: number,
  next: Point,
): number {
  const { ws } = instance;
  return instance.cone.scratch.lease(2, ([x, z]) => {
    for (let retreat = 0, alpha = step; retreat < MOST_RETREATS && alpha > 0; retreat++) {
      combine(ws, x.all, 1, point.v.all, alpha, direction.dx.all);
      combine(ws, z.all, 1, point.v.all, alpha, direction.dz.all);
      const left = instance.embedding.isActive ? 1 - alpha * direction.eta : 1;
      const isAbsorbed = solver.absorbResidual(z, left);
      next.moveTo(point.scaling, x, z);
      if (next.centrality >= theta) {
        combine(ws, next.y, 1, point.y, alpha, direction.dy);
        next.rho = isAbsorbed ? 0 : point.rho * left;
        return alpha;
      }
      alpha *= Math.max(0.5, 1 - FIRST_RETREAT * RETREAT_GROWTH ** retreat);
    }
    return 0;
  });
}

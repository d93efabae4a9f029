import { centerOf, type PointSide } from '../../problem/nonsymmetric.js';
import type { Cone } from '../cone.js';
import { Barrier } from './barrier.js';
import {
  DUAL,
  harmonicProduct,
  PRIMAL,
  rescale,
  SCALING_LENGTH,
  secondOrderTerm,
  setIdentity,
  shadowOfV,
} from './scaling.js';
import { splitOnPath } from './split.js';
import { add, apply, applyTransposed, dot, load, vectors } from './three.js';

/** No step is this long, so no boundary is looked for beyond it. */
const FARTHEST = 1e3;
/** A step to the boundary is found to this share of itself. */
const BOUNDARY_ACCURACY = 1e-6;
/** A centrality corrector leaves the products of one cone spread by this share of their mean. */
const SPREAD = 0.5;

const [a, b, c] = vectors(3);

/** A direction in V-space, on one run of cones. */
export interface RunDirection {
  readonly dx: Float64Array;
  readonly dz: Float64Array;
}

function barriersOf(exponents: readonly number[]): Barrier[] {
  let last: Barrier | undefined;
  return exponents.map((alpha) => (last = last?.alpha === alpha ? last : new Barrier(alpha)));
}

/** Exponential and power cones that lie side by side, as one cone. Each is given by its α, which is 0 for the first kind. */
export class NonsymmetricCones implements Cone {
  readonly degree: number;
  readonly length: number;
  readonly scalingLength: number;
  private made: Barrier[] | undefined;

  constructor(readonly exponents: readonly number[]) {
    this.degree = this.length = 3 * exponents.length;
    this.scalingLength = SCALING_LENGTH * exponents.length;
  }

  addIdentity(x: Float64Array, amount: number): void {
    this.exponents.forEach((alpha, k) => {
      const center = centerOf(alpha);
      for (let i = 0; i < 3; i++) x[3 * k + i] += amount * center[i];
    });
  }

  identityScaling(scaling: Float64Array): void {
    this.barriers.forEach((barrier, k, all) => {
      const at = SCALING_LENGTH * k;
      if (barrier === all[k - 1]) scaling.copyWithin(at, at - SCALING_LENGTH, at);
      else setIdentity(barrier, scaling, at);
    });
  }

  scaleDual(scaling: Float64Array, s: Float64Array, out: Float64Array): void {
    for (let i = 0, at = 0; i < this.length; i += 3, at += SCALING_LENGTH) apply(scaling, at, s, out, i, i);
  }

  unscalePrimal(scaling: Float64Array, d: Float64Array, out: Float64Array): void {
    for (let i = 0, at = 0; i < this.length; i += 3, at += SCALING_LENGTH) applyTransposed(scaling, at, d, out, i, i);
  }

  rescale(
    scaling: Float64Array,
    x: Float64Array,
    z: Float64Array,
    nextScaling: Float64Array,
    nextV: Float64Array,
  ): number {
    const { barriers } = this;
    let lowest = Number.POSITIVE_INFINITY;
    for (let k = 0; k < barriers.length && lowest > 0; k++) {
      load(x, 3 * k, a);
      load(z, 3 * k, b);
      lowest = Math.min(lowest, rescale(barriers[k], scaling, SCALING_LENGTH * k, a, b, nextScaling));
      nextV[3 * k] = Math.sqrt(dot(a, b));
      nextV[3 * k + 1] = nextV[3 * k + 2] = 0;
    }
    return Math.sqrt(lowest);
  }

  stepToBoundary(v: Float64Array, d: Float64Array, scaling: Float64Array, side: PointSide): number {
    const { barriers } = this;
    const offset = side === 'X' ? PRIMAL : DUAL;
    const isInside = (barrier: Barrier, t: number): boolean =>
      side === 'X'
        ? barrier.isInside(a[0] + t * b[0], a[1] + t * b[1], a[2] + t * b[2])
        : barrier.isInsideDual(a[0] + t * b[0], a[1] + t * b[1], a[2] + t * b[2]);
    let step = FARTHEST;
    for (let k = 0; k < barriers.length; k++) {
      apply(scaling, SCALING_LENGTH * k + offset, v, a, 3 * k);
      apply(scaling, SCALING_LENGTH * k + offset, d, b, 3 * k);
      if (isInside(barriers[k], step)) continue;
      let outside = step;
      for (step = 0; outside - step > BOUNDARY_ACCURACY * outside && outside > Number.EPSILON; ) {
        const middle = (step + outside) / 2;
        if (isInside(barriers[k], middle)) step = middle;
        else outside = middle;
      }
    }
    return step;
  }

  /** What stands for λmin(xz) in cone k, for x = V + α dx and z = V + α dz. It is NaN if either is outside. */
  productIn(k: number, scaling: Float64Array, v: Float64Array, { dx, dz }: RunDirection, alpha: number): number {
    for (let i = 0; i < 3; i++) {
      a[i] = v[3 * k + i] + alpha * dx[3 * k + i];
      b[i] = v[3 * k + i] + alpha * dz[3 * k + i];
    }
    return harmonicProduct(this.barriers[k], scaling, SCALING_LENGTH * k, a, b);
  }

  /** The target D_v = pṼ − V, less the second-order term of a predictor. `wanted` gives p from the cone's present product. */
  aim(
    scaling: Float64Array,
    v: Float64Array,
    wanted: (product: number) => number,
    predictor: RunDirection | null,
    out: Float64Array,
  ): void {
    const { barriers } = this;
    b.fill(0);
    for (let k = 0; k < barriers.length; k++) {
      shadowOfV(barriers[k], scaling, SCALING_LENGTH * k, a);
      if (predictor) secondOrderTerm(barriers[k], scaling, SCALING_LENGTH * k, predictor, 3 * k, b);
      const product = wanted(3 / dot(a, a));
      for (let i = 0; i < 3; i++) out[3 * k + i] = product * a[i] - v[3 * k + i] - b[i];
    }
  }

  /** What to add to a direction's target so that, to second order, a step α along it ends near the μ-center. */
  recenter(
    scaling: Float64Array,
    v: Float64Array,
    direction: RunDirection,
    alpha: number,
    mu: number,
    out: Float64Array,
  ): void {
    const { barriers } = this;
    const { dx, dz } = direction;
    for (let k = 0; k < barriers.length; k++) {
      shadowOfV(barriers[k], scaling, SCALING_LENGTH * k, a);
      secondOrderTerm(barriers[k], scaling, SCALING_LENGTH * k, direction, 3 * k, b);
      load(v, 3 * k, c);
      // On the path this is a multiple of Ṽ, whose factor is the mean of the products.
      for (let i = 0; i < 3; i++) b[i] = c[i] + alpha * (dx[3 * k + i] + dz[3 * k + i] + alpha * b[i]);
      const mean = dot(b, c) / 3;
      add(b, -mean, a, b);
      const wanted = Math.max(Math.min(Math.max(mean, mu / 2), 2 * mu), mean - 2 * mu);
      const spread = Math.sqrt((dot(b, b) * dot(c, c)) / 3);
      const removed = Math.max(0, 1 - (SPREAD * wanted) / spread);
      for (let i = 0; i < 3; i++) out[3 * k + i] = (wanted - mean) * a[i] - removed * b[i];
    }
  }

  /** Turns the differences X − Z in x into pairs on the central path. */
  split(mu: number, x: Float64Array, z: Float64Array): void {
    this.barriers.forEach((barrier, k) => {
      load(x, 3 * k, c);
      splitOnPath(barrier, c, mu, a, b);
      x.set(a, 3 * k);
      z.set(b, 3 * k);
    });
  }

  /** Only a cone that is worked on has any: most stand for one block of a run. */
  private get barriers(): Barrier[] {
    this.made ??= barriersOf(this.exponents);
    return this.made;
  }
}

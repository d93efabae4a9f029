// The sizes that b and C are scaled to. The start is X = Z = I, so they decide how large it is in the caller's units.

import type { Blocks } from '../../cones/product.js';
import type { Constraints } from '../../constraints/constraints.js';
import { addScaled, dotProduct, norm, scale } from '../../linalg/dense/vector.js';

/** What is left of b or C after free variables are eliminated may be only rounding. It is not blown up past this. */
const LEAST_REMAINDER = 1e-6;
/**
 * X starts about as long as b, and Z this many times C. A large Z removes the primal residual early, which is worth
 * many iterations where (P) has little or no interior. It costs about one on easy problems.
 */
const DUAL_START = 1000;
/**
 * But the rounding of the first steps stays in Z, and without an interior Z stays large and even grows. What that leaves
 * in the dual residual is up to this share of the norm of the first Z. A tight tolerance or a large block starts lower.
 */
const START_ROUNDING = 3e-13;

/** The norms that b and C are scaled to, unless they are zero. */
export interface NominalSizes {
  readonly b: number;
  readonly C: number;
}

export interface Units {
  /** The caller's X is `primal` times ours, and their Z `dual` times ours. */
  readonly primal: number;
  readonly dual: number;
  /** The caller's objective at our zero. */
  readonly offset: number;
  readonly nominal: NominalSizes;
}

/** `identity` is the norm that I has in the units of the dual residual's DIMACS error. */
export function nominalSizes(degree: number, C: Float64Array, identity: number, tolerance: number): NominalSizes {
  const length = identity * Math.sqrt(dotProduct(C, C));
  const most = tolerance / (START_ROUNDING * Math.max(1, length));
  return { b: Math.sqrt(degree), C: 1 / Math.max(1, Math.min(DUAL_START, most)) };
}

/**
 * The entries of an exponential or power cone spread over many orders at an optimum, and an X that has to grow takes short
 * steps. So with such cones X starts this many times b, and Z as C. That saves about a quarter of the iterations.
 */
const NONSYMMETRIC_START = 1e4;

export function withLargeX({ b }: NominalSizes): NominalSizes {
  return { b: b / NONSYMMETRIC_START, C: 1 };
}

/** Eliminates free variables from `fullB` and C, and scales both. The results are in b and C. */
export async function normalize(
  constraints: Constraints,
  fullB: Float64Array,
  { b, C }: { b: Float64Array; C: Blocks },
  wanted: NominalSizes,
): Promise<Units> {
  const { free } = constraints;
  const { ws } = constraints.cone;
  const [sizeOfB, sizeOfC] = [Math.sqrt(dotProduct(fullB, fullB)), norm(ws, C.all)];
  let offset = 0;
  if (free) {
    const particular = ws.f64(fullB.length);
    free.addParticular(particular, 1);
    await constraints.cone.scratch.lease(1, async ([image]) => {
      await constraints.adjointUnreduced(particular, image);
      addScaled(ws, C.all, -1, image.all);
    });
    offset = dotProduct(fullB, particular);
    free.reduce(fullB, b);
  } else b.set(fullB);
  // With b = 0 a large Z gains nothing, and would hide the divergence that marks weak infeasibility.
  const nominal = norm(ws, b) === 0 ? { ...wanted, C: 1 } : wanted;
  const primal = (Math.max(norm(ws, b), LEAST_REMAINDER * sizeOfB) || 1) / nominal.b;
  const dual = (Math.max(norm(ws, C.all), LEAST_REMAINDER * sizeOfC) || 1) / nominal.C;
  scale(ws, b, 1 / primal, b);
  scale(ws, C.all, 1 / dual, C.all);
  return { primal, dual, offset, nominal };
}

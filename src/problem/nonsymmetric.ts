// The exponential and power cones, in the caller's coordinates. Neither is its own dual, so each test takes a side.
import type { Block } from './types.js';

export type PointSide = 'X' | 'Z';
type Triple = readonly [number, number, number];

/** Solves x = −F′(x) for the exponential cone's barrier. */
const EXPONENTIAL_CENTER: Triple = [1.290927709856958, 0.805102001584795, -0.827838399065679];
/** A depth is found to this share of itself, and one below the second share of the point is taken to be that small. */
const DEPTH_ACCURACY = 1e-4;
const LEAST_DEPTH = 2 ** -64;

export function isNonsymmetric({ type }: { readonly type: string }): boolean {
  return type === 'exponential' || type === 'power';
}

/** A power cone's α, and 0 for the exponential cone, which is their limit. */
export function exponentOf({ alpha }: Pick<Block, 'alpha'>): number {
  return alpha ?? 0;
}

/** The point that stands for I: it is in both cones, and X = Z = I is on the central path with μ = 1. */
export function centerOf(alpha: number): Triple {
  return alpha === 0 ? EXPONENTIAL_CENTER : [Math.sqrt(1 + alpha), Math.sqrt(2 - alpha), 0];
}

/** z is in the dual cone if the point with factor[i] × z[i] at index[i] is in the cone. */
export function dualImage(alpha: number): { index: Triple; factor: Triple } {
  return alpha === 0
    ? { index: [0, 2, 1], factor: [Math.E, -1, -1] }
    : { index: [0, 1, 2], factor: [1 / alpha, 1 / (1 - alpha), 1] };
}

/** Whether (a, b, c) is in the closed cone of X or of Z. */
export function contains(alpha: number, side: PointSide, a: number, b: number, c: number): boolean {
  if (side === 'Z') {
    return alpha === 0 ? contains(0, 'X', Math.E * a, -c, -b) : contains(alpha, 'X', a / alpha, b / (1 - alpha), c);
  }
  if (!(a >= 0 && b >= 0)) return false;
  if (a === 0 || b === 0) return alpha === 0 ? b === 0 && c <= 0 : c === 0;
  const ratio = a / b;
  const log = ratio > 1e-300 && ratio < 1e300 ? Math.log(ratio) : Math.log(a) - Math.log(b);
  return alpha === 0 ? c <= b * log : Math.abs(c) <= b * Math.exp(alpha * log);
}

/** What stands for λmin: the most t for which x − tI is in the cone. It errs downward. */
export function nonsymmetricDepth(block: Block, x: Float64Array, side: PointSide): number {
  const size = Math.max(Math.abs(x[0]), Math.abs(x[1]), Math.abs(x[2]));
  if (!(size < Number.POSITIVE_INFINITY)) return Number.NEGATIVE_INFINITY;
  if (size === 0) return 0;
  const alpha = exponentOf(block);
  const center = centerOf(alpha);
  const [a, b, c] = [x[0] / size, x[1] / size, x[2] / size];
  const sign = contains(alpha, side, x[0], x[1], x[2]) ? 1 : -1;
  // A ball of radius 1/4 about I lies in both cones, so the depth is within 8 times the largest entry.
  let [near, far] = [LEAST_DEPTH, 8];
  while (far > near * (1 + DEPTH_ACCURACY)) {
    const middle = Math.sqrt(near * far);
    const t = sign * middle;
    if (contains(alpha, side, a - t * center[0], b - t * center[1], c - t * center[2]) === sign > 0) near = middle;
    else far = middle;
  }
  return sign < 0 ? -far * size : near > LEAST_DEPTH ? near * size : 0;
}

export function nonsymmetricViolation(block: Block, x: Float64Array, side: PointSide): number {
  return contains(exponentOf(block), side, x[0], x[1], x[2]) ? 0 : -nonsymmetricDepth(block, x, side);
}

/** Whether the cone holds `some` or `every` one of the points that moving each entry by its radius, or not, gives. */
export function containsMoved(
  block: Block,
  side: PointSide,
  x: Float64Array,
  radius: Float64Array,
  quantifier: 'some' | 'every',
): boolean {
  const [first, second, third] = [0, 1, 2].map((i) => {
    const moved = [x[i] + radius[i], x[i], x[i] - radius[i]];
    return Math.abs(x[i]) <= radius[i] ? [...moved, 0] : moved;
  });
  const alpha = exponentOf(block);
  return first[quantifier]((a) => second[quantifier]((b) => third[quantifier]((c) => contains(alpha, side, a, b, c))));
}

/** Sets to zero the entries that keep x off the flat part of the cone's boundary. */
export function cutToFlatFace({ type }: Block, side: PointSide, x: Float64Array): void {
  x[0] = Math.max(x[0], 0);
  if (type === 'exponential' && side === 'X') [x[1], x[2]] = [0, Math.min(x[2], 0)];
  else [x[1], x[2]] = [Math.max(x[1], 0), 0];
}

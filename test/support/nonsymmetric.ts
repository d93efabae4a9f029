// Seeded problems over exponential and power cones with planted answers, and checks that use none of the solver's code.
import type { Block } from '../../src/problem/types.js';
import type { Result } from '../../src/solver/types.js';
import { tabulate } from './oracle.js';
import {
  add,
  apply,
  combination,
  type Full,
  type FullProblem,
  inner,
  inside,
  randomMatrix,
  times,
} from './problems.js';
import { seeded } from './random.js';
import { dot, lowestEigenvalue, norm, plus } from './spectra.js';

type Random = ReturnType<typeof seeded>;

export const EXPONENTIAL: Block = { type: 'exponential', size: 3 };
export const powerCone = (alpha: number): Block => ({ type: 'power', size: 3, alpha });
const isOurs = ({ type }: Block) => type === 'exponential' || type === 'power';

/** Whether x is in the cone once it is moved inward by `slack`. */
export function isWithin(block: Block, x: ArrayLike<number>, side: 'X' | 'Z', slack: number): boolean {
  if (!isOurs(block)) return lowestEigenvalue(block, Float64Array.from(x), side) >= -slack;
  const { alpha } = block;
  const [a, b, c] = [x[0] + 2 * slack, x[1] + slack, x[2] - (alpha ? 0 : slack)];
  if (alpha) {
    const [p, q] = side === 'X' ? [a, b] : [a / alpha, b / (1 - alpha)];
    return p ** alpha * q ** (1 - alpha) >= Math.abs(c);
  }
  return side === 'X' ? b > 0 && a >= b * Math.exp(c / b) : c < 0 && a >= -c * Math.exp(b / c - 1);
}

/** X and Z with X•Z = 0: mostly both on the curved boundary, and else on a flat face or with one of them zero. */
function complementary(block: Block, random: Random): [number[], number[]] {
  const [p, q, t] = [0.5 + random.uniform(), 0.5 + random.uniform(), 2 * random.normal()];
  const { alpha } = block;
  const kind = random.below(6);
  if (kind === 0) return [interior(block, random, 'X'), [0, 0, 0]];
  if (kind === 1) return [[0, 0, 0], interior(block, random, 'Z')];
  if (kind === 2)
    return [
      [p, 0, alpha ? 0 : -p],
      [0, q, 0],
    ];
  if (!alpha)
    return [
      [p * Math.exp(t), p, p * t],
      [q * Math.exp(-t), q * (t - 1), -q],
    ];
  const sign = Math.sign(random.normal());
  const x = [p * Math.exp((1 - alpha) * t), p * Math.exp(-alpha * t), sign * p];
  return [x, [(q * alpha * p) / x[0], (q * (1 - alpha) * p) / x[1], -sign * q]];
}

function interior({ alpha }: Block, random: Random, side: 'X' | 'Z'): number[] {
  const [p, t] = [0.5 + random.uniform(), random.normal()];
  if (alpha) return [p + Math.abs(t), p + Math.abs(t), t];
  return side === 'X' ? [p * Math.exp(t) + 1, p, p * t] : [p * Math.exp(-t) + 1, p * (t - 1), -p];
}

export function interiorPoint(blocks: Block[], random: Random, side: 'X' | 'Z'): Full {
  return blocks.map((own) =>
    isOurs(own) ? Float64Array.from(interior(own, random, side)) : inside([own], random, side)[0],
  );
}

/** On the other blocks, X is inside its cone and Z is zero. */
export function plantedOptimum(blocks: Block[], m: number, seed: number, density = 1) {
  const random = seeded(seed);
  const pairs = blocks.map((own) =>
    isOurs(own)
      ? complementary(own, random).map((part) => Float64Array.from(part))
      : inside([own], random, 'X').flatMap((x) => [x, x.map(() => 0)]),
  );
  const [X, Z] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
  // Both sides have an interior: a point inside differs from X by what no constraint sees, and A[0] is inside the dual cone.
  const inward = add(interiorPoint(blocks, random, 'X'), -1, X);
  const A = Array.from({ length: m }, (_, i) => {
    if (i === 0) return interiorPoint(blocks, random, 'Z');
    const a = randomMatrix(blocks, random, density);
    const seen = inward.map((part, k) => part.map((value, at) => (a[k][at] ? value : 0)));
    return add(a, -inner(a, inward) / (inner(seen, seen) || 1), seen);
  });
  const C = combination(Z, tabulate(m, 1, random.normal), A);
  return { problem: { blocks, C, A, b: apply(A, X) } as FullProblem, value: inner(C, X) };
}

/** The side that is named has no feasible point, and the other has one. */
export function plantedRay(blocks: Block[], m: number, seed: number, side: 'primal' | 'dual'): FullProblem {
  const random = seeded(seed);
  let A = Array.from({ length: m }, () => randomMatrix(blocks, random));
  const y = tabulate(m, 1, random.normal);
  if (side === 'dual') {
    const ray = interiorPoint(blocks, random, 'X');
    const withProduct = (a: Full, wanted: number) => add(a, (wanted - inner(a, ray)) / inner(ray, ray), ray);
    A = A.map((a) => withProduct(a, 0));
    return {
      blocks,
      C: withProduct(randomMatrix(blocks, random), -1),
      A,
      b: apply(A, interiorPoint(blocks, random, 'X')),
    };
  }
  A.push(times(-1, combination(interiorPoint(blocks, random, 'Z'), y, A)));
  const b = tabulate(m, 1, random.normal);
  return { blocks, C: interiorPoint(blocks, random, 'Z'), A, b: Float64Array.of(...b, 1 - dot(b, y)) };
}

/** Whether what the status claims holds to `share` of the data's size. */
export function claimHolds(problem: FullProblem, { status, X, y, Z }: Result, share: number): boolean {
  const { blocks, A, b, C } = problem;
  const size = (x: Full) => Math.sqrt(inner(x, x));
  const isInside = (point: Full, side: 'X' | 'Z', unit: number) =>
    blocks.every((own, k) => isWithin(own, point[k], side, share * unit));
  if (status === 'primal-infeasible') {
    return dot(b, y) > 0 && size(combination(Z, y, A)) <= share * size(Z) && isInside(Z, 'Z', size(Z));
  }
  if (status === 'dual-infeasible') {
    return inner(C, X) < 0 && norm(apply(A, X)) <= share * size(X) * size(A[0]) && isInside(X, 'X', size(X));
  }
  return (
    norm(plus(apply(A, X), -1, b)) <= share * norm(b) &&
    size(add(combination(Z, y, A), -1, C)) <= share * size(C) &&
    isInside(X, 'X', size(X)) &&
    isInside(Z, 'Z', size(C)) &&
    Math.abs(inner(C, X) - dot(b, y)) <= share * size(C) * size(X)
  );
}

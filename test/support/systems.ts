// Lyapunov inequalities of linear systems whose stability is known by construction.
import type { Problem } from '../../src/index.js';
import type { seeded } from './random.js';

type Random = ReturnType<typeof seeded>;
type Square = number[][];

const square = (n: number, entry: (i: number, j: number) => number): Square =>
  Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));

/** Between 1e-6 and 1e6. */
const overTwelveDecades = (random: Random): number => 10 ** (12 * random.uniform() - 6);

/** Stages in series, each with its own time constant and gain. The poles are on the diagonal. */
export function cascade(poles: number[], gains: number[]): Square {
  return square(poles.length, (i, j) => (i === j ? poles[i] : j === i + 1 ? gains[i] : 0));
}

/** The companion form of Π (s − pole). */
function companion(poles: number[]): Square {
  const n = poles.length;
  const times = (c: number[], pole: number): number[] => [0, ...c].map((shifted, k) => shifted - pole * (c[k] ?? 0));
  const coefficients = poles.reduce(times, [1]);
  return square(n, (i, j) => (i === n - 1 ? -coefficients[j] : Number(j === i + 1)));
}

/** A cascade whose first two stages are an oscillator, in position and velocity. */
function resonant(random: Random, poles: number[], gains: number[], isStable: boolean): Square {
  const A = cascade(
    poles.map((pole) => -Math.abs(pole)),
    gains,
  );
  const [frequency, damping] = [Math.abs(poles[0]), 10 ** (-4 * random.uniform())];
  [A[0][0], A[0][1], A[1][0], A[1][1]] = [0, 1, -(frequency ** 2), (isStable ? -2 : 2) * damping * frequency];
  return A;
}

/** A full matrix with a definite symmetric part, with each state in its own unit. */
function coupled(random: Random, n: number, isStable: boolean): Square {
  const [rate, noise] = [overTwelveDecades(random), square(n, random.normal)];
  const units = noise.map(() => overTwelveDecades(random));
  const entry = (i: number, j: number): number => (i === j ? (isStable ? -1 : 0.1) : noise[i][j] - noise[j][i]);
  return square(n, (i, j) => (rate * entry(i, j) * units[i]) / units[j]);
}

export const SYSTEM_KINDS = ['cascade', 'companion', 'resonant', 'coupled'] as const;

export function drawSystem(random: Random, kind: (typeof SYSTEM_KINDS)[number], n: number, isStable: boolean): Square {
  const unstable = isStable ? -1 : Math.floor(n * random.uniform());
  const poles = Array.from({ length: n }, (_, i) => (i === unstable ? 1 : -1) * overTwelveDecades(random));
  const gains = poles.map(() => overTwelveDecades(random));
  if (kind === 'cascade') return cascade(poles, gains);
  if (kind === 'companion') return companion(poles);
  return kind === 'resonant' ? resonant(random, poles, gains, isStable) : coupled(random, n, isStable);
}

export interface LyapunovOptions {
  readonly margin?: number;
  /** P ⪰ floor × I. */
  readonly floor?: number;
  /** P ⪯ bound × I if it is positive, and P ⪰ bound × I if it is negative, in a block of its own. */
  readonly bound?: number;
  /** Whether to minimize the trace of P. */
  readonly hasObjective?: boolean;
}

/** AᵀP + PA ⪯ −margin × I, as (D) in the entries of P. */
export function lyapunov(
  A: Square,
  { margin = 1, floor = 0, bound = 0, hasObjective = true }: LyapunovOptions = {},
): Problem {
  const n = A.length;
  const pairs = A.flatMap((_, p) => A.slice(0, p + 1).map((_, q) => [p, q]));
  const identity = (size: number): Square => square(n, (i, j) => (i === j ? size : 0));
  const count = bound === 0 ? 2 : 3;
  return {
    blocks: Array.from({ length: count }, () => ({ type: 'psd', size: n })),
    C: [identity(-margin), identity(-floor), identity(Math.abs(bound))].slice(0, count),
    A: pairs.map(([p, q]) => {
      const E = (i: number, j: number): number => Number((i === p && j === q) || (i === q && j === p));
      const flow = square(n, (i, j) => A.reduce((sum, row, k) => sum + (row[i] * E(k, j) + E(i, k) * row[j]), 0));
      return [flow, square(n, (i, j) => -E(i, j)), square(n, (i, j) => Math.sign(bound) * E(i, j))].slice(0, count);
    }),
    b: pairs.map(([p, q]) => (hasObjective && p === q ? -1 : 0)),
    convention: { form: 'dual', sign: -1, offset: 0 },
  };
}

/** The optimum of `lyapunov`, with no floor, for a stable cascade with positive gains. The recursion only adds, so it is accurate. */
export function leastTrace(A: Square, margin = 1): number {
  const P = square(A.length, () => 0);
  for (const i of A.keys()) {
    for (const j of A.keys()) {
      const inflow = (i > 0 ? A[i - 1][i] * P[i - 1][j] : 0) + (j > 0 ? A[j - 1][j] * P[i][j - 1] : 0);
      P[i][j] = ((i === j ? margin : 0) + inflow) / -(A[i][i] + A[j][j]);
    }
  }
  return P.reduce((sum, row, i) => sum + row[i], 0);
}

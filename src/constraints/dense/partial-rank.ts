// How many of W's eigenvectors the partial Schur matrix keeps. docs/precision.md has the model.
import { triangle } from '../../problem/packed.js';
import { groupWidth, largestRank, type Prices, RANK_STEP } from './group.js';

/** The digits that conjugate gradients gain in an iteration, over all its directions. */
const DIGITS = 8;
/** The steps' worth of passes that the partial matrix takes beyond the full one, however good it is. */
const LEAST_EXTRA_STEPS = 3;
/** The middle iterations gain less than the last, so near an optimum it has to save this share of the full matrix. */
const LEAST_SAVING = 0.4;
/** An eigendecomposition of W and the factor of the rest, in n³. */
const SPECTRUM_CUBES = 12;
const LEVEL_HALVINGS = 12;
/** The level is found from at most this many groups of neighbouring eigenvalues. */
const MOST_GROUPS = 64;

/** A pass takes as long as this many flops for each entry of the f32 copy, and a step's scalings this many n³. */
const PASS_FLOPS = 10;
export const STEP_CUBES = 16;
/** What the forecast of steps comes to near an optimum. */
export const FEW_STEPS = 2;
/** The share of the free memory that a partial matrix may take. */
const MEMORY_SHARE = 0.75;

/** What a partial matrix takes on the host beside the copy of the data: its columns, the corner's in f64, and G. */
function partialBytes(n: number, m: number, rank: number): number {
  return 4 * m * (rank * (n + rank + 1) + m);
}

/** On the CPU, in flops of an f64 product. They are fixed, so that an answer does not depend on a clock. */
export function hostPrices(n: number, m: number, freeBytes: number): Prices {
  let mostRank = largestRank(n, m);
  while (mostRank > 0 && partialBytes(n, m, mostRank) > MEMORY_SHARE * freeBytes) mostRank -= RANK_STEP;
  const step = 2 * PASS_FLOPS * m * triangle(n) + STEP_CUBES * n ** 3;
  return { congruence: 0.8, sum: 0.35, exactSum: 1, host: 1, step, mostRank };
}

/** Whether the partial matrix can be expected to save anything near an optimum, where X has a rank of about √m. */
export function mayPay(n: number, m: number, prices: Prices): boolean {
  const rank = Math.sqrt(m);
  return (
    rank < prices.mostRank && saving(n, m, { rank, steps: FEW_STEPS }, prices) > LEAST_SAVING * fullPrice(n, m, prices)
  );
}

/** What an iteration's matrix will probably cost the host, in flops of an f64 product, for a group with these orders. */
export function hostSchurFlops(orders: readonly number[], m: number): number {
  const [n] = orders;
  const prices = hostPrices(n, m, Number.POSITIVE_INFINITY);
  const full =
    m * (prices.congruence * orders.reduce((sum, order) => sum + order ** 3, 0) + prices.sum * m * groupWidth(orders));
  return full - (expectedPartialBytes(orders, m) > 0 ? saving(n, m, { rank: Math.sqrt(m), steps: DIGITS }, prices) : 0);
}

/** What partial matrices will probably take on the host, for a group with these orders. */
export function expectedPartialBytes([n, ...others]: readonly number[], m: number): number {
  const isUsed = others.length === 0 && mayPay(n, m, hostPrices(n, m, Number.POSITIVE_INFINITY));
  return isUsed ? partialBytes(n, m, Math.sqrt(m) + RANK_STEP) : 0;
}

export interface RankChoice {
  readonly rank: number;
  /** The conjugate-gradient steps that it should take an iteration. */
  readonly steps: number;
}

/**
 * The λ at which Σ x/(x + λ) = m, over the products x = wᵢwⱼ. If the constraints are in general position, a term of
 * weight x makes up x/(x + λ) of M in its own direction.
 */
function level(spectrum: Float64Array, m: number): number {
  const n = spectrum.length;
  const size = Math.ceil(n / MOST_GROUPS);
  const groups = Float64Array.from({ length: Math.ceil(n / size) }, (_, g) => {
    return spectrum[Math.min(n - 1, size * g + (size >> 1))];
  });
  const termsEach = triangle(n) / groups.length ** 2;
  let [low, high] = [spectrum[n - 1] ** 2 / m, n * n * spectrum[0] ** 2];
  for (let round = 0; round < LEVEL_HALVINGS; round++) {
    const middle = Math.sqrt(low) * Math.sqrt(high);
    let sum = 0;
    for (const p of groups) for (const q of groups) sum += (p * q) / (p * q + middle);
    if (termsEach * sum > m) low = middle;
    else high = middle;
  }
  return low;
}

/** The mean of the eigenvalues that are not kept. */
export function meanOfRest(spectrum: Float64Array, rank: number): number {
  return spectrum.subarray(rank).reduce((sum, w) => sum + w, 0) / (spectrum.length - rank);
}

/** About how far the partial matrix is from M, as a share of M. */
function misfit(spectrum: Float64Array, rank: number, m: number, lambda: number): number {
  const mean = meanOfRest(spectrum, rank);
  const squares = spectrum.subarray(rank).reduce((sum, w) => sum + w * w, rank * mean ** 2);
  const scatter = Math.max(0, squares ** 2 - (spectrum.length * mean ** 2) ** 2) / 2;
  return (2 * Math.sqrt(scatter / m) + spectrum[rank] ** 2 - mean ** 2) / lambda;
}

function fullPrice(n: number, m: number, { congruence, sum }: Prices): number {
  return congruence * m * n ** 3 + sum * m * m * triangle(n);
}

function partialPrice(n: number, m: number, rank: number, { congruence, sum, exactSum }: Prices): number {
  return congruence * m * n * rank * (3 * n + rank) + m * m * (sum * n * rank + exactSum * triangle(rank));
}

/** What the partial matrix with this rank saves, if it takes so many steps. */
export function saving(n: number, m: number, { rank, steps }: RankChoice, prices: Prices): number {
  const overhead = prices.host * SPECTRUM_CUBES * n ** 3 + (LEAST_EXTRA_STEPS + steps) * prices.step;
  return fullPrice(n, m, prices) - partialPrice(n, m, rank, prices) - overhead;
}

/**
 * The rank that saves most, if any saves. `spectrum` is W's, falling. The misfits are taken to be `distrust` times what
 * data in general position would have.
 */
export function chooseRank(spectrum: Float64Array, m: number, prices: Prices, distrust: number): RankChoice | null {
  const n = spectrum.length;
  const lambda = level(spectrum, m);
  let [best, most]: [RankChoice | null, number] = [null, 0];
  for (let rank = 0; rank <= prices.mostRank; rank += RANK_STEP) {
    const error = distrust * misfit(spectrum, rank, m, lambda);
    const choice = { rank, steps: DIGITS / Math.log10(1 + 2 / Math.max(error, Number.EPSILON)) };
    const saved = saving(n, m, choice, prices);
    if (saved > most) [best, most] = [choice, saved];
  }
  return best;
}

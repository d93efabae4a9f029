// A bound t ≥ ‖x‖² is a second-order cone in which x₀ + x₁ stands for t, and x₀ − x₁ for a constant. If those differ
// much in size, X and Z lie where the cone is sharply curved, and ADMM crawls. A hyperbolic rotation, or boost, divides
// the one by any factor and multiplies the other, and keeps the cone. Only the iterates show what factor is right.
import { mapEntries } from '../../cones/embedding.js';
import { blockwise, type Reduction } from '../../presolve/reduction.js';
import type { PackedBlock, PackedProblem } from '../../problem/packed.js';
import type { Splitting } from './splitting.js';

/** A smaller factor would not repay starting again, and a larger one is not taken at once. */
const LEAST_BOOST = 4;
const MOST_BOOST = 1e3;

/** For each block, the factor that evens out its X and Z, or null if no block needs one. */
export function boostsFor({ instance: { layout }, X, S }: Splitting): number[] | null {
  const factors = layout.blocks.map(({ type, size }, k) => {
    if (type !== 'second-order' || size < 3) return 1;
    const [x, s] = [layout.part(X, k), layout.part(S, k)];
    // Only on the boundary are both X and Z nonzero, and there Z asks for the same factor.
    if (!(x[0] > 0 && x[0] > s[0])) return 1;
    const factor = Math.sqrt(Math.abs((x[0] + x[1]) / (x[0] - x[1])));
    return Math.max(factor, 1 / factor) > LEAST_BOOST ? Math.min(MOST_BOOST, Math.max(1 / MOST_BOOST, factor)) : 1;
  });
  return factors.some((factor) => factor !== 1) ? factors : null;
}

/** The image of (1, 0) under the boost that multiplies x₀ + x₁ by `factor`. That of (0, 1) is its reverse. */
function imageOf(factor: number): [number, number] {
  return [(factor + 1 / factor) / 2, (factor - 1 / factor) / 2];
}

function boostData(block: PackedBlock, factor: number): PackedBlock {
  const [own, other] = imageOf(factor);
  return mapEntries(block, { type: block.type, size: block.size }, (position, value, emit) => {
    emit(position, position > 1 ? value : own * value);
    if (position <= 1) emit(1 - position, other * value);
  });
}

export function boostCones(problem: PackedProblem, factors: readonly number[]): Reduction {
  const map = (multiplied: 'X' | 'Z') =>
    blockwise((full, k, side) => {
      if (factors[k] === 1) return full;
      const [own, other] = imageOf(side === multiplied ? factors[k] : 1 / factors[k]);
      const boosted = full.slice();
      boosted.set([own * full[0] + other * full[1], other * full[0] + own * full[1]]);
      return boosted;
    });
  const blocks = problem.blocks.map((block, k) => (factors[k] === 1 ? block : boostData(block, factors[k])));
  return { problem: { ...problem, blocks }, reduce: map('Z'), restore: map('X') };
}

// What a solve will need, estimated from the problem's shape before anything large is allocated.

import { cubeOf } from '../../cones/small-psd.js';
import { schurFlops } from '../../constraints/dense/group.js';
import { lowRankBytes, lowRankFlops } from '../../constraints/low-rank/cost.js';
import { chooseSparseSchur, denseSchurBytes } from '../../constraints/schur-pattern.js';
import { SparseCholesky } from '../../linalg/sparse/cholesky.js';
import { splitFactors } from '../../problem/factors.js';
import { fullLength, type PackedBlock, type PackedProblem, triangle } from '../../problem/packed.js';
import { type LongstepError, memoryLimitError } from '../../runtime/errors.js';
import { heapLimit } from '../../runtime/wasm/pool.js';

/** Vectors of the product cone that a solve holds, and further matrices of the largest block's size. */
const VECTORS = 18;
const SCRATCH_MATRICES = 2.25;
/** And vectors with an entry for each constraint. */
const VECTORS_OF_Y = 24;
/** In the tables of the sparse route. */
const BYTES_A_NONZERO = 48;
/** An iteration's products, factorizations and eigendecomposition on a block of order n take about this times n³. */
export const SCALING_FLOPS = 24;

function denseRows({ rows }: PackedBlock): number {
  return rows.kind === 'dense' ? rows.constraints.length : 0;
}

export function cubes(blocks: readonly PackedBlock[]): number {
  return blocks.reduce((sum, { type, size }) => sum + (type === 'psd' ? cubeOf(size) : size), 0);
}

/** A sparse M also takes a triangle for the largest PSD block, in which that block's entries are summed. */
function schurBytes(problem: PackedProblem): number {
  const sparse = chooseSparseSchur(problem);
  if (!sparse) return denseSchurBytes(problem);
  const clique = problem.blocks.reduce(
    (most, { type, rows }) => Math.max(most, type === 'psd' ? rows.constraints.length : 0),
    0,
  );
  return SparseCholesky.bytes(sparse) + 8 * triangle(clique);
}

/** The refusal of a reshaped problem that will not fit. docs/limits.md lists the terms. */
export function memoryRefusal(problem: PackedProblem): LongstepError | undefined {
  const { blocks: whole, b } = problem;
  const blocks = whole.map((block) => splitFactors(block).rest);
  const m = b.length;
  const entries = blocks.reduce((sum, block) => sum + fullLength(block), 0);
  const largest = blocks.reduce((most, block) => (fullLength(block) > fullLength(most) ? block : most));
  const scaledRows = blocks.reduce((sum, block) => sum + denseRows(block) * block.cost.length, 0);
  // The dense route sums its entries of M in a square of their own.
  const denseOrder = blocks.reduce((most, block) => Math.max(most, denseRows(block)), 0);
  const nonzeros = blocks.reduce((sum, { rows }) => sum + (rows.kind === 'sparse' ? rows.value.length : 0), 0);
  const need =
    8 * (VECTORS * entries + SCRATCH_MATRICES * fullLength(largest)) +
    schurBytes(problem) +
    4 * scaledRows +
    8 * (denseOrder ** 2 + VECTORS_OF_Y * m) +
    whole.reduce((sum, { rows }) => sum + (rows.kind === 'factored' ? lowRankBytes(rows.factors) : 0), 0) +
    BYTES_A_NONZERO * nonzeros;
  const limit = heapLimit();
  if (need <= limit) return undefined;
  return memoryLimitError(
    `solving this problem (${m} constraints, a largest block of size ${largest.size})`,
    need,
    limit,
  );
}

export function iterationFlops(problem: PackedProblem): number {
  const { blocks, b } = problem;
  const factor = chooseSparseSchur(problem)?.flops ?? b.length ** 3 / 3;
  const schur = blocks.reduce((sum, block) => {
    const { rest, factors } = splitFactors(block);
    const { type, rows, size } = rest;
    // A nonzero meets the rest of its column, or in a PSD block all other rows.
    const met = type === 'psd' || rows.kind === 'dense' ? rows.constraints.length : rows.value.length / size;
    return (
      sum +
      (factors ? lowRankFlops(factors) : 0) +
      (rows.kind === 'dense' ? schurFlops([size], denseRows(block)) : 8 * rows.value.length * met)
    );
  }, 0);
  return SCALING_FLOPS * cubes(blocks) + factor + schur;
}

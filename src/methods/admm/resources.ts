// What ADMM will need, estimated from the problem's shape. Costs are in f64 flops that would take as long.

import { splitFactors } from '../../problem/factors.js';
import { isNonsymmetric } from '../../problem/nonsymmetric.js';
import { fullLength, type PackedBlock, type PackedProblem, packedLength } from '../../problem/packed.js';
import { type LongstepError, memoryLimitError } from '../../runtime/errors.js';
import { heapLimit } from '../../runtime/wasm/pool.js';
import { MEMORY } from './anderson.js';
import { LARGEST_SMALL } from './projection/blocks.js';

/** Packed vectors in f64, beside Anderson's differences; and vectors with an item for each constraint. */
const VECTORS = 12;
const VECTORS_OF_Y = 10;
/** A large block keeps two matrices' worth, and the largest borrows this many more for its eigendecomposition. */
const SCRATCH_MATRICES = 3;
const BYTES_A_NONZERO = 12;
/** A step's passes over an entry of a vector, over a nonzero, and its calls for a block and for itself. */
const ENTRY_COST = 400;
const NONZERO_COST = 100;
const BLOCK_COST = 5e3;
const STEP_COST = 2e5;
/** A small block's eigendecomposition takes this times n² (n + 20). */
const SMALL_COST = 40;
/** The equation that projects on an exponential or a power cone. */
const ROOT_COST = 2e4;
/** A large block takes about this times n³ a step, on average over its rungs. */
export const LARGE_COST = 3.5;

function isLarge({ type, size }: PackedBlock): boolean {
  return type === 'psd' && size > LARGEST_SMALL;
}

function sumOver({ blocks }: PackedProblem, term: (block: PackedBlock) => number): number {
  return blocks.reduce((sum, block) => sum + term(block), 0);
}

/** The numbers that a block's dense and factored rows take. */
export function bulkLength(block: PackedBlock): number {
  const { rest, factors } = splitFactors(block);
  const vectors = factors ? factors.vectors.length * (factors.isPaired ? 2 : 1) : 0;
  return vectors * block.size + (rest.rows.kind === 'dense' ? rest.rows.constraints.length * packedLength(block) : 0);
}

function nonzeros(block: PackedBlock): number {
  const { rows } = splitFactors(block).rest;
  return rows.kind === 'sparse' ? rows.value.length : 0;
}

/** A step, but for its large PSD blocks and the factor of 𝒜𝒜*. */
export function fixedStepCost(problem: PackedProblem): number {
  const ofBlock = (block: PackedBlock): number => {
    const { type, size, rows } = block;
    const small = type === 'psd' && !isLarge(block) ? SMALL_COST * size * size * (size + 20) : 0;
    const root = isNonsymmetric(block) ? ROOT_COST : 0;
    const bulk = bulkLength(block) * (rows.kind === 'factored' ? 4 * size : 16);
    return BLOCK_COST + ENTRY_COST * packedLength(block) + NONZERO_COST * nonzeros(block) + small + root + bulk;
  };
  return STEP_COST + sumOver(problem, ofBlock);
}

export function stepCost(problem: PackedProblem): number {
  return fixedStepCost(problem) + sumOver(problem, (block) => (isLarge(block) ? LARGE_COST * block.size ** 3 : 0));
}

/** The refusal of a reshaped problem that will not fit. The factor of its sparse rows is judged once it is planned. */
export function memoryRefusal(problem: PackedProblem): LongstepError | undefined {
  const { blocks, b } = problem;
  const largest = blocks.reduce((most, block) => (fullLength(block) > fullLength(most) ? block : most));
  // A block with bulk rows has its Gram matrix as a square, as a triangle, and in the factor.
  const clique = blocks.reduce((most, block) => Math.max(most, bulkLength(block) && block.rows.constraints.length), 0);
  const numbers =
    sumOver(problem, (block) => (VECTORS + MEMORY) * packedLength(block) + bulkLength(block)) +
    sumOver(problem, (block) => (isLarge(block) ? 2 * fullLength(block) : 0)) +
    SCRATCH_MATRICES * fullLength(largest) +
    VECTORS_OF_Y * b.length +
    2 * clique ** 2;
  const [need, limit] = [8 * numbers + BYTES_A_NONZERO * sumOver(problem, nonzeros), heapLimit()];
  if (need <= limit) return undefined;
  const what = `solving this problem (${b.length} constraints, a largest block of size ${largest.size}) by ADMM`;
  return memoryLimitError(what, need, limit);
}

// Restates (D) with only what an SDPA file can hold and CSDP will read.

import { mapEntries } from '../../cones/embedding.js';
import { hermitian } from '../../cones/hermitian.js';
import { checkSize } from '../../problem/limits.js';
import { type PackedBlock, type PackedProblem, positionOf } from '../../problem/packed.js';
import { RowsBuilder } from '../../problem/rows-builder.js';
import type { Block } from '../../problem/types.js';
import { LongstepError } from '../../runtime/errors.js';

/** z = 0 as z ≥ 0 and −z ≥ 0. */
function twoInequalities(block: PackedBlock): PackedBlock {
  return mapEntries(block, { type: 'nonnegative', size: 2 * block.size }, (position, value, emit) => {
    emit(2 * position, value);
    emit(2 * position + 1, -value);
  });
}

/**
 * [[p, wᵀ], [w, q I]] ⪰ 0 says pq ≥ ‖w‖². That is the second-order cone for p = q = z₀, and the rotated one for
 * p = z₀, q = 2z₁.
 */
function arrow(block: PackedBlock): PackedBlock {
  const heads = block.type === 'second-order' ? 1 : 2;
  if (block.size === heads) return { ...block, type: 'nonnegative' };
  const target: Block = { type: 'psd', size: block.size - heads + 1 };
  checkSize([target], 0);
  return mapEntries(block, target, (position, value, emit) => {
    if (position >= heads) emit(positionOf(position - heads + 1, 0), value);
    if (position === 0) emit(0, value);
    if (position === heads - 1) for (let i = 1; i < target.size; i++) emit(positionOf(i, i), heads * value);
  });
}

function lowerBlock(block: PackedBlock): PackedBlock {
  switch (block.type) {
    case 'psd':
    case 'nonnegative':
      return block;
    case 'hermitian':
      return hermitian.embedData(block);
    case 'free':
      return twoInequalities(block);
    case 'second-order':
    case 'rotated-second-order':
      return arrow(block);
    case 'exponential':
    case 'power':
      throw new LongstepError('unsupported', `an SDPA file cannot hold ${block.type} cones: write a CBF file`);
  }
}

/** The inequality constant + coefficient·x[variable] ≥ 0, where x = −y. */
interface Bound {
  readonly variable: number;
  readonly coefficient: number;
  readonly constant: number;
}

/**
 * CSDP refuses a variable that appears nowhere. One with no cost is boxed in, and one with a cost is bounded only
 * on the side that is worse, so the optimum, or the improving ray, stays as it was.
 */
function boundsOfUnused(blocks: readonly PackedBlock[], costs: readonly number[]): Bound[] {
  const used = new Uint8Array(costs.length);
  for (const { rows } of blocks) for (const i of rows.constraints) used[i] = 1;
  return costs.flatMap((cost, variable) => {
    const coefficients = used[variable] ? [] : cost === 0 ? [1, -1] : [-Math.sign(cost)];
    return coefficients.map((coefficient) => ({ variable, coefficient, constant: 1 }));
  });
}

function boundsBlock(bounds: readonly Bound[]): PackedBlock {
  const builder = new RowsBuilder(bounds.length, false);
  bounds.forEach(({ variable, coefficient }, position) => {
    builder.add(position, coefficient);
    if (bounds[position + 1]?.variable !== variable) builder.endRow(variable);
  });
  const cost = Float64Array.from(bounds, ({ constant }) => constant);
  return { type: 'nonnegative', size: bounds.length, cost, rows: builder.finish() };
}

/** The blocks and costs of: minimize costs·x with C + Σ x[i] A[i] ⪰ 0. Its optimum is −sign times the author's. */
export function lowerForSdpa(
  problem: PackedProblem,
  keepsComplex: boolean,
): { blocks: PackedBlock[]; costs: number[] } {
  const blocks = problem.blocks.map((block) =>
    keepsComplex && block.type === 'hermitian' ? block : lowerBlock(block),
  );
  const costs = Array.from(problem.b);
  const bounds = boundsOfUnused(blocks, costs);
  const offset = -problem.convention.sign * problem.convention.offset;
  // The offset k is the least |k|·x with x ≥ sign(k). CSDP also needs a variable where there is none.
  if (offset !== 0 || costs.length === 0) {
    bounds.push({ variable: costs.length, coefficient: 1, constant: -Math.sign(offset) });
    costs.push(Math.abs(offset) || 1);
  }
  return { blocks: bounds.length === 0 ? blocks : [...blocks, boundsBlock(bounds)], costs };
}

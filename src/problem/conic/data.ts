// The data C, A and b of (P), for equations that have been laid out.

import { packedLength } from '../packed.js';
import type { Block, BlockTriplets, Problem } from '../types.js';
import type { Plan } from './equations.js';
import { type ConicLayout, signOf, weightOf } from './layout.js';
import { forEachCoordinate } from './program.js';

type Visit = (constraint: number, slot: number, value: number) => void;

const TRIPLET_BYTES = 20;
const VIEW_BYTES = 100;

/** What turns a coefficient of each unknown into an entry of its slot. */
function gainsOf({ equations }: Plan, { slots, unknownSlot, factor }: ConicLayout): Float64Array {
  const gains = new Float64Array(factor.length);
  forEachCoordinate(equations.unknowns, (j, _type, weight) => {
    if (unknownSlot[j] >= 0) gains[j] = factor[j] * (weight / weightOf(slots, unknownSlot[j]));
  });
  return gains;
}

function forEachNonzero({ equations }: Plan, layout: ConicLayout, gains: Float64Array, visit: Visit): void {
  const { unknownSlot, slackSlot, constraint } = layout;
  const { row, column, value } = equations.M;
  for (let e = 0; e < value.length; e++) {
    const entry = value[e] * gains[column[e]];
    if (entry !== 0 && constraint[row[e]] >= 0) visit(constraint[row[e]], unknownSlot[column[e]], entry);
  }
  forEachCoordinate(equations.slacks, (r, type, weight) => {
    if (constraint[r] < 0 || slackSlot[r] < 0) return;
    visit(constraint[r], slackSlot[r], (equations.slackSign * signOf(type)) / weight);
  });
}

function splitByBlock(blocks: readonly Block[], values: Float64Array): Float64Array[] {
  let end = 0;
  return blocks.map((block) => {
    const start = end;
    end += packedLength(block);
    return values.subarray(start, end);
  });
}

function denseMatrices({ blocks, slots }: ConicLayout, m: number, nonzeros: (visit: Visit) => void): Float64Array[][] {
  const matrices = Array.from({ length: m }, () => new Float64Array(slots.block.length));
  nonzeros((i, slot, value) => {
    matrices[i][slot] = value;
  });
  return matrices.map((values) => splitByBlock(blocks, values));
}

/** Matrix i has the nonzeros start[i] ≤ e < start[i + 1] of four shared arrays. */
function sparseMatrices({ slots }: ConicLayout, start: Int32Array, nonzeros: (visit: Visit) => void): BlockTriplets[] {
  const m = start.length - 1;
  const [block, row, col] = [0, 1, 2].map(() => new Int32Array(start[m]));
  const value = new Float64Array(start[m]);
  const next = start.slice();
  nonzeros((i, slot, entry) => {
    const e = next[i]++;
    block[e] = slots.block[slot];
    row[e] = slots.row[slot];
    col[e] = slots.col[slot];
    value[e] = entry;
  });
  return Array.from({ length: m }, (_, i) => ({
    block: block.subarray(start[i], start[i + 1]),
    row: row.subarray(start[i], start[i + 1]),
    col: col.subarray(start[i], start[i + 1]),
    value: value.subarray(start[i], start[i + 1]),
  }));
}

/** In whichever form takes less memory. */
function constraintMatrices(layout: ConicLayout, m: number, nonzeros: (visit: Visit) => void): Problem['A'] {
  const start = new Int32Array(m + 1);
  nonzeros((i) => start[i + 1]++);
  for (let i = 0; i < m; i++) start[i + 1] += start[i];
  const denseBytes = m * (8 * layout.slots.block.length + VIEW_BYTES * layout.blocks.length);
  return denseBytes < TRIPLET_BYTES * start[m]
    ? denseMatrices(layout, m, nonzeros)
    : sparseMatrices(layout, start, nonzeros);
}

export function assemble(plan: Plan, layout: ConicLayout): Problem {
  const { blocks, unknownSlot, constraint } = layout;
  const gains = gainsOf(plan, layout);
  const C = new Float64Array(layout.slots.block.length);
  plan.equations.cost.forEach((cost, j) => {
    if (cost !== 0 && unknownSlot[j] >= 0) C[unknownSlot[j]] = cost * gains[j];
  });
  return {
    blocks,
    C: splitByBlock(blocks, C),
    A: constraintMatrices(layout, plan.m, (visit) => forEachNonzero(plan, layout, gains, visit)),
    b: plan.equations.rhs.filter((_, r) => constraint[r] >= 0),
  };
}

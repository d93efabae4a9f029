// The data C, A and b of (P), for equations that have been laid out.

import { triangle } from '../packed.js';
import type { Block, BlockData, BlockTriplets, Problem } from '../types.js';
import type { Plan } from './equations.js';
import { type ConicLayout, weightOf } from './layout.js';
import { coordinateOf, dimension, forEachCoordinate } from './program.js';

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
  forEachCoordinate(equations.slacks, (r, _type, weight) => {
    if (constraint[r] < 0 || slackSlot[r] < 0) return;
    visit(constraint[r], slackSlot[r], (equations.slackSign * layout.slackFactor[r]) / weight);
  });
}

function hermitianData(n: number, coordinates: Float64Array): BlockData {
  const [re, im] = [new Float64Array(triangle(n)), new Float64Array(triangle(n))];
  for (let i = 0, p = 0; i < n; i++) {
    for (let j = 0; j <= i; j++, p++) {
      re[p] = coordinates[coordinateOf('hermitian', i, j)];
      if (j < i) im[p] = coordinates[coordinateOf('hermitian', i, j) + 1];
    }
  }
  return { re, im };
}

function splitByBlock(blocks: readonly Block[], values: Float64Array): BlockData[] {
  let end = 0;
  return blocks.map((block) => {
    const start = end;
    end += dimension(block);
    const own = values.subarray(start, end);
    return block.type === 'hermitian' ? hermitianData(block.size, own) : own;
  });
}

function denseMatrices({ blocks, slots }: ConicLayout, m: number, nonzeros: (visit: Visit) => void): BlockData[][] {
  const matrices = Array.from({ length: m }, () => new Float64Array(slots.block.length));
  nonzeros((i, slot, value) => {
    matrices[i][slot] = value;
  });
  return matrices.map((values) => splitByBlock(blocks, values));
}

/** Matrix i has the nonzeros start[i] ≤ e < start[i + 1] of shared arrays. */
function sparseMatrices(
  { blocks, slots }: ConicLayout,
  start: Int32Array,
  nonzeros: (visit: Visit) => void,
): BlockTriplets[] {
  const m = start.length - 1;
  const [block, row, col] = [0, 1, 2].map(() => new Int32Array(start[m]));
  const value = new Float64Array(start[m]);
  const next = start.slice();
  // `block` holds the slots until the pass below reads them.
  nonzeros((i, slot, entry) => {
    block[next[i]] = slot;
    value[next[i]++] = entry;
  });
  const imag = blocks.some(({ type }) => type === 'hermitian') ? new Float64Array(start[m]) : undefined;
  // The two parts of a complex entry share a triplet. This is where each entry was last written, plus 1.
  const written = new Int32Array(imag ? slots.block.length : 0);
  return Array.from({ length: m }, (_, i) => {
    let end = start[i];
    for (let e = start[i]; e < start[i + 1]; e++) {
      const slot = block[e] - slots.imaginary[block[e]];
      const entry = value[e];
      const part = imag && slots.imaginary[block[e]] ? imag : value;
      if (imag && written[slot] > start[i]) {
        part[written[slot] - 1] = entry;
        continue;
      }
      block[end] = slots.block[slot];
      row[end] = slots.row[slot];
      col[end] = slots.col[slot];
      value[end] = 0;
      part[end++] = entry;
      if (imag) written[slot] = end;
    }
    const own = <T extends Int32Array | Float64Array>(array: T): T => array.subarray(start[i], end) as T;
    return { block: own(block), row: own(row), col: own(col), value: own(value), ...(imag && { imag: own(imag) }) };
  });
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

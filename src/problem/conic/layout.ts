// Where each unknown and slack lies in X. A slot is a coordinate of a block, counted on through all the blocks.

import { dualImage, exponentOf } from '../nonsymmetric.js';
import { isMatrix } from '../packed.js';
import type { Block } from '../types.js';
import type { Plan } from './equations.js';
import { type ConeType, type ConicSet, dimension, forEachCoordinate, totalDimension } from './program.js';

export interface Slots {
  readonly block: Int32Array;
  readonly row: Int32Array;
  readonly col: Int32Array;
  /** 1 for the imaginary part of an entry, which follows its real part. */
  readonly imaginary: Uint8Array;
}

export interface ConicLayout {
  readonly blocks: readonly Block[];
  readonly slots: Slots;
  /** Unknown j is factor[j] times the entry of X in slot unknownSlot[j]. That is −1 for one that is fixed at zero. */
  readonly unknownSlot: Int32Array;
  readonly factor: Float64Array;
  /** The slot of each row's slack, or −1. */
  readonly slackSlot: Int32Array;
  /** The slack is this times the entry there. */
  readonly slackFactor: Float64Array;
  /** The constraint of (P) that each row becomes, or −1. */
  readonly constraint: Int32Array;
}

/** A nonpositive coordinate is stored as its negative. */
function signOf(type: ConeType): 1 | -1 {
  return type === 'nonpositive' ? -1 : 1;
}

export function weightOf({ row, col }: Slots, slot: number): 1 | 2 {
  return row[slot] === col[slot] ? 1 : 2;
}

function isLinear(type: ConeType): boolean {
  return type === 'nonnegative' || type === 'nonpositive';
}

function isCurved(cone: ConicSet): cone is ConicSet & Block {
  return cone.type !== 'free' && cone.type !== 'zero' && !isLinear(cone.type);
}

/** The curved cones in order, then all linear coordinates in one block, then all free ones in another. */
export function blocksOf(cones: readonly ConicSet[], free: number): Block[] {
  const blocks: Block[] = cones.filter(isCurved).map(({ isDual: _, ...block }) => block);
  const linear = totalDimension(cones.filter(({ type }) => isLinear(type)));
  // A problem must have a block, even if the program has nothing to put in it.
  if (linear > 0 || blocks.length + free === 0) blocks.push({ type: 'nonnegative', size: Math.max(1, linear) });
  if (free > 0) blocks.push({ type: 'free', size: free });
  return blocks;
}

function slotsOf(blocks: readonly Block[]): Slots {
  const count = totalDimension(blocks);
  const [block, row, col] = [0, 1, 2].map(() => new Int32Array(count));
  const imaginary = new Uint8Array(count);
  let slot = 0;
  blocks.forEach(({ type, size }, k) => {
    for (let i = 0; i < size; i++) {
      for (let j = isMatrix({ type, size }) ? 0 : i; j <= i; j++) {
        const parts = type === 'hermitian' && j < i ? 2 : 1;
        for (let part = 0; part < parts; part++, slot++) {
          block[slot] = k;
          row[slot] = i;
          col[slot] = j;
          imaginary[slot] = part;
        }
      }
    }
  });
  return { block, row, col, imaginary };
}

/** A dual exponential or power cone is stored as its image in the cone. */
function storeDualCones(cones: readonly ConicSet[], slot: Int32Array, factor: Float64Array): void {
  let at = 0;
  for (const cone of cones) {
    if (cone.isDual) {
      const image = dualImage(exponentOf(cone));
      for (let i = 0; i < 3; i++) {
        slot[at + i] += image.index[i] - i;
        factor[at + i] = 1 / image.factor[i];
      }
    }
    at += dimension(cone);
  }
}

export function layOut({ equations, merged, free }: Plan): ConicLayout {
  const { unknowns, slacks, M, slackSign } = equations;
  const cones = [...unknowns, ...slacks];
  const blocks = blocksOf(cones, free);
  const slots = slotsOf(blocks);
  const next = { curved: 0, linear: totalDimension(cones.filter(isCurved)), free: slots.block.length - free };
  const take = (type: ConeType): number => {
    if (type === 'free' || type === 'zero') return -1;
    return isLinear(type) ? next.linear++ : next.curved++;
  };

  const unknownSlot = new Int32Array(equations.cost.length);
  const factor = new Float64Array(unknownSlot.length);
  forEachCoordinate(unknowns, (j, type) => {
    unknownSlot[j] = take(type);
    factor[j] = signOf(type);
  });
  storeDualCones(unknowns, unknownSlot, factor);

  const slackSlot = new Int32Array(merged.length);
  const slackFactor = new Float64Array(merged.length);
  forEachCoordinate(slacks, (r, type) => {
    slackSlot[r] = take(type);
    slackFactor[r] = signOf(type);
  });
  storeDualCones(slacks, slackSlot, slackFactor);

  const constraint = new Int32Array(merged.length);
  let m = 0;
  forEachCoordinate(slacks, (r, type) => {
    const e = merged[r];
    constraint[r] = type === 'free' || e >= 0 ? -1 : m++;
    if (e < 0) return;
    unknownSlot[M.column[e]] = slackSlot[r];
    factor[M.column[e]] = (-slackSign * slackFactor[r]) / M.value[e];
  });

  forEachCoordinate(unknowns, (j, type) => {
    if (type === 'free' && unknownSlot[j] < 0) unknownSlot[j] = next.free++;
  });
  return { blocks, slots, unknownSlot, factor, slackSlot, slackFactor, constraint };
}

// Where each unknown and slack lies in X. A slot is a packed position, counted on through all the blocks.

import { packedLength } from '../packed.js';
import type { Block } from '../types.js';
import type { Plan } from './equations.js';
import { type ConeType, type ConicSet, forEachCoordinate, totalDimension } from './program.js';

export interface Slots {
  readonly block: Int32Array;
  readonly row: Int32Array;
  readonly col: Int32Array;
}

export interface ConicLayout {
  readonly blocks: readonly Block[];
  readonly slots: Slots;
  /** Unknown j is factor[j] times the entry of X in slot unknownSlot[j]. That is −1 for one that is fixed at zero. */
  readonly unknownSlot: Int32Array;
  readonly factor: Float64Array;
  /** The slot of each row's slack, or −1. */
  readonly slackSlot: Int32Array;
  /** The constraint of (P) that each row becomes, or −1. */
  readonly constraint: Int32Array;
}

/** A nonpositive coordinate is stored as its negative. */
export function signOf(type: ConeType): 1 | -1 {
  return type === 'nonpositive' ? -1 : 1;
}

export function weightOf({ row, col }: Slots, slot: number): 1 | 2 {
  return row[slot] === col[slot] ? 1 : 2;
}

function isLinear(type: ConeType): boolean {
  return type === 'nonnegative' || type === 'nonpositive';
}

function isCurved(cone: ConicSet): cone is ConicSet & Block {
  return cone.type === 'psd' || cone.type === 'second-order' || cone.type === 'rotated-second-order';
}

/** The curved cones in order, then all linear coordinates in one block, then all free ones in another. */
export function blocksOf(cones: readonly ConicSet[], free: number): Block[] {
  const blocks: Block[] = cones.filter(isCurved);
  const linear = totalDimension(cones.filter(({ type }) => isLinear(type)));
  // A problem must have a block, even if the program has nothing to put in it.
  if (linear > 0 || blocks.length + free === 0) blocks.push({ type: 'nonnegative', size: Math.max(1, linear) });
  if (free > 0) blocks.push({ type: 'free', size: free });
  return blocks;
}

function slotsOf(blocks: readonly Block[]): Slots {
  const count = blocks.reduce((sum, block) => sum + packedLength(block), 0);
  const slots = { block: new Int32Array(count), row: new Int32Array(count), col: new Int32Array(count) };
  let slot = 0;
  blocks.forEach(({ type, size }, k) => {
    for (let i = 0; i < size; i++) {
      for (let j = type === 'psd' ? 0 : i; j <= i; j++, slot++) {
        slots.block[slot] = k;
        slots.row[slot] = i;
        slots.col[slot] = j;
      }
    }
  });
  return slots;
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

  const slackSlot = new Int32Array(merged.length);
  const constraint = new Int32Array(merged.length);
  let m = 0;
  forEachCoordinate(slacks, (r, type) => {
    const e = merged[r];
    slackSlot[r] = take(type);
    constraint[r] = type === 'free' || e >= 0 ? -1 : m++;
    if (e < 0) return;
    unknownSlot[M.column[e]] = slackSlot[r];
    factor[M.column[e]] = (-slackSign * signOf(type)) / M.value[e];
  });

  forEachCoordinate(unknowns, (j, type) => {
    if (type === 'free' && unknownSlot[j] < 0) unknownSlot[j] = next.free++;
  });
  return { blocks, slots, unknownSlot, factor, slackSlot, constraint };
}

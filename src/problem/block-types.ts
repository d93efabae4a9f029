// What each type of block is like. Code that needs to know more switches on the type with no default, so that the
// compiler lists each place where a new type needs a decision.
import type { Block, BlockType } from './types.js';

interface Traits {
  readonly smallestSize: number;
  /** The packed triangles of a matrix block: the real parts, and perhaps the imaginary ones. A vector block has none. */
  readonly triangles: 0 | 1 | 2;
  /** Whether each entry has a cone of its own. */
  readonly isSeparable: boolean;
}

export const TRAITS: Readonly<Record<BlockType, Traits>> = {
  psd: { smallestSize: 1, triangles: 1, isSeparable: false },
  hermitian: { smallestSize: 1, triangles: 2, isSeparable: false },
  nonnegative: { smallestSize: 1, triangles: 0, isSeparable: true },
  free: { smallestSize: 1, triangles: 0, isSeparable: true },
  'second-order': { smallestSize: 1, triangles: 0, isSeparable: false },
  'rotated-second-order': { smallestSize: 2, triangles: 0, isSeparable: false },
  exponential: { smallestSize: 3, triangles: 0, isSeparable: false },
  power: { smallestSize: 3, triangles: 0, isSeparable: false },
};

export function isSeparable({ type }: Block): boolean {
  return TRAITS[type].isSeparable;
}

/** The types that are no image of another, and so are left after `embedCones`. */
export type BaseType = Exclude<BlockType, 'hermitian' | 'rotated-second-order'>;

/** For code that runs after `embedCones`. To take an image for its base would change the problem. */
export function baseType({ type }: Block): BaseType {
  if (type === 'hermitian' || type === 'rotated-second-order') throw unexpectedBlock(type);
  return type;
}

/** A fault of the solver's own: some earlier step should have dealt with blocks of this type. */
export function unexpectedBlock(type: BlockType): Error {
  return new Error(`A ${type} block reached code that cannot take one`);
}

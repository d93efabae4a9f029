// SeDuMi's struct K, which cuts the vector x into cones.
import { checkSize } from '../../problem/limits.js';
import { isMatrix } from '../../problem/packed.js';
import type { Block, BlockType } from '../../problem/types.js';
import { checkAt, fileError } from '../io/file-error.js';
import type { Variables } from './mat.js';
import { forEachNonzero, lengthOf } from './mat-array.js';

export interface Cones {
  readonly blocks: readonly Block[];
  /** Where each block starts in x, and last the length of x. */
  readonly starts: readonly number[];
  /** For each entry of x in K.xcomplex, the place in its block that holds the imaginary part. */
  readonly imaginaryPlaces: ReadonlyMap<number, number>;
}

/** Fields that YALMIP and SCS add to K. */
const OTHER_CONES = { e: 'exponential', ep: 'exponential', ed: 'exponential', p: 'power' };
const MAX_LIST = 2 ** 22;

/** How many entries at the start of each cone must be real. */
const REAL_ENTRIES: Record<BlockType, number> = {
  psd: Number.POSITIVE_INFINITY,
  hermitian: Number.POSITIVE_INFINITY,
  nonnegative: Number.POSITIVE_INFINITY,
  free: 0,
  'second-order': 1,
  'rotated-second-order': 2,
  exponential: 3,
  power: 3,
};

/** A field of K as whole numbers. A missing or empty field has none. */
function listField(K: Variables, name: string, file: string | undefined): number[] {
  const value = K.get(name);
  if (!value) return [];
  if (value.kind !== 'numeric') throw fileError({ file }, `K.${name} must be a list of numbers`);
  if (lengthOf(value) > MAX_LIST) {
    throw fileError({ file }, `K.${name} needs ${lengthOf(value)} entries, and the limit is ${MAX_LIST}`, 'limit');
  }
  const list = new Array<number>(lengthOf(value)).fill(0);
  forEachNonzero(value, (index, real, imaginary) => {
    if (!Number.isInteger(real) || real < 0 || imaginary !== 0) {
      throw fileError({ file }, `K.${name}(${index + 1}) must be a whole number that is not negative, not ${real}`);
    }
    list[index] = real;
  });
  return list;
}

/** A field of K that lists indices, as a sorted set counted from 0. */
export function indexField(K: Variables, name: string, most: number, file: string | undefined): Set<number> {
  const indices = listField(K, name, file).filter((index) => index > 0);
  const beyond = indices.find((index) => index > most);
  if (beyond) throw fileError({ file }, `K.${name} holds ${beyond}, out of range 1 to ${most}`);
  return new Set(indices.sort((a, b) => a - b).map((index) => index - 1));
}

function refuseOtherCones(K: Variables, file: string | undefined): void {
  for (const [name, cone] of Object.entries(OTHER_CONES)) {
    const value = K.get(name);
    if (value?.kind !== 'numeric') continue;
    forEachNonzero(value, () => {
      throw fileError({ file }, `K.${name} declares ${cone} cones, which are not supported`, 'unsupported');
    });
  }
}

function listBlocks(K: Variables, file: string | undefined): Block[] {
  const total = (name: string): number => listField(K, name, file).reduce((sum, size) => sum + size, 0);
  const each = (name: string, type: BlockType): Block[] => listField(K, name, file).map((size) => ({ type, size }));
  const rotated = each('r', 'rotated-second-order');
  if (rotated.some(({ size }) => size === 1)) throw fileError({ file }, 'K.r holds 1, too short for a rotated cone');
  const matrices = each('s', 'psd');
  for (const k of indexField(K, 'scomplex', matrices.length, file)) matrices[k] = { ...matrices[k], type: 'hermitian' };
  const scalars: Block[] = [
    { type: 'free', size: total('f') },
    { type: 'nonnegative', size: total('l') },
  ];
  const blocks = [...scalars, ...each('q', 'second-order'), ...rotated, ...matrices, ...each('z', 'hermitian')];
  return blocks.filter(({ size }) => size > 0);
}

export function readCones(K: Variables, file: string | undefined): Cones {
  refuseOtherCones(K, file);
  const blocks = listBlocks(K, file);
  if (blocks.length === 0) throw fileError({ file }, 'K declares no cone: it needs one of the fields f, l, q, r and s');
  checkAt({ file }, () => checkSize(blocks, 0));
  const starts = [0];
  for (const [k, block] of blocks.entries()) starts.push(starts[k] + (isMatrix(block) ? block.size ** 2 : block.size));

  // A complex scalar is two real ones: its imaginary part goes to the end of the same block.
  const imaginaryPlaces = new Map<number, number>();
  let k = 0;
  for (const index of indexField(K, 'xcomplex', starts[blocks.length], file)) {
    while (starts[k + 1] <= index) k++;
    const { type, size } = blocks[k];
    if (index - starts[k] < REAL_ENTRIES[type]) {
      const allowed = 'only free entries and the norm-bounded entries of K.q and K.r may be complex';
      throw fileError({ file }, `K.xcomplex holds ${index + 1}, but ${allowed}`, 'unsupported');
    }
    imaginaryPlaces.set(index, size);
    blocks[k] = { type, size: size + 1 };
  }
  return { blocks, starts, imaginaryPlaces };
}

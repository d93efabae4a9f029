// Gathers the entries of a problem's matrices, in any order, in little more memory than their values take.

import { MAX_DATA_BYTES } from '../../problem/limits.js';
import { isMatrix, packedLength, positionOf, rowOf, triangle } from '../../problem/packed.js';
import type { Block, BlockData, BlockMatrix, BlockTriplets } from '../../problem/types.js';
import { type ErrorPlace, formatBytes, type LongstepError } from '../../runtime/errors.js';
import { fileError } from './file-error.js';

type Listed = BlockTriplets & { readonly block: ArrayLike<number> };

/** A listed entry takes 16 bytes and a dense one 8, so from about this share on a dense block is no larger. */
const DENSE_SHARE = 1 / 3;
const LISTED_BYTES = 16;
const SMALLEST_DENSE_BLOCK = 32;

/** Where each block's packed positions start when counted through all blocks, and last their total. */
export function blockOffsets(blocks: readonly Block[]): Int32Array {
  const offsets = new Int32Array(blocks.length + 1);
  for (const [k, block] of blocks.entries()) offsets[k + 1] = offsets[k] + packedLength(block);
  return offsets;
}

/** The block k with offsets[k] ≤ key < offsets[k + 1]. */
export function blockOf(offsets: ArrayLike<number>, key: number): number {
  let low = 0;
  for (let high = offsets.length - 2; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if (offsets[middle] <= key) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** One matrix. A key is a packed position, counted through all blocks. */
class Entries {
  count = 0;
  key = new Int32Array(4);
  line = new Uint32Array(4);
  value = new Float64Array(4);
  /** Blocks that have left the list, with NaN wherever no entry has come yet. */
  dense: (Float64Array | undefined)[] | undefined;

  resize(capacity: number): void {
    const { key, line, value, count } = this;
    this.key = new Int32Array(capacity);
    this.line = new Uint32Array(capacity);
    this.value = new Float64Array(capacity);
    this.key.set(key.subarray(0, count));
    this.line.set(line.subarray(0, count));
    this.value.set(value.subarray(0, count));
  }
}

/** For real blocks. Matrix 0 is C, and all other indices count from 0. Refuses an entry that is given twice. */
export class EntryCollector {
  private readonly matrices: (Entries | undefined)[];
  private readonly offsets: Int32Array;
  private readonly matrixBlocks: Uint8Array;
  /** All zero between uses. */
  private readonly seen: Uint8Array;
  private bytes = 0;

  constructor(
    private readonly blocks: readonly Block[],
    m: number,
    private readonly file: string | undefined,
  ) {
    this.matrices = new Array(m + 1).fill(undefined);
    this.matrixBlocks = Uint8Array.from(blocks, (block) => Number(isMatrix(block)));
    this.offsets = blockOffsets(blocks);
    this.seen = new Uint8Array(this.offsets[blocks.length]);
  }

  /** The indices must be in range, with i = j in a vector block. */
  add(matrix: number, block: number, i: number, j: number, value: number, line: number): void {
    const entries = this.matrices[matrix] ?? this.begin(matrix);
    if (entries.count === entries.key.length) this.makeRoom(matrix, entries, line);
    const position = this.matrixBlocks[block] ? positionOf(i, j) : i;
    const dense = entries.dense?.[block];
    if (dense === undefined) {
      entries.key[entries.count] = this.offsets[block] + position;
      entries.line[entries.count] = line;
      entries.value[entries.count++] = value;
    } else if (Number.isNaN(dense[position])) dense[position] = value;
    else throw this.repeated(matrix, this.offsets[block] + position, line);
  }

  /** C, then each A[i]. */
  finish(): BlockMatrix[] {
    return this.matrices.map((found, matrix) => {
      const entries = found ?? new Entries();
      this.matrices[matrix] = undefined;
      this.refuseRepeats(matrix, entries);
      this.promote(entries);
      const triplets = this.toTriplets(entries);
      return entries.dense ? this.byBlock(entries.dense, triplets) : triplets;
    });
  }

  private begin(matrix: number): Entries {
    this.matrices[matrix] = new Entries();
    return this.matrices[matrix];
  }

  private makeRoom(matrix: number, entries: Entries, line: number): void {
    this.refuseRepeats(matrix, entries);
    this.promote(entries);
    const capacity = Math.max(4, 2 * entries.count);
    this.bytes += LISTED_BYTES * (capacity - entries.key.length);
    if (this.bytes > MAX_DATA_BYTES) throw dataLimitError({ file: this.file, line }, this.bytes);
    entries.resize(capacity);
  }

  private refuseRepeats(matrix: number, { key, line, count }: Entries): void {
    const { seen } = this;
    for (let e = 0; e < count; e++) {
      if (seen[key[e]]) throw this.repeated(matrix, key[e], line[e], line[key.indexOf(key[e])]);
      seen[key[e]] = 1;
    }
    for (let e = 0; e < count; e++) seen[key[e]] = 0;
  }

  /** Moves the blocks that are full enough out of the list. */
  private promote(entries: Entries): void {
    // A matrix with a dense block has an item for every block, which that one block must outweigh.
    const smallest = Math.max(SMALLEST_DENSE_BLOCK, this.blocks.length);
    const { key, line, value, count } = entries;
    if (count < DENSE_SHARE * smallest) return;
    const counts = new Int32Array(this.blocks.length);
    for (let e = 0; e < count; e++) if (value[e] !== 0) counts[blockOf(this.offsets, key[e])]++;
    for (const [k, nonzeros] of counts.entries()) {
      const length = this.offsets[k + 1] - this.offsets[k];
      if (length < smallest || nonzeros < DENSE_SHARE * length) continue;
      entries.dense ??= new Array(this.blocks.length).fill(undefined);
      entries.dense[k] = new Float64Array(length).fill(Number.NaN);
      this.bytes += 8 * length;
    }
    if (!entries.dense) return;
    entries.count = 0;
    for (let e = 0; e < count; e++) {
      const k = blockOf(this.offsets, key[e]);
      const dense = entries.dense[k];
      if (dense) dense[key[e] - this.offsets[k]] = value[e];
      else {
        key[entries.count] = key[e];
        line[entries.count] = line[e];
        value[entries.count++] = value[e];
      }
    }
  }

  private toTriplets({ key, value, count }: Entries): Listed {
    let nonzeros = 0;
    for (let e = 0; e < count; e++) if (value[e] !== 0) nonzeros++;
    const [block, row, col] = [0, 1, 2].map(() => new Int32Array(nonzeros));
    const kept = new Float64Array(nonzeros);
    for (let e = 0, t = 0; e < count; e++) {
      if (value[e] === 0) continue;
      const k = blockOf(this.offsets, key[e]);
      const position = key[e] - this.offsets[k];
      block[t] = k;
      row[t] = this.matrixBlocks[k] ? rowOf(position) : position;
      col[t] = this.matrixBlocks[k] ? position - triangle(row[t]) : position;
      kept[t++] = value[e];
    }
    return { block, row, col, value: kept };
  }

  private byBlock(dense: readonly (Float64Array | undefined)[], rest: Listed): (BlockData | null)[] {
    const lists = dense.map((): { row: number[]; col: number[]; value: number[] } | null => null);
    for (let t = 0; t < rest.value.length; t++) {
      const list = lists[rest.block[t]] ?? { row: [], col: [], value: [] };
      lists[rest.block[t]] = list;
      list.row.push(rest.row[t]);
      list.col.push((rest.col ?? rest.row)[t]);
      list.value.push(rest.value[t]);
    }
    return dense.map((values, k) => (values ? zeroMissing(values) : lists[k]));
  }

  private repeated(matrix: number, key: number, line: number, firstLine?: number): LongstepError {
    const k = blockOf(this.offsets, key);
    const position = key - this.offsets[k];
    const j = this.matrixBlocks[k] ? rowOf(position) : position;
    const i = this.matrixBlocks[k] ? position - triangle(j) : position;
    const entry = `entry (${i + 1}, ${j + 1}) of block ${k + 1} of matrix ${matrix}`;
    const first = firstLine === undefined ? '' : `, first on line ${firstLine}`;
    const advice = i === j ? 'give each entry once' : 'give each entry once, in one triangle only';
    const cause = `duplicate entry: ${entry} is repeated${first}; some programs add repeats and others keep the last`;
    return fileError({ file: this.file, line }, `${cause}, so ${advice}`);
  }
}

export function zeroMissing(values: Float64Array): Float64Array {
  for (let p = 0; p < values.length; p++) values[p] ||= 0;
  return values;
}

export function dataLimitError(place: ErrorPlace, need: number): LongstepError {
  const cause = `the data needs at least ${formatBytes(need)} of memory, and the limit is ${formatBytes(MAX_DATA_BYTES)}`;
  return fileError(place, cause, 'limit');
}

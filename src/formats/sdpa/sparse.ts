import type { Block, BlockMatrix } from '../../problem/types.js';
import { EntryCollector } from '../io/entries.js';
import { fileError } from '../io/file-error.js';
import { ImaginaryParts } from './imaginary.js';
import { COMMA_HINT, COMPLEX_ENTRY, counted, ENTRY_LENGTH } from './lines.js';

export interface SdpaShape {
  readonly m: number;
  readonly blocks: readonly Block[];
}

function inRange(index: number, least: number, most: number): boolean {
  return index >= least && index <= most && Number.isInteger(index);
}

function rangeFault(what: string, index: number, least: number, most: number): string {
  if (!Number.isInteger(index)) return `the ${what} must be a whole number, not ${index}`;
  const hint = index === 0 ? ' (it is counted from 1)' : '';
  return `the ${what} is ${index}, out of range ${least} to ${most}${hint}`;
}

/** What is wrong with the indices `block i j`, counted from 1, if anything. */
export function positionFault(blocks: readonly Block[], block: number, i: number, j: number): string | undefined {
  if (!inRange(block, 1, blocks.length)) return rangeFault('block number', block, 1, blocks.length);
  const { type, size } = blocks[block - 1];
  if (!inRange(i, 1, size)) return rangeFault(`row index in block ${block}`, i, 1, size);
  if (!inRange(j, 1, size)) return rangeFault(`column index in block ${block}`, j, 1, size);
  if (i === j || type === 'psd' || type === 'hermitian') return undefined;
  return `entry (${i}, ${j}) is off-diagonal, but block ${block} is diagonal`;
}

/** What is wrong with the entry `matrix block i j value` that starts at `numbers[at]`, if anything. */
export function entryFault({ m, blocks }: SdpaShape, numbers: Float64Array, at: number): string | undefined {
  if (!inRange(numbers[at], 0, m)) return rangeFault('matrix number', numbers[at], 0, m);
  return positionFault(blocks, numbers[at + 1], numbers[at + 2], numbers[at + 3]);
}

/** The body of a sparse file: entries `matrix block i j value`. */
export class SparseBody {
  private readonly entries: EntryCollector;
  private imaginary: ImaginaryParts | undefined;

  constructor(
    private readonly header: SdpaShape,
    private readonly file: string | undefined,
  ) {
    this.entries = new EntryCollector(header.blocks, header.m, file);
  }

  /** Those of the header, but Hermitian where a value was complex. */
  get blocks(): readonly Block[] {
    return this.imaginary?.blocks ?? this.header.blocks;
  }

  addLine(numbers: Float64Array, count: number, line: number, hasComma: () => boolean): void {
    if (count === COMPLEX_ENTRY) {
      this.addLine(numbers, ENTRY_LENGTH, line, hasComma);
      this.addImaginary(numbers, line);
      return;
    }
    if (count % ENTRY_LENGTH !== 0) {
      const hint = count < ENTRY_LENGTH ? '; the entry is incomplete or cut short' : hasComma() ? COMMA_HINT : '';
      const cause = `an entry is five numbers (matrix, block, row, column, value), but the line has`;
      throw fileError({ file: this.file, line }, `${cause} ${counted(count, 'number')}${hint}`);
    }
    for (let at = 0; at < count; at += ENTRY_LENGTH) {
      const fault = entryFault(this.header, numbers, at);
      if (fault) throw fileError({ file: this.file, line }, fault);
      const matrix = numbers[at] | 0;
      const value = matrix === 0 ? -numbers[at + 4] : numbers[at + 4];
      this.entries.add(
        matrix,
        (numbers[at + 1] - 1) | 0,
        (numbers[at + 2] - 1) | 0,
        (numbers[at + 3] - 1) | 0,
        value,
        line,
      );
    }
  }

  /** −F0, F1, …, Fm. */
  finish(): BlockMatrix[] {
    return this.entries.finish().map((real, matrix) => this.imaginary?.join(matrix, real) ?? real);
  }

  private addImaginary([matrix, block, i, j, real, imag]: Float64Array, line: number): void {
    this.imaginary ??= new ImaginaryParts(this.header.blocks, this.file);
    this.imaginary.add(matrix, block - 1, i - 1, j - 1, real, matrix === 0 ? -imag : imag, line);
  }
}

// The tagged elements of which a level 5 MAT file is made.
import { formatBytes, type LongstepError } from '../../runtime/errors.js';
import type { ByteReader } from '../io/byte-reader.js';
import { fileError } from '../io/file-error.js';
import type { Numbers } from './mat-array.js';

export const MATRIX = 14;
export const COMPRESSED = 15;

/** MATLAB itself writes no larger variable in this format. */
export const MAX_ELEMENT_BYTES: number = 2 ** 31;
/** Other variables, and fields that mean nothing to a solver, must not hide a stream without end. */
const MAX_SKIPPED_BYTES = 256 * 2 ** 20;
const MAX_ELEMENTS = 20_000;

interface NumberType {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer): ArrayLike<number> | ArrayLike<bigint>;
}

const NUMBER_TYPES: Record<number, NumberType | undefined> = {
  1: Int8Array,
  2: Uint8Array,
  3: Int16Array,
  4: Uint16Array,
  5: Int32Array,
  6: Uint32Array,
  7: Float32Array,
  9: Float64Array,
  12: BigInt64Array,
  13: BigUint64Array,
};

export interface Tag {
  readonly type: number;
  readonly size: number;
  /** Up to four bytes of data may lie in the tag itself. */
  readonly inline?: Uint8Array;
}

/** What the readers of one file share: compressed variables each have their own. */
export interface MatFile {
  readonly name: string | undefined;
  readonly littleEndian: boolean;
  skippedBytes: number;
  elements: number;
}

function swapBytes(bytes: Uint8Array, width: number): void {
  for (let start = 0; start < bytes.length; start += width) {
    for (let low = start, high = start + width - 1; low < high; low++, high--) {
      const byte = bytes[low];
      bytes[low] = bytes[high];
      bytes[high] = byte;
    }
  }
}

export class ElementReader {
  constructor(
    readonly bytes: ByteReader,
    readonly file: MatFile,
  ) {}

  damaged(cause: string): LongstepError {
    return fileError({ file: this.file.name }, `the MAT file is damaged: ${cause}`);
  }

  pastLimit(need: string, limit: string | number): LongstepError {
    return fileError({ file: this.file.name }, `${need}, and the limit is ${limit}`, 'limit');
  }

  async tag(): Promise<Tag> {
    if (++this.file.elements > MAX_ELEMENTS) {
      throw this.pastLimit(`the variables need ${this.file.elements} MAT elements or more`, MAX_ELEMENTS);
    }
    const bytes = await this.bytes.take(8);
    const view = new DataView(bytes.buffer);
    const first = view.getUint32(0, this.file.littleEndian);
    const inlineSize = first >>> 16;
    if (inlineSize === 0) return { type: first, size: view.getUint32(4, this.file.littleEndian) };
    if (inlineSize > 4) throw this.damaged('an element has no valid tag');
    return { type: first & 0xffff, size: inlineSize, inline: bytes.slice(4, 4 + inlineSize) };
  }

  /** The next element's type and bytes. `what` names it in a refusal. */
  async data(what: string, mostBytes: number): Promise<{ type: number; bytes: Uint8Array }> {
    const { type, size, inline } = await this.tag();
    if (size > MAX_ELEMENT_BYTES) {
      throw this.pastLimit(`${what} needs ${formatBytes(size)}`, formatBytes(MAX_ELEMENT_BYTES));
    }
    if (size > mostBytes) throw this.damaged(`${what} is longer than it can be`);
    if (inline) return { type, bytes: inline };
    const bytes = await this.bytes.take(size);
    await this.bytes.skip(-size & 7);
    return { type, bytes };
  }

  async numbers(what: string, most: number): Promise<Numbers> {
    const { type, bytes } = await this.data(what, 8 * most);
    const Type = NUMBER_TYPES[type];
    if (!Type || bytes.length % Type.BYTES_PER_ELEMENT !== 0) throw this.damaged(`${what} does not hold numbers`);
    if (!this.file.littleEndian) swapBytes(bytes, Type.BYTES_PER_ELEMENT);
    const numbers = new Type(bytes.buffer as ArrayBuffer);
    return typeof numbers[0] === 'bigint'
      ? Float64Array.from(numbers as ArrayLike<bigint>, Number)
      : (numbers as Numbers);
  }

  async skipTo(end: number): Promise<void> {
    const length = end - this.bytes.position;
    if (length < 0) throw this.damaged('a variable is longer than its tag says');
    this.file.skippedBytes += length;
    if (this.file.skippedBytes > MAX_SKIPPED_BYTES) {
      const need = `variables that are no part of the problem need ${formatBytes(this.file.skippedBytes)}`;
      throw this.pastLimit(need, formatBytes(MAX_SKIPPED_BYTES));
    }
    await this.bytes.skip(length);
  }
}

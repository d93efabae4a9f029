import { MAX_DATA_BYTES } from '../../problem/limits.js';
import { fullLength, packedLength } from '../../problem/packed.js';
import type { BlockMatrix } from '../../problem/types.js';
import type { LongstepError } from '../../runtime/errors.js';
import { dataLimitError, EntryCollector } from '../io/entries.js';
import { fileError } from '../io/file-error.js';
import type { Header } from './header.js';
import { COMMA_HINT, COMPLEX_ENTRY } from './lines.js';

/** The two triangles may differ by this share of the block's largest entry, as rounding in print can make them. */
const ASYMMETRY = 1e-6;

/** How many numbers the body of a dense file has. */
export function denseLength({ m, blocks }: Header): number {
  return (m + 1) * blocks.reduce((sum, block) => sum + fullLength(block), 0);
}

/** The body of a dense file: F0 to Fm, block by block, each by rows. */
export class DenseBody {
  private readonly entries: EntryCollector;
  private readonly values: Float64Array;
  /** The line on which each row of the current block ends. */
  private readonly rowLines: number[] = [];
  private matrix = 0;
  private block = 0;
  private filled = 0;
  private total = 0;
  private line: number | undefined;
  private sawComma: boolean | undefined;

  constructor(
    private readonly header: Header,
    private readonly file: string | undefined,
  ) {
    const { m, blocks } = header;
    this.entries = new EntryCollector(blocks, m, file);
    this.values = new Float64Array(blocks.reduce((most, block) => Math.max(most, fullLength(block)), 0));
  }

  addLine(numbers: Float64Array, count: number, line: number, hasComma: () => boolean): void {
    if (count === COMPLEX_ENTRY) throw this.error(line, 'complex values are read only from sparse files');
    if (this.total === 0) this.checkDataSize(line);
    this.line = line;
    this.sawComma ??= hasComma();
    for (let at = 0; at < count; at++) {
      if (this.matrix > this.header.m) throw this.wrongLength('more');
      const block = this.header.blocks[this.block];
      this.rowLines[Math.floor(this.filled / block.size)] = line;
      this.values[this.filled++] = numbers[at];
      if (this.filled === fullLength(block)) this.endBlock(line);
    }
    this.total += count;
  }

  /** −F0, F1, …, Fm. */
  finish(): BlockMatrix[] {
    if (this.matrix <= this.header.m) throw this.wrongLength(`only ${this.total}, and may be cut short`);
    return this.entries.finish();
  }

  private checkDataSize(line: number): void {
    const need = 8 * (this.header.m + 1) * this.header.blocks.reduce((sum, block) => sum + packedLength(block), 0);
    if (need > MAX_DATA_BYTES) throw dataLimitError({ file: this.file, line }, need);
  }

  private endBlock(line: number): void {
    const { matrix, block, values } = this;
    const { type, size } = this.header.blocks[block];
    const sign = matrix === 0 ? -1 : 1;
    if (type === 'psd') this.checkSymmetry(size);
    for (let i = 0; i < size; i++) {
      for (let j = i; j < (type === 'psd' ? size : i + 1); j++) {
        const value = values[type === 'psd' ? i * size + j : i];
        if (value !== 0) this.entries.add(matrix, block, i, j, sign * value, line);
      }
    }
    this.filled = 0;
    this.block = (block + 1) % this.header.blocks.length;
    if (this.block === 0) this.matrix++;
  }

  /** Only the upper triangle is used. The lower one must mirror it or be zero, or its writer meant something else. */
  private checkSymmetry(n: number): void {
    const { values } = this;
    let largest = 0;
    let lowerIsZero = true;
    for (let p = 0; p < n * n; p++) {
      largest = Math.max(largest, Math.abs(values[p]));
      if (values[p] !== 0 && p % n < Math.floor(p / n)) lowerIsZero = false;
    }
    for (let i = 1; i < n && !lowerIsZero; i++) {
      for (let j = 0; j < i; j++) {
        if (Math.abs(values[i * n + j] - values[j * n + i]) <= ASYMMETRY * largest) continue;
        const pair = `(${j + 1}, ${i + 1}) is ${values[j * n + i]} but (${i + 1}, ${j + 1}) is ${values[i * n + j]}`;
        const cause = `block ${this.block + 1} of matrix ${this.matrix} is not symmetric: entry ${pair}`;
        throw this.error(this.rowLines[i], cause);
      }
    }
  }

  private wrongLength(found: string): LongstepError {
    return this.error(this.line, `the header calls for ${denseLength(this.header)} numbers, but the file has ${found}`);
  }

  private error(line: number | undefined, cause: string): LongstepError {
    const reading = 'read as dense SDPA, since the lines are not entries "matrix block row column value"';
    return fileError({ file: this.file, line }, `${cause} (${reading})${this.sawComma ? COMMA_HINT : ''}`);
  }
}

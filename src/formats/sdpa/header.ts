import { checkSize } from '../../problem/limits.js';
import type { Block } from '../../problem/types.js';
import { checkAt, fileError, quote } from '../io/file-error.js';
import type { Scanner } from '../io/scanner.js';
import { COMMA_HINT, counted, ENTRY_LENGTH, hasComma, nextDataLine, onlyCommentFollows } from './lines.js';

export interface Header {
  readonly m: number;
  readonly blocks: readonly Block[];
  readonly costs: Float64Array;
}

const MAX_BLOCKS = 2 ** 22;

async function requireLine(scanner: Scanner, what: string): Promise<void> {
  if (!(await nextDataLine(scanner))) throw scanner.error(`the file ends before ${what}`);
}

/** A count on a line of its own. Whatever follows it is a label. */
async function readCount(scanner: Scanner, what: string, least: number): Promise<number> {
  await requireLine(scanner, what);
  const count = scanner.integer(what);
  if (count < least) throw scanner.error(`${what} must be at least ${least}, not ${count}`);
  if (/^\s*\d+,\d*[1-9]/.test(scanner.text())) throw scanner.error(`${what} must be one whole number, with no comma`);
  return count;
}

/** The count of the line's numbers, without any that belong to a label after `=`. */
function countBeforeLabel(scanner: Scanner, count: number): number {
  const text = scanner.text();
  const label = text.indexOf('=');
  return label < 0 ? count : Math.min(count, text.slice(0, label).match(/[^\s,;(){}[\]]+/g)?.length ?? 0);
}

function startsAsEntry(numbers: Float64Array, count: number): boolean {
  return count === ENTRY_LENGTH && numbers.subarray(0, 4).every((x, k) => Number.isInteger(x) && x >= Math.min(k, 1));
}

/** Reads a list that may wrap over lines, and may be followed by a label. `hint` ends a refusal of its length. */
export async function readList(scanner: Scanner, length: number, noun: string, hint = ''): Promise<Float64Array> {
  const list = new Float64Array(length);
  let firstLine = 0;
  let widest = 0;
  for (let filled = 0; filled < length; ) {
    await requireLine(scanner, `${noun} ${filled + 1} of ${length}`);
    firstLine ||= scanner.line;
    const count = countBeforeLabel(scanner, scanner.readNumbers());
    if (filled + count < length && !onlyCommentFollows(scanner)) {
      throw scanner.notANumber(`${noun} ${filled + count + 1} of ${length}`);
    }
    // Wrapped lines do not get longer, so what looks like an entry after shorter lines is one.
    if (filled > 0 && (filled + count > length || (widest < count && startsAsEntry(scanner.numbers, count)))) {
      const cause = `expected ${counted(length, noun)}, found ${filled}, and line ${scanner.line} does not hold the rest`;
      throw fileError({ file: scanner.file, line: firstLine }, cause + hint);
    }
    if (count > length) {
      throw scanner.error(`expected ${counted(length, noun)}, found ${count}${hasComma(scanner) ? COMMA_HINT : hint}`);
    }
    list.set(scanner.numbers.subarray(0, count), filled);
    filled += count;
    widest = Math.max(widest, count);
  }
  return list;
}

function toBlock(scanner: Scanner, size: number, index: number): Block {
  if (!Number.isInteger(size) || size === 0) {
    throw scanner.error(`the size of block ${index + 1} must be a whole number other than 0, not ${size}`);
  }
  return size > 0 ? { type: 'psd', size } : { type: 'nonnegative', size: -size };
}

export async function readHeader(scanner: Scanner): Promise<Header> {
  await requireLine(scanner, 'any data: it is empty, or holds only comments');
  if (!/[\d+.-]/.test(scanner.peek())) {
    const found = `expected the number of constraints, found ${quote(scanner.text().trim())}`;
    throw scanner.error(`this is no SDPA, CBF or MAT file: ${found} (an SDPA comment starts with " or *)`);
  }
  if (/^\s*-?\d\.\d{15,}e[+-]\d+ /.test(scanner.text()) && !Number.isInteger(Number(scanner.word()))) {
    throw scanner.error('this looks like a solution file, where a problem is needed');
  }
  scanner.unreadLine();
  const m = await readCount(scanner, 'the number of constraints', 0);
  checkAt(scanner.place, () => checkSize([], m));
  const blockCount = await readCount(scanner, 'the number of blocks', 1);
  if (blockCount > MAX_BLOCKS) {
    throw scanner.error(`the problem needs ${blockCount} blocks, and the limit is ${MAX_BLOCKS}`, 'limit');
  }
  const blocks = Array.from(await readList(scanner, blockCount, 'block size'), (size, k) => toBlock(scanner, size, k));
  checkAt(scanner.place, () => checkSize(blocks, m));
  return { m, blocks, costs: await readList(scanner, m, 'cost') };
}

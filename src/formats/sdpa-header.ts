import { checkSize } from '../problem/limits.js';
import type { Block } from '../problem/types.js';
import { checkAt, quote } from './file-error.js';
import type { Scanner } from './scanner.js';
import { COMMA_HINT, counted, hasComma, nextDataLine } from './sdpa-lines.js';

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

/** Reads a list that may wrap over lines, and may be followed by a label. */
export async function readList(scanner: Scanner, length: number, noun: string): Promise<Float64Array> {
  const list = new Float64Array(length);
  const firstLine = scanner.line;
  let widest = 0;
  for (let filled = 0; filled < length; ) {
    await requireLine(scanner, `${noun} ${filled + 1} of ${length}`);
    const count = scanner.readNumbers();
    const next = scanner.peek();
    const complete = filled + count >= length;
    if (!complete && next !== '' && (!'"*#%'.includes(next) || /\*{3}/.test(scanner.text()))) {
      throw scanner.notANumber(`${noun} ${filled + count + 1} of ${length}`);
    }
    // Wrapped lines do not get longer, so five numbers after shorter lines are the first entry.
    if (filled > 0 && (filled + count > length || (count === 5 && widest < 5))) {
      const found = `only ${filled} follow line ${firstLine}, and the ${count} numbers here do not fit as the rest`;
      throw scanner.error(`expected ${counted(length, noun)}, but ${found}`);
    }
    if (count > length) {
      throw scanner.error(`expected ${counted(length, noun)}, found ${count}${hasComma(scanner) ? COMMA_HINT : ''}`);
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

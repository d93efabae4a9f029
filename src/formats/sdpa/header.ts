import { checkSize } from '../../problem/limits.js';
import type { Block } from '../../problem/types.js';
import { checkAt, quote } from '../io/file-error.js';
import type { Scanner } from '../io/scanner.js';
import { readCosts } from './costs.js';
import { readList, requireLine } from './lines.js';
import type { SdpaShape } from './sparse.js';

export interface Header extends SdpaShape {
  readonly costs: Float64Array;
  readonly warnings: readonly string[];
}

const MAX_BLOCKS = 2 ** 22;

/** A count on a line of its own. Whatever follows it is a label. */
async function readCount(scanner: Scanner, what: string, least: number): Promise<number> {
  await requireLine(scanner, what);
  const count = scanner.integer(what);
  if (count < least) throw scanner.error(`${what} must be at least ${least}, not ${count}`);
  if (/^\s*\d+,\d*[1-9]/.test(scanner.text())) throw scanner.error(`${what} must be one whole number, with no comma`);
  return count;
}

function toBlock(scanner: Scanner, size: number, index: number): Block {
  if (!Number.isInteger(size) || size === 0) {
    throw scanner.error(`the size of block ${index + 1} must be a whole number other than 0, not ${size}`);
  }
  return size > 0 ? { type: 'psd', size } : { type: 'nonnegative', size: -size };
}

export async function readHeader(scanner: Scanner, asCsdp: boolean): Promise<Header> {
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
  return { m, blocks, ...(await readCosts(scanner, { m, blocks }, asCsdp)) };
}

import { HEAP_LIMIT } from '../linalg/heap.js';
import { type ErrorPlace, memoryLimitError } from '../platform/errors.js';
import { fullLength } from './packed.js';
import type { Block } from './types.js';

/** The most that the numbers of one problem may take. */
export const MAX_DATA_BYTES: number = 8 * 2 ** 30;

/** A solve holds at least this many matrices the size of X, however much presolve removes. */
const COPIES_OF_X = 4;

/**
 * Refuses a shape that cannot fit whatever its entries are, before anything is allocated for it.
 * The solver makes a closer estimate after presolve.
 */
export function checkSize(blocks: readonly Block[], m: number, place?: ErrorPlace): void {
  const entries = blocks.reduce((sum, block) => sum + fullLength(block), 0);
  const need = 8 * (COPIES_OF_X * entries + m * m);
  if (need <= HEAP_LIMIT) return;
  const largest = blocks.reduce((most, { size }) => Math.max(most, size), 0);
  const shape = `a problem with ${m} constraints and a largest block of size ${largest}`;
  const where = place?.file === undefined ? '' : `${place.file}${place.line === undefined ? '' : `:${place.line}`}: `;
  throw memoryLimitError(where + shape, need, HEAP_LIMIT, place);
}

import { type ErrorPlace, LongstepError, memoryLimitError } from '../runtime/errors.js';
import { HEAP_LIMIT } from '../runtime/wasm/heap.js';
import { isMatrix } from './packed.js';
import type { Block } from './types.js';

/** The most that the numbers of one problem may take. */
export const MAX_DATA_BYTES: number = 8 * 2 ** 30;

/** Each constraint also takes a few objects in JavaScript's own heap, where running out cannot be caught. */
const MAX_CONSTRAINTS = 1_000_000;

/** A solve holds at least this many real matrices of X's order, however much presolve removes. */
const COPIES_OF_X = 4;
/** And this many more of its diagonal, which presolve cannot shrink. */
const COPIES_OF_DIAGONAL = 24;
/** And this many numbers for each constraint, even where the Schur matrix is diagonal. */
const COPIES_OF_Y = 48;

/**
 * Refuses a shape that cannot fit whatever its entries are, before anything is allocated for it.
 * The solver makes a closer estimate once the blocks are split, and the pattern of the Schur matrix is known.
 */
export function checkSize(blocks: readonly Block[], m: number, place?: ErrorPlace): void {
  const entries = blocks.reduce((sum, block) => sum + (isMatrix(block) ? block.size ** 2 : block.size), 0);
  const diagonal = blocks.reduce((sum, { type, size }) => sum + (type === 'free' ? 0 : size), 0);
  const need = 8 * (COPIES_OF_X * entries + COPIES_OF_DIAGONAL * diagonal + COPIES_OF_Y * m);
  if (need <= HEAP_LIMIT && m <= MAX_CONSTRAINTS) return;
  const largest = blocks.reduce((most, { size }) => Math.max(most, size), 0);
  const facts = [m > 1 && `${m} constraints`, largest > 0 && `a largest block of size ${largest}`];
  const shape = `a problem with ${facts.filter(Boolean).join(' and ')}`;
  const where = place?.file === undefined ? '' : `${place.file}${place.line === undefined ? '' : `:${place.line}`}: `;
  if (!(need <= HEAP_LIMIT)) throw memoryLimitError(where + shape, need, HEAP_LIMIT, place);
  throw new LongstepError(
    'limit',
    `${where}the problem has ${m} constraints, and the limit is ${MAX_CONSTRAINTS}`,
    place,
  );
}

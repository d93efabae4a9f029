// A block of the solution, cut down to what a picture of it needs.
import type { Block } from 'longstep';
import { embedHermitian } from '../../../src/problem/measures/membership.js';
import { isMatrix } from '../../../src/problem/packed.js';
import { eigenvalues } from './spectral.js';
import type { BlockView } from './types.js';

/** The most cells along a side of the heat map. */
const RESOLUTION = 300;
/** Past this many entries, the eigenvalues would take longer than many a solve, and hold up the next. */
const MOST_FOR_EIGENVALUES = 2000 ** 2;
/** The most entries that can be copied as text. */
const MOST_ENTRIES = 90_000;

/** `entries` are laid out in rows of `width`. */
function heatMap(entries: Float64Array, width: number): Pick<BlockView, 'cells' | 'columns'> {
  const span = Math.ceil(width / RESOLUTION);
  const columns = Math.ceil(width / span);
  const cells = new Float64Array(columns * Math.ceil(entries.length / width / span));
  entries.forEach((value, at) => {
    const cell = Math.floor(at / width / span) * columns + Math.floor((at % width) / span);
    if (Math.abs(value) > Math.abs(cells[cell])) cells[cell] = value;
  });
  return { cells, columns };
}

async function spectrumOf({ type, size }: Block, entries: Float64Array): Promise<Float64Array> {
  if (type === 'psd') return eigenvalues(entries, size);
  if (type !== 'hermitian') return entries.map(Math.abs);
  const real = new Float64Array(4 * size * size);
  embedHermitian(entries, size, real);
  return (await eigenvalues(real, 2 * size)).filter((_, k) => k % 2 === 0);
}

export async function viewBlock(block: Block, entries: Float64Array): Promise<BlockView> {
  const width = isMatrix(block) ? block.size : Math.ceil(Math.sqrt(block.size));
  const isTooLarge = isMatrix(block) && entries.length > MOST_FOR_EIGENVALUES;
  const spectrum = isTooLarge ? new Float64Array() : (await spectrumOf(block, entries)).sort().reverse();
  const numbers = entries.length <= MOST_ENTRIES ? entries.slice() : undefined;
  return { block, entries: numbers, ...heatMap(entries.subarray(0, width * width), width), spectrum };
}

// SDPA sparse files: F0 = −C, Fi = A[i] and c = b, with the upper triangle of each matrix in turn.
import { type PackedBlock, type PackedProblem, rowOf, triangle } from '../../problem/packed.js';
import { COST, entryLines, forEachNonzero } from '../io/write-entries.js';
import { lowerForSdpa } from './lower.js';

/** The packed entries are those below the diagonal, so each is written as its conjugate. */
function complexLines(block: PackedBlock, r: number, prefix: string): string {
  const half = triangle(block.size);
  const entries = new Map<number, number[]>();
  forEachNonzero(block, r, (position, value) => {
    const parts = entries.get(position % half) ?? [0, 0];
    parts[position < half ? 0 : 1] = r === COST ? -value : value;
    entries.set(position % half, parts);
  });
  const lines = Array.from(entries, ([position, [real, below]]) => {
    const i = rowOf(position);
    return `${prefix} ${position - triangle(i) + 1} ${i + 1} ${real}${below > 0 ? '-' : '+'}${Math.abs(below)}j\n`;
  });
  return lines.join('');
}

function blockLines(block: PackedBlock, r: number, prefix: string): string {
  if (block.type === 'hermitian') return complexLines(block, r, prefix);
  return entryLines(block, r, (i, j, value) => `${prefix} ${j + 1} ${i + 1} ${r === COST ? -value : value}`);
}

function* body(blocks: readonly PackedBlock[], costs: readonly number[]): Generator<string> {
  const sizes = blocks.map(({ type, size }) => (type === 'nonnegative' ? -size : size));
  yield `${costs.length}\n${blocks.length}\n${sizes.join(' ')}\n${costs.join(' ')}\n`;
  const blocksOfMatrix = costs.map((): number[] => []);
  for (const [k, block] of blocks.entries()) {
    yield blockLines(block, COST, `0 ${k + 1}`);
    for (const i of block.rows.constraints) blocksOfMatrix[i].push(k);
  }
  const nextRow = new Int32Array(blocks.length);
  for (const [i, owners] of blocksOfMatrix.entries()) {
    for (const k of owners) yield blockLines(blocks[k], nextRow[k]++, `${i + 1} ${k + 1}`);
  }
}

export function sdpaFragments(problem: PackedProblem, keepsComplex = false): Iterable<string> {
  const { blocks, costs } = lowerForSdpa(problem, keepsComplex);
  return body(blocks, costs);
}

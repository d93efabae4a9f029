// SDPA sparse files: F0 = −C, Fi = A[i] and c = b, with the upper triangle of each matrix in turn.
import type { PackedBlock, PackedProblem } from '../../problem/packed.js';
import { COST, entryLines } from '../io/write-entries.js';
import { lowerForSdpa } from './lower.js';

function blockLines(block: PackedBlock, r: number, prefix: string): string {
  return entryLines(block, r, (i, j, value) => `${prefix} ${j + 1} ${i + 1} ${r === COST ? -value : value}`);
}

function* body(blocks: readonly PackedBlock[], costs: readonly number[]): Generator<string> {
  const sizes = blocks.map(({ type, size }) => (type === 'psd' ? size : -size));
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

export function sdpaPieces(problem: PackedProblem): Iterable<string> {
  const { blocks, costs } = lowerForSdpa(problem);
  return body(blocks, costs);
}

// What both problem writers need. JavaScript prints the shortest decimal that reads back as the same number.
import { forEachExpanded } from '../../problem/factors.js';
import { type PackedBlock, rowOf, triangle } from '../../problem/packed.js';

/** Stands for the cost C where a row of a block is asked for. */
export const COST = -1;

export function forEachNonzero(block: PackedBlock, r: number, visit: (position: number, value: number) => void): void {
  if (r !== COST) {
    forEachExpanded(block, r, visit);
    return;
  }
  block.cost.forEach((value, position) => {
    if (value !== 0) visit(position, value);
  });
}

/** One line for each nonzero of a row of a real block. The entry is at (i, j), with i ≥ j, and i = j in a vector. */
export function entryLines(
  block: PackedBlock,
  r: number,
  line: (i: number, j: number, value: number) => string,
): string {
  const lines: string[] = [];
  forEachNonzero(block, r, (position, value) => {
    const i = block.type === 'psd' ? rowOf(position) : position;
    lines.push(`${line(i, block.type === 'psd' ? position - triangle(i) : i, value)}\n`);
  });
  return lines.join('');
}

// The face of Z by a part that is the same for every y, such as a given state in the corner of a block matrix. If that
// part is semidefinite and singular, its null vectors are null vectors of Z.
import { Rational } from '../../linalg/exact/rational.js';
import { isMatrix, type PackedBlock, positionOf, triangle } from '../../problem/packed.js';
import { Partition } from '../../problem/partition.js';
import { definiteness } from './definite.js';
import type { Exposer } from './expose.js';
import { diagonalPosition, isCurved, lineCount } from './lines.js';
import type { Places } from './places.js';

/** The positions of each principal submatrix on `lines` that the nonzeros of C connect. */
function submatrices({ type, size, cost }: PackedBlock, lines: readonly number[]): number[][] {
  const between = (i: number, j: number): number[] =>
    type === 'hermitian' && i !== j ? [positionOf(i, j), triangle(size) + positionOf(i, j)] : [positionOf(i, j)];
  const imaginary = type === 'hermitian' ? triangle(size) : 0;
  const partition = new Partition(lines.length);
  for (let p = 0; p < lines.length; p++) {
    for (let q = 0, row = triangle(lines[p]); q < p; q++) {
      if (cost[row + lines[q]] !== 0 || cost[imaginary + row + lines[q]] !== 0) partition.join(p, q);
    }
  }
  return partition
    .sets()
    .filter((set) => set.length > 1)
    .map((set) => set.flatMap((p, at) => set.slice(0, at + 1).flatMap((q) => between(lines[p], lines[q]))));
}

function constantParts(places: Places, k: number): number[][] {
  const block = places.problem.blocks[k];
  const first = places.firstLine[k];
  const lines: number[] = [];
  for (let line = 0; line < lineCount(block); line++) {
    const isKnown = places.diagonalUsers[first + line] === 0 && !places.isOpaque[first + line];
    if (isKnown && block.cost[diagonalPosition(block, line)] > 0) lines.push(line);
  }
  if (lines.length < Math.min(2, lineCount(block))) return [];
  const parts = isMatrix(block) ? submatrices(block, lines) : [Array.from(block.cost.keys())];
  if (parts.length === 0) return [];
  const users = places.users(k);
  if (!isMatrix(block)) return [parts[0].filter((position) => users[position] === 0)];
  return parts.filter((part) => part.every((position) => users[position] === 0));
}

/** The constant parts that may be singular. */
export function singularParts(places: Places): Exposer[] {
  return places.problem.blocks.flatMap((block, k) =>
    (isCurved(block) ? constantParts(places, k) : []).flatMap((part): Exposer[] => {
      const positions = part.filter((position) => block.cost[position] !== 0);
      const values = positions.map((position) => block.cost[position]);
      if (definiteness(block, { positions, values }) !== 'borderline') return [];
      const forEachEntry: Exposer['forEachEntry'] = (visit) => {
        for (const [e, position] of positions.entries()) visit(k, position, Rational.of(values[e]));
      };
      return [{ work: positions.length, blocks: [k], combination: new Map(), forEachEntry }];
    }),
  );
}

// The face of Z by a part that is the same for every y, such as a given state in the corner of a block matrix. If that
// part is semidefinite and singular, its null vectors are null vectors of Z.
import { Rational } from '../../linalg/exact/rational.js';
import { isMatrix, type PackedBlock, positionOf, triangle } from '../../problem/packed.js';
import { Partition } from '../../problem/partition.js';
import { definiteness } from './definite.js';
import type { Exposer } from './expose.js';
import { diagonalPosition, isCurved, lineCount } from './lines.js';
import type { Places } from './places.js';

/** The sets of `lines` that the nonzeros of C connect. */
function connectedLines({ type, size, cost }: PackedBlock, lines: readonly number[]): number[][] {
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
    .map((set) => set.map((p) => lines[p]));
}

/** The nonzeros of C in the principal submatrix on `lines`, or null if a constraint has an entry there. */
function constantEntries(block: PackedBlock, lines: readonly number[], users: ArrayLike<number>): number[] | null {
  const positions: number[] = [];
  const take = (position: number): boolean => {
    if (block.cost[position] !== 0) positions.push(position);
    return users[position] === 0;
  };
  const imaginary = block.type === 'hermitian' ? triangle(block.size) : 0;
  for (let p = 0; p < lines.length; p++) {
    for (let q = 0; q <= p; q++) {
      const position = positionOf(lines[p], lines[q]);
      if (!take(position) || (imaginary > 0 && q < p && !take(imaginary + position))) return null;
    }
  }
  return positions;
}

/** The nonzeros of each. */
function constantParts(places: Places, k: number): number[][] {
  const block = places.problem.blocks[k];
  const first = places.firstLine[k];
  const lines: number[] = [];
  for (let line = 0; line < lineCount(block); line++) {
    const isKnown = places.diagonalUsers[first + line] === 0 && !places.isOpaque[first + line];
    if (isKnown && block.cost[diagonalPosition(block, line)] > 0) lines.push(line);
  }
  if (lines.length < Math.min(2, lineCount(block))) return [];
  if (!isMatrix(block)) {
    const users = places.users(k);
    return [Array.from(block.cost.keys()).filter((position) => users[position] === 0 && block.cost[position] !== 0)];
  }
  const sets = connectedLines(block, lines);
  const users = sets.length > 0 ? places.users(k) : [];
  return sets.map((set) => constantEntries(block, set, users)).filter((part) => part !== null);
}

/** The constant parts that may be singular. */
export function singularParts(places: Places): Exposer[] {
  return places.problem.blocks.flatMap((block, k) =>
    (isCurved(block) ? constantParts(places, k) : []).flatMap((positions): Exposer[] => {
      const values = positions.map((position) => block.cost[position]);
      if (definiteness(block, { positions, values }) !== 'borderline') return [];
      const forEachEntry: Exposer['forEachEntry'] = (visit) => {
        for (const [e, position] of positions.entries()) visit(k, position, Rational.of(values[e]));
      };
      return [{ work: positions.length, blocks: [k], combination: new Map(), forEachEntry }];
    }),
  );
}

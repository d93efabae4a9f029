// Recognizes a Hermitian block that was written as the real one [[Re, −Im], [Im, Re]]. Where C and every A[i] have that
// pattern, so has Z, and the average of an X and its image under the pattern is as good as X.
import { mapEntries } from '../../cones/embedding.js';
import { hermitian } from '../../cones/hermitian.js';
import { type PackedBlock, type PackedProblem, positionOf, rowOf, triangle } from '../../problem/packed.js';
import { indexIn } from '../../problem/rows-builder.js';
import { blockwise, type Reduction } from '../reduction.js';

/** Whether a nonzero of a matrix of order 2n has the partner that the pattern asks for. */
function hasPartner(n: number, position: number, value: number, valueAt: (position: number) => number): boolean {
  const i = rowOf(position);
  const j = position - triangle(i);
  if (i < n) return valueAt(positionOf(i + n, j + n)) === value;
  return j >= n ? valueAt(positionOf(i - n, j - n)) === value : valueAt(positionOf(j + n, i - n)) === -value;
}

function isRealForm({ type, size, cost, rows }: PackedBlock): boolean {
  if (type !== 'psd' || size % 2 === 1 || size < 4 || rows.kind === 'factored') return false;
  const holdsWhole = (values: Float64Array): boolean =>
    values.every((value, p) => value === 0 || hasPartner(size / 2, p, value, (q) => values[q]));
  if (rows.kind === 'dense') return rows.values.every(holdsWhole) && holdsWhole(cost);
  const holdsSparse = (r: number): boolean => {
    const positions = rows.position.subarray(rows.start[r], rows.start[r + 1]);
    const valueAt = (position: number): number => {
      const at = indexIn(positions, position);
      return positions[at] === position ? rows.value[rows.start[r] + at] : 0;
    };
    return positions.every((p, at) => hasPartner(size / 2, p, rows.value[rows.start[r] + at], valueAt));
  };
  return rows.constraints.every((_, r) => holdsSparse(r)) && holdsWhole(cost);
}

function folded(block: PackedBlock): PackedBlock {
  const n = block.size / 2;
  return mapEntries(block, { type: 'hermitian', size: n }, (position, value, emit) => {
    const i = rowOf(position);
    const j = position - triangle(i);
    if (i < n) emit(position, 2 * value);
    else if (j < i - n) emit(triangle(n) + positionOf(i - n, j), 2 * value);
  });
}

/** The inverse of the embedding in cones/hermitian.ts. It is exact. */
export function foldHermitian(problem: PackedProblem): Reduction | null {
  const isFolded = problem.blocks.map(isRealForm);
  if (!isFolded.includes(true)) return null;
  const blocks = problem.blocks.map((block, k) => (isFolded[k] ? folded(block) : block));
  return {
    problem: { ...problem, blocks },
    reduce: blockwise((full, k, side) => (isFolded[k] ? hermitian.restorePoint(full, blocks[k].size, side) : full)),
    restore: blockwise((full, k, side) => (isFolded[k] ? hermitian.embedPoint(full, blocks[k].size, side) : full)),
  };
}

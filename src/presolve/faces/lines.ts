// A face is described by the lines of the cone that are zero on it. A line of a matrix is a row with its column, and a
// line of a nonnegative block is an entry. A second-order cone is one line, with x₀ on its diagonal. A rotated one is
// two, like the matrix [[x₀, x̄], [x̄, x₁]]. In each, a zero on the diagonal makes the whole line zero.
import { isSeparable, unexpectedBlock } from '../../problem/block-types.js';
import { splitFactors } from '../../problem/factors.js';
import { isMatrix, type PackedBlock, packedLength, positionOf, rowOf, triangle } from '../../problem/packed.js';
import { indexIn } from '../../problem/rows-builder.js';
import type { Block } from '../../problem/types.js';

/** (P), whose face confines X, or (D), whose face confines Z. */
export type ConfinedSide = 'primal' | 'dual';

/**
 * On the side of (P), weights of constraints whose sum is semidefinite. On the side of (D), weights of places whose sum
 * is the same in every Z: that is S•Z for a semidefinite S with 𝒜S = 0.
 */
export type Weights = Map<number, number>;

export interface Round {
  /** The combination is definite on these lines, has the value 0, and is zero on the other lines that are left. */
  readonly lines: readonly number[];
  readonly combination: Weights;
}

export interface Chain {
  readonly rounds: readonly Round[];
  /** A combination that is semidefinite on the last face, and has a negative value. */
  readonly contradiction: Weights | null;
  /** Places on the lines whose being zero in Z follows from the others'. */
  readonly redundant?: ReadonlySet<number>;
}

export function addWeights(sum: Weights, other: Iterable<readonly [number, number]>, factor = 1): Weights {
  for (const [at, weight] of other) sum.set(at, (sum.get(at) ?? 0) + factor * weight);
  return sum;
}

export function lineCount({ type, size }: Block): number {
  switch (type) {
    case 'exponential':
    case 'power':
      throw unexpectedBlock(type);
    case 'free':
      return 0;
    case 'second-order':
      return 1;
    case 'rotated-second-order':
      return 2;
    case 'psd':
    case 'hermitian':
    case 'nonnegative':
      return size;
  }
}

/** Whether the cone is more than a polyhedron. Only such cones can hide a gap or an unattained optimum. */
export function isCurved(block: Block): boolean {
  return !isSeparable(block);
}

/** The later of the two lines that a packed position lies on. */
export function upperLine(block: Block, position: number): number {
  switch (block.type) {
    case 'exponential':
    case 'power':
      throw unexpectedBlock(block.type);
    case 'psd':
    case 'hermitian':
      return rowOf(position % triangle(block.size));
    case 'second-order':
      return 0;
    case 'rotated-second-order':
      return Math.min(position, 1);
    case 'nonnegative':
    case 'free':
      return position;
  }
}

/** The other one, given `upper`. */
export function lowerLine(block: Block, position: number, upper: number): number {
  switch (block.type) {
    case 'exponential':
    case 'power':
      throw unexpectedBlock(block.type);
    case 'psd':
    case 'hermitian':
      return (position % triangle(block.size)) - triangle(upper);
    case 'rotated-second-order':
      return position > 1 ? 0 : upper;
    case 'second-order':
    case 'nonnegative':
    case 'free':
      return upper;
  }
}

export function diagonalPosition(block: Block, line: number): number {
  return isMatrix(block) ? triangle(line + 1) - 1 : line;
}

/** The packed positions on a line. */
export function positionsOn({ type, size }: Block, line: number): number[] {
  const all = (): number[] => Array.from({ length: size }, (_, at) => at);
  switch (type) {
    case 'exponential':
    case 'power':
      throw unexpectedBlock(type);
    case 'free':
      return [];
    case 'nonnegative':
      return [line];
    case 'second-order':
      return all();
    case 'rotated-second-order':
      return all().filter((at) => at !== 1 - line);
    case 'psd':
    case 'hermitian': {
      const real = all().map((other) => positionOf(line, other));
      return type === 'psd' ? real : [...real, ...real.filter((_, at) => at !== line).map((p) => triangle(size) + p)];
    }
  }
}

/** Visits the diagonal nonzeros of a block's constraints, but for factored ones, by ascending constraint. */
export function forEachDiagonal(
  block: PackedBlock,
  visit: (constraint: number, line: number, value: number) => void,
): void {
  const { rows } = splitFactors(block).rest;
  for (let r = 0; r < rows.constraints.length; r++) {
    if (rows.kind === 'dense') {
      for (let line = 0; line < block.size; line++) {
        const value = rows.values[r][triangle(line + 1) - 1];
        if (value !== 0) visit(rows.constraints[r], line, value);
      }
      continue;
    }
    // Positions ascend, so a line is looked up once for all its entries.
    const { position, value } = rows;
    let line = 0;
    let diagonal = -1;
    for (let e = rows.start[r], end = rows.start[r + 1]; e < end; e++) {
      if (position[e] > diagonal) {
        line = upperLine(block, position[e]);
        diagonal = diagonalPosition(block, line);
      }
      if (position[e] === diagonal) visit(rows.constraints[r], line, value[e]);
    }
  }
}

function runningSums(blocks: readonly Block[], length: (block: Block) => number): Int32Array {
  const sums = new Int32Array(blocks.length + 1);
  for (let k = 0; k < blocks.length; k++) sums[k + 1] = sums[k] + length(blocks[k]);
  return sums;
}

/** Numbers the lines of all blocks in turn, and so their packed positions, which are then called places. */
export class Numbering {
  readonly firstLine: Int32Array;
  readonly firstPlace: Int32Array;

  constructor(readonly blocks: readonly Block[]) {
    this.firstLine = runningSums(blocks, lineCount);
    this.firstPlace = runningSums(blocks, packedLength);
  }

  get lines(): number {
    return this.firstLine[this.blocks.length];
  }

  blockOfLine(line: number): number {
    return indexIn(this.firstLine, line + 1) - 1;
  }

  blockOfPlace(place: number): number {
    return indexIn(this.firstPlace, place + 1) - 1;
  }

  diagonalPlace(line: number): number {
    const k = this.blockOfLine(line);
    return this.firstPlace[k] + diagonalPosition(this.blocks[k], line - this.firstLine[k]);
  }

  /** Whether a position of block k lies on no line that is marked in `isCut`. */
  isLeft(isCut: Uint8Array, k: number, position: number): boolean {
    const block = this.blocks[k];
    const first = this.firstLine[k];
    if (block.type === 'free') return true;
    const upper = upperLine(block, position);
    return !isCut[first + upper] && !isCut[first + lowerLine(block, position, upper)];
  }
}

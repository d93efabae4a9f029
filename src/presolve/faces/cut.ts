// The problem on a face that coordinates span. Cutting a line of X leaves that line of Z free. Cutting a line of Z makes
// equations of its entries, whose multipliers are that line of X, now free. Constraints keep their numbers, and y with them.
import { FactorsBuilder, joinRows, realTermsOf, splitFactors } from '../../problem/factors.js';
import { slackOf, unpackBlock } from '../../problem/operators.js';
import {
  forEachEntry,
  isMatrix,
  type PackedBlock,
  type PackedProblem,
  packedLength,
  positionOf,
  rowOf,
  triangle,
} from '../../problem/packed.js';
import { RowsBuilder } from '../../problem/rows-builder.js';
import type { Block, Solution } from '../../problem/types.js';
import {
  type Chain,
  type ConfinedSide,
  diagonalPosition,
  lineCount,
  Numbering,
  upperLine,
  type Weights,
} from './lines.js';

/** What is left of a block that loses lines. */
interface Remnant extends Block {
  readonly lines: readonly number[];
  /** The old position of each new one. */
  readonly positions: Int32Array;
}

/** Where a packed position is in a block as a `Solution` holds it, where its mirror image is, and that one's sign. */
function fullIndices(block: Block, position: number): [at: number, mirror: number, sign: number] {
  if (!isMatrix(block)) return [position, position, 1];
  const n = block.size;
  const p = position % triangle(n);
  const [i, base] = [rowOf(p), position === p ? 0 : n * n];
  const j = p - triangle(i);
  return [base + i * n + j, base + j * n + i, base === 0 ? 1 : -1];
}

/** How many entries of a matrix a packed position stands for. */
export function multiplicity(block: Block, position: number): number {
  return isMatrix(block) && position !== diagonalPosition(block, upperLine(block, position)) ? 2 : 1;
}

export function entryAt(block: Block, full: Float64Array, position: number): number {
  return full[fullIndices(block, position)[0]];
}

export function setEntry(block: Block, full: Float64Array, position: number, value: number): void {
  const [at, mirror, sign] = fullIndices(block, position);
  full[mirror] = sign * value;
  full[at] = value;
}

/** The matrix S for which S•Z is a combination of places. */
export function matrixOf(problem: PackedProblem, combination: Weights): Float64Array[] {
  const numbering = new Numbering(problem.blocks);
  const S = problem.blocks.map((block) => unpackBlock(block, new Float64Array(packedLength(block))));
  for (const [place, weight] of combination) {
    const k = numbering.blockOfPlace(place);
    const [block, position] = [problem.blocks[k], place - numbering.firstPlace[k]];
    setEntry(block, S[k], position, weight / multiplicity(block, position));
  }
  return S;
}

/** The other way round. */
export function combinationOf({ blocks }: PackedProblem, S: readonly Float64Array[]): Weights {
  const { firstPlace } = new Numbering(blocks);
  const combination: Weights = new Map();
  blocks.forEach((block, k) => {
    for (let p = 0; p < block.cost.length; p++) {
      const value = entryAt(block, S[k], p);
      if (value !== 0) combination.set(firstPlace[k] + p, value * multiplicity(block, p));
    }
  });
  return combination;
}

/** What is left of a second-order cone is an axis. It is typed as a matrix, since it still counts as curved. */
function remnantType({ type }: Block): Block['type'] {
  switch (type) {
    case 'second-order':
    case 'rotated-second-order':
      return 'psd';
    case 'psd':
    case 'hermitian':
    case 'nonnegative':
    case 'free':
    case 'exponential':
    case 'power':
      return type;
  }
}

function remnantOf(block: Block, lines: readonly number[]): Remnant {
  const type = remnantType(block);
  const real = isMatrix(block) ? lines.flatMap((i, at) => lines.slice(0, at + 1).map((j) => positionOf(i, j))) : lines;
  const positions = type === 'hermitian' ? [...real, ...real.map((p) => triangle(block.size) + p)] : real;
  return { type, size: lines.length, lines, positions: Int32Array.from(positions) };
}

function cutBlock(block: PackedBlock, remnant: Remnant): PackedBlock {
  const { type, size, lines, positions } = remnant;
  const { rest, factors } = splitFactors(block);
  const { rows } = rest;
  const select = (values: Float64Array, from: ArrayLike<number>): Float64Array =>
    Float64Array.from(from, (at) => values[at]);
  const moved = new Int32Array(block.cost.length).fill(-1);
  for (let at = 0; at < positions.length; at++) moved[positions[at]] = at;
  const builder = new RowsBuilder(positions.length, isMatrix(remnant));
  rows.constraints.forEach((i, r) => {
    if (rows.kind === 'dense') {
      builder.addWhole(i, select(rows.values[r], positions));
      return;
    }
    forEachEntry(rows, r, (position, value) => moved[position] >= 0 && builder.add(moved[position], value));
    builder.endRow(i);
  });
  const kept = new FactorsBuilder(false);
  const parts = type === 'hermitian' ? [...lines, ...lines.map((line) => block.size + line)] : lines;
  factors?.constraints.forEach((i, r) => {
    kept.addRow(
      i,
      realTermsOf(factors, r).map(({ weight, vector }) => ({ weight, vector: select(vector, parts) })),
    );
  });
  return { type, size, cost: select(block.cost, positions), rows: joinRows(builder.finish(), kept.finish()) };
}

export class Cut {
  readonly problem: PackedProblem;
  readonly numbering: Numbering;
  readonly isCut: Uint8Array;
  /** For each old block, null if it is whole. */
  private readonly remnants: (Remnant | null)[];
  /** The old block of each new one but the last, if that holds `freed`. */
  private readonly sources: number[];
  /** The entries of X that have become free variables. */
  private readonly freed: { readonly block: number; readonly position: number }[] = [];

  constructor(
    readonly parent: PackedProblem,
    readonly side: ConfinedSide,
    readonly chain: Chain,
  ) {
    this.numbering = new Numbering(parent.blocks);
    this.isCut = new Uint8Array(this.numbering.lines);
    for (const { lines } of chain.rounds) for (const line of lines) this.isCut[line] = 1;
    this.remnants = parent.blocks.map((block, k) => {
      const all = Array.from({ length: lineCount(block) }, (_, line) => line);
      const left = all.filter((line) => !this.isCut[this.numbering.firstLine[k] + line]);
      return left.length < all.length ? remnantOf(block, left) : null;
    });
    this.sources = Array.from(parent.blocks.keys()).filter((k) => this.remnants[k]?.size !== 0);
    const blocks = this.sources.map((k) => {
      const remnant = this.remnants[k];
      return remnant ? cutBlock(parent.blocks[k], remnant) : parent.blocks[k];
    });
    const free = this.freeBlock();
    this.problem = { ...parent, blocks: this.freed.length > 0 || blocks.length === 0 ? [...blocks, free] : blocks };
  }

  reduce({ X, y, Z }: Solution): Solution {
    const { parent, freed } = this;
    const left = (point: Float64Array[]): Float64Array[] =>
      this.sources.map((k) => {
        const remnant = this.remnants[k];
        if (!remnant) return point[k];
        const packed = Float64Array.from(remnant.positions, (p) => entryAt(parent.blocks[k], point[k], p));
        return unpackBlock(remnant, packed);
      });
    const last = this.problem.blocks[this.sources.length];
    if (!last) return { X: left(X), y, Z: left(Z) };
    const free = new Float64Array(last.size);
    freed.forEach(({ block: k, position }, at) => {
      free[at] = entryAt(parent.blocks[k], X[k], position) * multiplicity(parent.blocks[k], position);
    });
    return { X: [...left(X), free], y, Z: [...left(Z), new Float64Array(free.length)] };
  }

  /** The confined side is in its cone, and the other is so only on the face. `weight` is 1 for a point and 0 for a ray. */
  restore({ X, y, Z }: Solution, weight: number): Solution {
    const { parent } = this;
    const zeros = (): Float64Array[] => matrixOf(parent, new Map());
    const fill = (full: Float64Array[], point: Float64Array[]): Float64Array[] => {
      this.sources.forEach((k, at) => {
        const remnant = this.remnants[k];
        if (!remnant) full[k] = point[at].slice();
        remnant?.positions.forEach((position, p) => {
          setEntry(parent.blocks[k], full[k], position, entryAt(remnant, point[at], p));
        });
      });
      return full;
    };
    const restored = fill(zeros(), X);
    this.freed.forEach(({ block: k, position }, at) => {
      setEntry(parent.blocks[k], restored[k], position, X[X.length - 1][at] / multiplicity(parent.blocks[k], position));
    });
    return { X: restored, y: y.slice(), Z: fill(this.side === 'primal' ? slackOf(parent, y, weight) : zeros(), Z) };
  }

  /** One free variable for each equation that says something. No factored constraint touches a line of Z that is cut. */
  private freeBlock(): PackedBlock {
    const { parent, numbering, freed } = this;
    const cost: number[] = [];
    const entries = Array.from(parent.b, (): number[] => []);
    parent.blocks.forEach((block, k) => {
      if (!this.remnants[k] || this.side === 'primal') return;
      const variables = new Map<number, number>();
      const variableAt = (position: number): number => {
        if (numbering.isLeft(this.isCut, k, position) || this.chain.redundant?.has(numbering.firstPlace[k] + position))
          return -1;
        if (!variables.has(position)) {
          variables.set(position, freed.push({ block: k, position }) - 1);
          cost.push(block.cost[position]);
        }
        return variables.get(position) as number;
      };
      for (let p = 0; p < block.cost.length; p++) if (block.cost[p] !== 0) variableAt(p);
      const { rows } = splitFactors(block).rest;
      rows.constraints.forEach((i, r) => {
        forEachEntry(rows, r, (position, value) => {
          const variable = variableAt(position);
          if (variable >= 0) entries[i].push(variable, value);
        });
      });
    });
    // A problem has at least one variable, if only one that nothing uses.
    if (cost.length === 0) cost.push(0);
    const builder = new RowsBuilder(cost.length, false);
    entries.forEach((own, i) => {
      for (let at = 0; at < own.length; at += 2) builder.add(own[at], own[at + 1]);
      builder.endRow(i);
    });
    return { type: 'free', size: cost.length, cost: Float64Array.from(cost), rows: builder.finish() };
  }
}

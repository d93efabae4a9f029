// Writes (D) as the (P) of another problem. Let w be the number of times that • counts an entry. Constraint i with the
// slack s and its coefficient a has y[i] = −Z[s]/a. The new X is then Z, with the other y as a last, free block. It
// minimizes −bᵀy, and each variable j that is no slack gives the constraint
//
//     w[j] (Z[j] + Σ y[i] A[i][j]) = w[j] C[j],   whose multiplier is −X[j].
//
// The new Z is X. So the maps are linear, they swap the two sides, and they negate both objectives.
import { columnsOf } from '../../problem/columns.js';
import {
  isMatrix,
  type PackedBlock,
  type PackedProblem,
  packedBlock,
  packedLength,
  rowOf,
  triangle,
} from '../../problem/packed.js';
import { RowsBuilder } from '../../problem/rows-builder.js';
import type { Block, Solution } from '../../problem/types.js';
import type { Reduction } from '../reduction.js';
import { coordinateCount, type Slacks } from './slacks.js';

/** w at a packed position. It is 0 for the imaginary part of a diagonal entry, which is no variable. */
function weightAt(block: Block, position: number): number {
  if (!isMatrix(block)) return 1;
  const p = position % triangle(block.size);
  return p + 1 < triangle(rowOf(p) + 1) ? 2 : Number(p === position);
}

/** Where a packed position lies in a block of a `Solution`. */
function fullIndex(block: Block, position: number): number {
  if (!isMatrix(block)) return position;
  const n = block.size;
  const p = position % triangle(n);
  return (p === position ? 0 : n * n) + rowOf(p) * n + p - triangle(rowOf(p));
}

/** The place in the new X of the variable that stands for each y[i]. */
interface Places {
  readonly blocks: readonly Block[];
  /** The new number of each old block, or −1 for a free one. */
  readonly renumbered: readonly number[];
  readonly block: Int32Array;
  readonly position: Int32Array;
  /** A coefficient of y[i], divided by this, is an entry of a matrix at that place. */
  readonly divisor: Float64Array;
}

function placesOf({ blocks: old, b }: PackedProblem, slacks: Slacks): Places {
  const blocks: Block[] = [];
  const renumbered = old.map((own) => (own.type === 'free' ? -1 : blocks.push(own) - 1));
  let free = 0;
  const block = slacks.block.map((k) => (k < 0 ? blocks.length : renumbered[k]));
  const position = slacks.position.map((p, i) => (slacks.block[i] < 0 ? free++ : p));
  const divisor = b.map((_, i) => {
    return slacks.block[i] < 0 ? 1 : -slacks.value[i] * weightAt(old[slacks.block[i]], position[i]);
  });
  if (free > 0) blocks.push({ type: 'free', size: free });
  return { blocks, renumbered, block, position, divisor };
}

/** The dual problem, and for each of its constraints the old block and the index in it of the variable that gave it. */
function dualData(problem: PackedProblem, slacks: Slacks, places: Places): [PackedProblem, Int32Array, Int32Array] {
  const { blocks, renumbered, block, position, divisor } = places;
  const m = coordinateCount(problem) - slacks.count;
  const [b, sourceBlock, sourceIndex] = [new Float64Array(m), new Int32Array(m), new Int32Array(m)];
  const builders = blocks.map((own) => new RowsBuilder(packedLength(own), isMatrix(own)));
  const touched: RowsBuilder[] = [];
  const add = (k: number, p: number, value: number): void => {
    if (!builders[k].isOpen) touched.push(builders[k]);
    builders[k].add(p, value);
  };
  let row = 0;
  problem.blocks.forEach((old, k) => {
    const { start, constraint, value } = columnsOf(old);
    for (let p = 0; p < old.cost.length; p++) {
      const weight = weightAt(old, p);
      const first = constraint[start[p]];
      const isSlack = start[p] < start[p + 1] && slacks.block[first] === k && slacks.position[first] === p;
      if (weight === 0 || isSlack) continue;
      if (renumbered[k] >= 0) add(renumbered[k], p, 1);
      for (let e = start[p]; e < start[p + 1]; e++) {
        const i = constraint[e];
        add(block[i], position[i], (weight * value[e]) / divisor[i]);
      }
      while (touched.length > 0) touched.pop()?.endRow(row);
      b[row] = weight * old.cost[p];
      sourceBlock[row] = k;
      sourceIndex[row++] = fullIndex(old, p);
    }
  });
  const packed = blocks.map((own, k): PackedBlock => {
    return packedBlock(own, new Float64Array(packedLength(own)), builders[k].finish());
  });
  problem.b.forEach((value, i) => {
    if (value !== 0) packed[block[i]].cost[position[i]] = -value / divisor[i];
  });
  const { form, sign } = problem.convention;
  const convention = {
    ...problem.convention,
    form: form === 'primal' ? 'dual' : 'primal',
    sign: sign > 0 ? -1 : 1,
  } as const;
  return [{ blocks: packed, b, convention }, sourceBlock, sourceIndex];
}

/** Expects a block that is not free, only cones that are their own duals, and no factored rows. */
export function dualize(problem: PackedProblem, slacks: Slacks): Reduction {
  const places = placesOf(problem, slacks);
  const { blocks, renumbered, block, position } = places;
  const [dual, sourceBlock, sourceIndex] = dualData(problem, slacks, places);
  const cones = (parts: Float64Array[], free: Float64Array): Float64Array[] => [
    ...parts.filter((_, k) => renumbered[k] >= 0),
    ...(free.length > 0 ? [free] : []),
  ];
  const spread = (parts: Float64Array[]): Float64Array[] =>
    renumbered.map((at, k) => (at < 0 ? new Float64Array(problem.blocks[k].size) : parts[at]));
  return {
    problem: dual,
    reduce({ X, y, Z }): Solution {
      const free = y.filter((_, i) => slacks.block[i] < 0);
      return {
        X: cones(Z, free),
        y: dual.b.map((_, j) => -X[sourceBlock[j]][sourceIndex[j]]),
        Z: cones(X, new Float64Array(free.length)),
      };
    },
    restore({ X, y, Z }): Solution {
      const restored = spread(Z);
      for (let j = 0; j < y.length; j++) {
        if (renumbered[sourceBlock[j]] < 0) restored[sourceBlock[j]][sourceIndex[j]] = 0 - y[j];
      }
      const multipliers = problem.b.map((_, i) => {
        const entry = X[block[i]][fullIndex(blocks[block[i]], position[i])];
        return slacks.block[i] < 0 ? entry : 0 - entry / slacks.value[i];
      });
      return { X: restored, y: multipliers, Z: spread(X) };
    },
  };
}

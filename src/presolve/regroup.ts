// Moves each index of each block to where it costs least. A PSD block falls apart into the connected components of
// its data's nonzeros; single indices, and all nonnegative blocks, become one nonnegative block; free blocks become one.

import { SMALL_ORDER } from '../cones/small-psd.js';
import { type BaseType, baseType, isSeparable } from '../problem/block-types.js';
import { components } from '../problem/components.js';
import { FactorsBuilder, type FactorTerm, joinRows, splitFactors, termsOf } from '../problem/factors.js';
import {
  type Factors,
  forEachEntry,
  fullLength,
  indicesBelow,
  type PackedBlock,
  type PackedProblem,
  packedLength,
  positionOf,
  rowOf,
  triangle,
} from '../problem/packed.js';
import { RowsBuilder } from '../problem/rows-builder.js';
import type { Solution } from '../problem/types.js';
import { type Reduction, unchanged } from './reduction.js';

/** A piece of an old block, whose indices become those from `offset` on in a new one. */
interface PlacedPiece {
  readonly source: number;
  readonly indices: number[];
  readonly offset: number;
}

interface Target {
  readonly type: BaseType;
  size: number;
  readonly pieces: PlacedPiece[];
}

/** Up to this many blocks keep their order. */
const FEW_BLOCKS = 16;

const RANKS: Record<BaseType, number> = {
  nonnegative: 0,
  free: 1,
  'second-order': 2,
  exponential: 3,
  power: 3,
  psd: 4,
};

function rankOf({ type, size }: Target): number {
  return RANKS[type] + Number(type === 'psd' && size > SMALL_ORDER);
}

function planTargets(blocks: readonly PackedBlock[], maySplit: boolean): Target[] {
  const scalars: Target = { type: 'nonnegative', size: 0, pieces: [] };
  const free: Target = { type: 'free', size: 0, pieces: [] };
  const targets = [scalars, free];
  blocks.forEach((block, source) => {
    const type = baseType(block);
    const sets = type === 'psd' && maySplit ? components(block) : [indicesBelow(block.size)];
    for (let s = 0; s < sets.length; s++) {
      const indices = sets[s];
      if (!isSeparable(block) && indices.length > 1) {
        targets.push({ type, size: indices.length, pieces: [{ source, indices, offset: 0 }] });
        continue;
      }
      const target = type === 'free' ? free : scalars;
      target.pieces.push({ source, indices, offset: target.size });
      target.size += indices.length;
    }
  });
  const filled = targets.filter(({ size }) => size > 0);
  // Small cones of a kind are worked on together only where they lie side by side.
  return filled.length > FEW_BLOCKS ? filled.sort((p, q) => rankOf(p) - rankOf(q)) : filled;
}

/** The terms of row r by the new block that each lies in. `target` gives that for each old index. */
function termsByTarget(factors: Factors, r: number, target: Int32Array): Map<number, FactorTerm[]> {
  const groups = new Map<number, FactorTerm[]>();
  for (const term of termsOf(factors, r)) {
    const t = target[term.vector.findIndex((value) => value !== 0)];
    if (!groups.get(t)?.push(term)) groups.set(t, [term]);
  }
  return groups;
}

function moveData({ blocks, b }: PackedProblem, targets: Target[]): PackedBlock[] {
  const isWhole = ({ type, size, pieces }: Target): boolean =>
    pieces.length === 1 && blocks[pieces[0].source].type === type && blocks[pieces[0].source].size === size;
  // For each old block that moves, the new block and the new index of each of its indices.
  const places = new Map<number, { target: Int32Array; index: Int32Array }>();
  targets.forEach((target, t) => {
    if (isWhole(target)) return;
    for (const { source, indices, offset } of target.pieces) {
      const place = places.get(source) ?? {
        target: new Int32Array(blocks[source].size),
        index: new Int32Array(blocks[source].size),
      };
      places.set(source, place);
      indices.forEach((i, at) => {
        place.target[i] = t;
        place.index[i] = offset + at;
      });
    }
  });
  if (places.size === 0) return targets.map(({ pieces }) => blocks[pieces[0].source]);
  const costs: Float64Array[] = new Array(targets.length);
  const builders: RowsBuilder[] = new Array(targets.length);
  targets.forEach((target, t) => {
    if (isWhole(target)) return;
    costs[t] = new Float64Array(packedLength(target));
    builders[t] = new RowsBuilder(packedLength(target), target.type === 'psd');
  });
  // What each constraint has in the blocks that move.
  const rowsOf: ((emit: Emit) => void)[][] = new Array(b.length);
  const defer = (i: number, part: (emit: Emit) => void): void => {
    rowsOf[i] ??= [];
    rowsOf[i].push(part);
  };
  type Emit = (target: number, position: number, value: number) => void;
  const factored = new Map<number, FactorsBuilder>();
  const moveFactors = (factors: Factors, target: Int32Array, index: Int32Array): void => {
    for (const [r, i] of factors.constraints.entries()) {
      for (const [t, terms] of termsByTarget(factors, r, target)) {
        if (targets[t].type === 'psd') {
          const { indices } = targets[t].pieces[0];
          const cut = terms.map(({ weight, vector }) => ({
            weight,
            vector: Float64Array.from(indices, (at) => vector[at]),
          }));
          if (!factored.has(t)) factored.set(t, new FactorsBuilder(factors.isPaired));
          factored.get(t)?.addRow(i, cut);
          continue;
        }
        // A vector with one nonzero, at an index that stands alone, is an entry.
        const sums = new Map<number, number>();
        for (const { weight, vector } of terms) {
          const at = vector.findIndex((value) => value !== 0);
          sums.set(index[at], (sums.get(index[at]) ?? 0) + weight * vector[at] * vector[at]);
        }
        for (const [position, value] of sums) defer(i, (emit) => emit(t, position, value));
      }
    }
  };
  for (const [source, { target, index }] of places) {
    const { rest, factors } = splitFactors(blocks[source]);
    const { type, cost, rows } = rest;
    if (factors) moveFactors(factors, target, index);
    const move = (position: number, value: number, emit: Emit): void => {
      const i = type === 'psd' ? rowOf(position) : position;
      emit(
        target[i],
        targets[target[i]].type === 'psd' ? positionOf(index[i], index[position - triangle(i)]) : index[i],
        value,
      );
    };
    const setCost: Emit = (t, position, value) => {
      costs[t][position] = value;
    };
    for (let p = 0; p < cost.length; p++) if (cost[p] !== 0) move(p, cost[p], setCost);
    for (let r = 0; r < rows.constraints.length; r++)
      defer(rows.constraints[r], (emit) => forEachEntry(rows, r, (p, value) => move(p, value, emit)));
  }
  const touched: RowsBuilder[] = [];
  const add: Emit = (t, position, value) => {
    if (!builders[t].isOpen) touched.push(builders[t]);
    builders[t].add(position, value);
  };
  rowsOf.forEach((parts, constraint) => {
    for (let at = 0; at < parts.length; at++) parts[at](add);
    while (touched.length > 0) touched.pop()?.endRow(constraint);
  });
  return targets.map((target, t) =>
    isWhole(target)
      ? blocks[target.pieces[0].source]
      : {
          type: target.type,
          size: target.size,
          cost: costs[t],
          rows: joinRows(builders[t].finish(), factored.get(t)?.finish() ?? null),
        },
  );
}

/** Copies a piece of a `Solution`'s block from the old block to the new one, or back. */
function copyPiece(
  old: PackedBlock,
  target: Target,
  { indices, offset }: PlacedPiece,
  from: Float64Array,
  to: Float64Array,
  forward: boolean,
): void {
  const n = indices.length;
  const isMatrix = target.type === 'psd';
  const step = old.type === 'psd' ? old.size + 1 : 1;
  for (let p = 0; p < n; p++) {
    for (let q = 0; q < (isMatrix ? n : 1); q++) {
      const before = isMatrix ? indices[p] * old.size + indices[q] : indices[p] * step;
      const after = isMatrix ? p * n + q : offset + p;
      if (forward) to[after] = from[before];
      else to[before] = from[after];
    }
  }
}

/** Without `maySplit`, PSD blocks stay whole, so that every point survives the trip there and back. */
export function regroupBlocks(problem: PackedProblem, maySplit: boolean): Reduction {
  const old = problem.blocks;
  const targets = planTargets(old, maySplit);
  const blocks = moveData(problem, targets);
  if (blocks.length === old.length && blocks.every((block, k) => block === old[k])) return unchanged(problem);
  const transfer = (values: Float64Array[], forward: boolean): Float64Array[] => {
    const result: Float64Array[] = new Array((forward ? blocks : old).length);
    targets.forEach((target, t) => {
      for (let at = 0; at < target.pieces.length; at++) {
        const piece = target.pieces[at];
        const from = forward ? piece.source : t;
        const to = forward ? t : piece.source;
        if (blocks[t] === old[piece.source]) {
          result[to] = values[from];
          continue;
        }
        result[to] ??= new Float64Array(fullLength((forward ? blocks : old)[to]));
        copyPiece(old[piece.source], target, piece, values[from], result[to], forward);
      }
    });
    return result;
  };
  const map =
    (forward: boolean) =>
    ({ X, y, Z }: Solution): Solution => ({ X: transfer(X, forward), y, Z: transfer(Z, forward) });
  return { problem: { ...problem, blocks }, reduce: map(true), restore: map(false) };
}

import type { Checkpoint } from '../../runtime/checkpoint.js';
import { chunkOf, taskCount } from '../../runtime/wasm/tasks.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { clear } from '../dense/vector.js';
import type { BorderedElimination, Elimination } from './elimination.js';
import { type IndexLists, listCount, type SparseVectors } from './lists.js';
import { CHUNKS_A_THREAD, type SupernodeRun, scheduleOf } from './schedule.js';
import { findSupernodes, type Supernodes } from './supernodes.js';

/** Σ weight[k] aaᵀ over sparse vectors a. All four arrays are in the workspace. */
export interface WeightedVectors extends SparseVectors {
  readonly weight: Float64Array;
}

/**
 * Without its borders the matrix may be singular, and a tiny pivot would magnify the rounding in their rows. So this
 * share of what they stand for stays on the diagonal.
 */
const BORDER_SHARE = 1e-12;
/** A thread's band of a supernode takes at most this many flops. */
const FLOPS_A_BAND = 1e9;
/** Zeros in supernodes, and the tables, as a share of the nonzeros; and the bytes of the tables that each node has. */
const PADDING = 1.25;
const BYTES_A_NODE = 200;

export function copyToWorkspace(ws: Workspace, list: ArrayLike<number>): Int32Array {
  const copy = ws.i32(list.length);
  copy.set(list);
  return copy;
}

/** Copies vectors to the workspace, with weights of 1. */
export function weighVectors(ws: Workspace, { start, index, value }: SparseVectors): WeightedVectors {
  const copy = ws.f64(value.length);
  copy.set(value);
  const weight = ws.f64(start.length - 1).fill(1);
  return { start: copyToWorkspace(ws, start), index: copyToWorkspace(ws, index), value: copy, weight };
}

/**
 * A sparse symmetric matrix with borders, and then in the same storage its factor L S Lᵀ, where S has signs. A border
 * with the row √|w| a and the corner −sign w stands for the term w aaᵀ. One with the corner 0 stands for the condition
 * aᵀx = 0 on the solution.
 */
export class SparseCholesky {
  /** Without the borders. */
  readonly order: number;
  readonly supernodes: Supernodes;
  readonly values: Float64Array;
  /** The index in `values` of each supernode's block. */
  readonly offsets: Int32Array;
  /** By column: the size that a pivot is judged by, which the factorization replaces with the pivot's share of it. */
  readonly pivots: Float64Array;
  private readonly signs: Float64Array;
  private readonly diagonalAt: Int32Array;
  /** What the borders stand for on the diagonal. */
  private readonly bordered: Float64Array;
  private borders = 0;
  private readonly layout: number;
  private readonly pairs: Float64Array;
  private readonly runs: Int32Array;
  private readonly subtreeCount: number;
  private readonly top: readonly SupernodeRun[];
  private readonly allocated: ArrayBufferView[];

  constructor(
    readonly ws: Workspace,
    readonly elimination: BorderedElimination,
  ) {
    const { position, pattern } = elimination;
    const n = position.length;
    this.order = pattern.order;
    this.supernodes = findSupernodes(elimination);
    const { first, rows, owner } = this.supernodes;
    const { updates, updateRow, subtrees, top } = scheduleOf(this.supernodes, ws.threads);
    let length = 0;
    this.offsets = first.slice(1).map((end, s) => {
      const offset = length;
      length += (end - first[s]) * (rows.start[s + 1] - rows.start[s]);
      return offset;
    });
    this.values = ws.f64(length);
    this.diagonalAt = position.map((j) => {
      const s = owner[j];
      return this.offsets[s] + (j - first[s]) * (first[s + 1] - first[s] + 1);
    });
    [this.signs, this.pivots, this.pairs] = [ws.f64(n).fill(1), ws.f64(n), ws.f64(2 * n)];
    this.bordered = new Float64Array(this.order);
    const addresses = this.offsets.map((offset) => this.values.byteOffset + 8 * offset);
    // In the order of kernels/linalg/sparse/shared/layout.ts.
    const lists = [first, rows.start, addresses, updates.start, rows.index, updates.index, updateRow, position, owner];
    const tables = [...lists.map((list) => copyToWorkspace(ws, list)), this.signs, this.pivots];
    const layout = copyToWorkspace(
      ws,
      tables.map(({ byteOffset }) => byteOffset),
    );
    this.layout = layout.byteOffset;
    this.runs = copyToWorkspace(
      ws,
      [...subtrees, ...top].flatMap(({ from, to }) => [from, to]),
    );
    this.subtreeCount = subtrees.length;
    this.top = top;
    this.allocated = [...tables, layout, this.runs, this.values, this.pairs];
  }

  /** About what the constructor takes. */
  static bytes({ entries, position }: Elimination): number {
    return 8 * PADDING * entries + BYTES_A_NODE * position.length;
  }

  free(): void {
    this.ws.free(...this.allocated);
  }

  clear(): void {
    clear(this.ws, this.values);
    this.bordered.fill(0);
    this.borders = 0;
  }

  /** Adds the terms of the vectors that are short enough to be in the pattern. */
  addShortTerms(terms: WeightedVectors, longest: number = this.elimination.longest): void {
    const { start, index, value, weight } = terms;
    // biome-ignore format: one line for the vectors
    this.ws.kernels.addSparseOuterProducts(
      this.layout, listCount(terms),
      start.byteOffset, index.byteOffset, value.byteOffset, weight.byteOffset,
      Math.min(longest, this.order), this.pairs.byteOffset,
    );
  }

  /** Adds all the terms. Each long vector takes the next border. */
  addTerms(terms: WeightedVectors): void {
    this.addShortTerms(terms);
    const { start, weight } = terms;
    for (let k = 0; k < weight.length; k++) {
      if (start[k + 1] - start[k] > this.elimination.longest) this.addBorder(terms, k, weight[k] < 0 ? 1 : -1);
    }
  }

  /** Adds a packed lower triangle among the nodes of each list. All three arrays are in the workspace. */
  addTriangles(lists: IndexLists, triangles: Float64Array): void {
    const { start, index } = lists;
    const [values, room] = [triangles.byteOffset, this.pairs.byteOffset];
    this.ws.kernels.addSparseTriangles(this.layout, listCount(lists), start.byteOffset, index.byteOffset, values, room);
  }

  /** Fills the next border with vector k, times the root of its weight. */
  addBorder({ start, index, value, weight }: WeightedVectors, k: number, corner: -1 | 0 | 1): void {
    const node = this.order + this.borders++;
    const column = this.elimination.position[node];
    const first = start[k];
    const count = start[k + 1] - start[k];
    const nodes = index.byteOffset + 4 * first;
    const values = value.byteOffset + 8 * first;
    const isEarly = this.ws.kernels.addSparseRow(
      this.layout,
      column,
      count,
      nodes,
      values,
      Math.sqrt(Math.abs(weight[k])),
    );
    this.signs[column] = corner > 0 ? 1 : -1;
    // Without its last nodes, a condition may repeat others.
    this.values[this.diagonalAt[node]] = corner === 0 && isEarly ? -BORDER_SHARE : corner;
    if (corner > 0 || count <= this.elimination.longest) return;
    for (let e = first; e < first + count; e++) this.bordered[index[e]] += weight[k] * value[e] ** 2;
  }

  /** Entry i of the diagonal, with what the borders so far add to it. */
  diagonal(i: number): number {
    return this.values[this.diagonalAt[i]] + this.bordered[i];
  }

  /**
   * Ends the assembly. Each entry of the diagonal moves away from zero by `shift` times its size, or times its item of
   * `sizes` if that is larger.
   */
  finish(shift: number, sizes?: Float64Array): void {
    const { values, diagonalAt, pivots, order } = this;
    const { position } = this.elimination;
    for (let i = 0; i < position.length; i++) {
      const size = (i < order && Math.abs(this.diagonal(i))) || 1;
      pivots[position[i]] = size;
      if (i >= order) values[diagonalAt[i]] += shift * this.signs[position[i]];
      else values[diagonalAt[i]] += BORDER_SHARE * this.bordered[i] + shift * Math.max(size, sizes?.[i] ?? 0);
    }
  }

  /**
   * Factors the matrix, and returns the smallest pivot as a share of its size. A pivot whose share is not above `floor`
   * counts as 0, and its node is left out: solutions are zero there.
   */
  factor(floor: number): number {
    for (const _ of this.factorSteps(floor));
    return this.smallestPivot();
  }

  /** `factor` in chunks, between which it awaits `checkpoint`. */
  async factorInSteps(floor: number, checkpoint: Checkpoint): Promise<number> {
    for (const _ of this.factorSteps(floor)) await checkpoint();
    return this.smallestPivot();
  }

  /** Solves in place, for one or two vectors in the workspace. */
  solve(xs: readonly Float64Array[]): void {
    const [x, y] = [xs[0].byteOffset, xs[xs.length - 1].byteOffset];
    this.ws.kernels.solveSupernodes(this.layout, this.offsets.length, this.order, x, y, this.pairs.byteOffset);
  }

  /** The last solve's entries at the last `out.length` borders, for its first or its second vector. */
  borderValues(which: number, out: Float64Array): void {
    const { position } = this.elimination;
    for (let k = 0; k < out.length; k++) out[k] = this.pairs[2 * position[position.length - out.length + k] + which];
  }

  private smallestPivot(): number {
    let smallest = 1;
    for (let j = 0; j < this.pivots.length; j++) smallest = Math.min(smallest, this.pivots[j]);
    return smallest;
  }

  private *factorSteps(floor: number): Generator<void> {
    const { ws, layout, subtreeCount } = this;
    const { first, rows } = this.supernodes;
    const roomBytes = ws.kernels.supernodeRoomBytes(this.pivots.length);
    const room = ws.f64((ws.threads * roomBytes) / 8);
    const factorRuns = (from: number, count: number): void => {
      const runs = this.runs.byteOffset + 8 * from;
      ws.parallel('factorSupernodes', count, ws.scratch, layout, runs, floor, room.byteOffset, roomBytes);
    };
    try {
      const batch = CHUNKS_A_THREAD * ws.threads;
      for (let from = 0; from < subtreeCount; from += batch) {
        factorRuns(from, Math.min(batch, subtreeCount - from));
        yield;
      }
      for (const [k, { from: s, to, flops }] of this.top.entries()) {
        const threads = to === s + 1 ? taskCount(ws, flops) : 1;
        if (flops > FLOPS_A_BAND / 100) ws.chooseTiles();
        if (threads === 1 && flops < FLOPS_A_BAND) factorRuns(subtreeCount + k, 1);
        else {
          const height = rows.start[s + 1] - rows.start[s];
          const chunk = chunkOf(height, threads * Math.ceil(flops / (threads * FLOPS_A_BAND)));
          for (let row = 0; row < height; row += threads * chunk) {
            const bands = Math.min(threads, Math.ceil((height - row) / chunk));
            ws.parallel('updateBand', bands, ws.scratch, layout, s, row, chunk, room.byteOffset, roomBytes);
            yield;
          }
          ws.kernels.factorCorner(layout, s, floor);
          const below = height - (first[s + 1] - first[s]);
          const part = chunkOf(below, threads);
          ws.parallel('finishBand', Math.ceil(below / part), ws.scratch, layout, s, part);
        }
        yield;
      }
    } finally {
      ws.free(room);
    }
  }
}

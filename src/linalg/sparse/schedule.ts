// Who updates whom in a supernodal factorization, and how the work is cut up for threads and for pauses.
import { type IndexLists, transposeLists } from './lists.js';
import { parentsOf, type Supernodes } from './supernodes.js';

/** A chunk of work has at most this many flops, so that a solve can stop soon, and is not cut below the second. */
const MOST_FLOPS = 2e8;
const LEAST_FLOPS = 1e6;
/** Subtrees differ in cost, so each thread gets several. */
export const CHUNKS_A_THREAD = 8;
/** What it takes to scatter one entry of an update, in flops. */
const SCATTER_COST = 16;

/** The supernodes from ≤ s < to. */
export interface SupernodeRun {
  readonly from: number;
  readonly to: number;
  readonly flops: number;
}

export interface Schedule {
  /** For each supernode, the earlier ones that have rows among its columns, and which of their rows is the first. */
  readonly updates: IndexLists;
  readonly updateRow: Int32Array;
  /** Whole subtrees, which can be factored side by side. */
  readonly subtrees: readonly SupernodeRun[];
  /** What is above them, in order. A supernode that threads can share is a run by itself. */
  readonly top: readonly SupernodeRun[];
}

export function scheduleOf(supernodes: Supernodes, threads: number): Schedule {
  const { first, rows, owner } = supernodes;
  const count = first.length - 1;
  const own = new Float64Array(count);
  const start = new Int32Array(count + 1);
  const targets: number[] = [];
  const firstRows: number[] = [];
  for (let s = 0; s < count; s++) {
    const width = first[s + 1] - first[s];
    const end = rows.start[s + 1];
    own[s] += (width + SCATTER_COST) * width * (end - rows.start[s]);
    for (let from = rows.start[s] + width, to = from; from < end; from = to) {
      const target = owner[rows.index[from]];
      while (to < end && rows.index[to] < first[target + 1]) to++;
      targets.push(target);
      firstRows.push(from - rows.start[s]);
      own[target] += (2 * width + SCATTER_COST) * (to - from) * (end - from);
    }
    start[s + 1] = targets.length;
  }
  const { source, ...updates } = transposeLists({ start, index: Int32Array.from(targets) }, count);
  return { updates, updateRow: source.map((e) => firstRows[e]), ...cut(own, parentsOf(supernodes), threads) };
}

function cut(own: Float64Array, parent: Int32Array, threads: number): Pick<Schedule, 'subtrees' | 'top'> {
  const total = own.reduce((sum, flops) => sum + flops, 0);
  const grain = Math.max(LEAST_FLOPS, Math.min(MOST_FLOPS, total / (CHUNKS_A_THREAD * threads)));
  const below = own.slice();
  for (let s = 0; s < own.length; s++) if (parent[s] >= 0) below[parent[s]] += below[s];
  const subtrees: SupernodeRun[] = [];
  const top: SupernodeRun[] = [];
  const extend = (runs: SupernodeRun[], run: SupernodeRun, most: number): void => {
    const last = runs[runs.length - 1];
    if (last?.to !== run.from || last.flops + run.flops > most) runs.push(run);
    else runs[runs.length - 1] = { from: last.from, to: run.to, flops: last.flops + run.flops };
  };
  for (let s = 0, from = 0; s < own.length; s++) {
    if (below[s] > grain) extend(top, { from, to: s + 1, flops: own[s] }, LEAST_FLOPS);
    else if (parent[s] < 0 || below[parent[s]] > grain) extend(subtrees, { from, to: s + 1, flops: below[s] }, grain);
    else continue;
    from = s + 1;
  }
  return { subtrees, top };
}

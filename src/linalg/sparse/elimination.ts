// The order in which a sparse symmetric matrix is factored, and what that will cost. All of it takes time in proportion
// to the pattern's lists, however much the factor fills.
import { type IndexLists, ListsBuilder, lengthsOf, listCount, transposeLists } from './lists.js';
import { minimumDegree } from './minimum-degree.js';

const NONE = -1;
/** Borders that all waited for one node would fill each other's rows. They leave a few nodes behind that this many share. */
const CROWDED = 32;

/**
 * A matrix of order `order` whose nonzeros lie in `cliques`, with one further row and column for each of `borders`.
 * Border k is the node `order + k`. It is eliminated after the nodes that it touches, but for a few crowded ones, and
 * after earlier borders that touch only some of those. So its pivot has a known sign, even with a zero on the diagonal.
 */
export interface SparsePattern {
  readonly order: number;
  readonly cliques: IndexLists;
  readonly borders: IndexLists;
}

export interface Elimination {
  readonly pattern: SparsePattern;
  /** The place of each node. Each subtree of the elimination tree has consecutive places. */
  readonly position: Int32Array;
  /** For each place, later ones that it is joined to. They fill to the same factor as the whole pattern does. */
  readonly later: IndexLists;
  /** The nonzeros of the factor, and the flops of finding it. */
  readonly entries: number;
  readonly flops: number;
}

function inverse(permutation: Int32Array): Int32Array {
  const result = new Int32Array(permutation.length);
  for (let i = 0; i < permutation.length; i++) result[permutation[i]] = i;
  return result;
}

/** Edges between places. Each is kept at its earlier end, and `start` counts them there. */
class Edges {
  private readonly from: Int32Array;
  private readonly to: Int32Array;
  private readonly start: Int32Array;
  private count = 0;

  constructor(places: number, most: number) {
    this.from = new Int32Array(most);
    this.to = new Int32Array(most);
    this.start = new Int32Array(places + 1);
  }

  /** Eliminating a clique's first node joins all its others, so that node's edges stand for the clique. */
  addClique({ start, index }: IndexLists, k: number, position: Int32Array): void {
    let first = position.length;
    for (let e = start[k]; e < start[k + 1]; e++) if (position[index[e]] < first) first = position[index[e]];
    for (let e = start[k]; e < start[k + 1]; e++) if (position[index[e]] > first) this.add(first, position[index[e]]);
  }

  addBorder({ start, index }: IndexLists, k: number, position: Int32Array, own: number): void {
    for (let e = start[k]; e < start[k + 1]; e++) {
      const other = position[index[e]];
      if (other < own) this.add(other, own);
      else this.add(own, other);
    }
  }

  finish(): IndexLists {
    const { from, to, start, count } = this;
    for (let j = 1; j < start.length; j++) start[j] += start[j - 1];
    const index = new Int32Array(count);
    for (let e = 0; e < count; e++) index[--start[from[e]]] = to[e];
    return { start, index };
  }

  private add(earlier: number, later: number): void {
    this.from[this.count] = earlier;
    this.to[this.count++] = later;
    this.start[earlier]++;
  }
}

function laterNeighbors({ order, cliques, borders }: SparsePattern, position: Int32Array): IndexLists {
  const edges = new Edges(position.length, cliques.index.length + borders.index.length);
  for (let k = 0; k + 1 < cliques.start.length; k++) edges.addClique(cliques, k, position);
  for (let k = 0; order + k < position.length; k++) edges.addBorder(borders, k, position, position[order + k]);
  return edges.finish();
}

function eliminationTree(later: IndexLists): Int32Array {
  const n = listCount(later);
  const { start, index } = transposeLists(later, n);
  const [parent, ancestor] = [0, 1].map(() => new Int32Array(n).fill(NONE));
  for (let j = 0; j < n; j++) {
    for (let e = start[j]; e < start[j + 1]; e++) {
      for (let i = index[e]; i !== NONE && i !== j; ) {
        const next = ancestor[i];
        ancestor[i] = j;
        if (next === NONE) parent[i] = j;
        i = next;
      }
    }
  }
  return parent;
}

/** An order with the same fill in which each subtree is one run of places, from `first` to its root. */
interface Postorder {
  readonly position: Int32Array;
  readonly parent: Int32Array;
  readonly first: Int32Array;
}

function postorder(pattern: SparsePattern, position: Int32Array): Postorder {
  const n = position.length;
  const old = eliminationTree(laterNeighbors(pattern, position));
  const size = new Int32Array(n).fill(1);
  for (let j = 0; j < n; j++) if (old[j] !== NONE) size[old[j]] += size[j];
  const [place, room, parent, first] = [0, 1, 2, 3].map(() => new Int32Array(n));
  // Each subtree takes the top of the room that is left in its parent's.
  for (let j = n - 1, forRoots = n; j >= 0; j--) {
    place[j] = room[j] = (old[j] === NONE ? forRoots : room[old[j]]) - 1;
    if (old[j] === NONE) forRoots -= size[j];
    else room[old[j]] -= size[j];
    parent[place[j]] = old[j] === NONE ? NONE : place[old[j]];
    first[place[j]] = place[j] - size[j] + 1;
  }
  return { position: position.map((j) => place[j]), parent, first };
}

/** Puts each border after the lowest common ancestor of its nodes: any sooner, and it would join their subtrees. */
function withBorders({ order, borders }: SparsePattern, { position, parent, first }: Postorder): Int32Array {
  const count = listCount(borders);
  const after = new Int32Array(count);
  const sharers = new Int32Array(order);
  for (let e = 0; e < borders.index.length; e++) sharers[borders.index[e]]++;
  for (let k = 0; k < count; k++) {
    const from = borders.start[k];
    const end = borders.start[k + 1];
    let crowded = 0;
    for (let e = from; e < end; e++) if (sharers[borders.index[e]] > CROWDED) crowded++;
    const waitsForAll = crowded > CROWDED || crowded === end - from;
    let low = order;
    let high = 0;
    for (let e = from; e < end; e++) {
      if (!waitsForAll && sharers[borders.index[e]] > CROWDED) continue;
      low = Math.min(low, position[borders.index[e]]);
      high = Math.max(high, position[borders.index[e]]);
    }
    while (first[high] > low && parent[high] !== NONE) high = parent[high];
    after[k] = first[high] > low ? order - 1 : high;
  }
  const waiting = transposeLists({ start: Int32Array.from({ length: count + 1 }, (_, k) => k), index: after }, order);
  const result = new Int32Array(order + count);
  for (let i = 0; i < order; i++) result[i] = position[i] + waiting.start[position[i]];
  for (let e = 0; e < count; e++) result[order + waiting.index[e]] = after[waiting.index[e]] + 1 + e;
  return result;
}

/** The nonzeros in each column of the factor, by the method of Gilbert, Ng and Peyton (1994). */
function columnCounts({ start, index }: IndexLists, { parent, first }: Postorder): Int32Array {
  const n = parent.length;
  const counts = new Int32Array(n);
  const [lastLeaf, ancestor] = [0, 1].map(() => new Int32Array(n).fill(NONE));
  const root = (leaf: number): number => {
    let i = leaf;
    for (; ancestor[i] !== NONE; i = ancestor[i])
      if (ancestor[ancestor[i]] !== NONE) ancestor[i] = ancestor[ancestor[i]];
    return i;
  };
  // Each row of the factor is a subtree: it counts once at each leaf, less once where two paths meet and past its root.
  for (let j = 0; j < n; j++) {
    if (first[j] === j) counts[j]++;
    for (let e = start[j]; e < start[j + 1]; e++) {
      const leaf = lastLeaf[index[e]];
      if (leaf >= first[j]) continue;
      counts[j]++;
      if (leaf !== NONE) counts[root(leaf)]--;
      lastLeaf[index[e]] = j;
    }
    ancestor[j] = parent[j];
    if (parent[j] !== NONE) counts[parent[j]] += counts[j] - 1;
  }
  return counts;
}

export function planElimination(pattern: SparsePattern): Elimination {
  const tree = postorder(pattern, inverse(minimumDegree(pattern.order, pattern.cliques)));
  return eliminationBy(pattern, listCount(pattern.borders) > 0 ? postorder(pattern, withBorders(pattern, tree)) : tree);
}

/** The same order for the matrix alone, whose factor can be much the smaller. */
export function withoutBorders(given: BorderedElimination): BorderedElimination {
  if (listCount(given.pattern.borders) === 0) return given;
  const pattern = { ...given.pattern, borders: new ListsBuilder().finish() };
  const order = inverse(given.position).filter((node) => node < pattern.order);
  return { ...eliminationBy(pattern, postorder(pattern, inverse(order))), longest: given.longest };
}

function eliminationBy(pattern: SparsePattern, tree: Postorder): Elimination {
  const later = laterNeighbors(pattern, tree.position);
  let [entries, flops] = [0, 0];
  for (const count of columnCounts(later, tree)) {
    entries += count;
    flops += count * count;
  }
  return { pattern, position: tree.position, later, entries, flops };
}

/** A sparse factorization takes about as long as this many times its flops in a dense product. */
const SPARSE_SLOWDOWN = 1.5;
/** Each entry of the factor is cleared, and read by an iteration's solves: as long as this many flops. */
const FACTOR_ENTRY_COST = 100;
/** The lengths above which a vector's outer product may be left out of the pattern, to be a border. */
const CUTS = [64, 512, 4096];
/** Borders cost accuracy, so more of them have to cut the cost to this share. */
const WORTH_BORDERS = 0.5;

/** What one factorization and its solves cost, in flops of a dense product that would take as long. */
export function eliminationCost({ flops, entries }: Pick<Elimination, 'flops' | 'entries'>): number {
  return SPARSE_SLOWDOWN * flops + FACTOR_ENTRY_COST * entries;
}

/** An elimination in which each vector with more than `longest` entries is a border. */
export interface BorderedElimination extends Elimination {
  readonly longest: number;
}

/** The cheapest way with a matrix that is a sum over vectors of these `lengths`, among other things. */
export function chooseBorders(
  lengths: readonly number[],
  patternAt: (longest: number) => SparsePattern,
): BorderedElimination {
  const longestUpTo = (cut: number): number =>
    lengths.reduce((most, own) => (own > most && own <= cut ? own : most), 0);
  const planAt = (longest: number): BorderedElimination => ({ ...planElimination(patternAt(longest)), longest });
  let kept = longestUpTo(CUTS[0]);
  let best = planAt(CUTS[0]);
  for (const cut of [...CUTS.slice(1), Number.POSITIVE_INFINITY]) {
    if (longestUpTo(cut) === kept) continue;
    kept = longestUpTo(cut);
    // The longest vector alone makes a dense triangle, which often settles it.
    const bound = eliminationCost({ flops: kept ** 3 / 3, entries: kept ** 2 / 2 });
    if (WORTH_BORDERS * bound > eliminationCost(best)) break;
    const other = planAt(cut);
    if (WORTH_BORDERS * eliminationCost(other) <= eliminationCost(best)) best = other;
  }
  return best;
}

/** How to factor Σ aaᵀ over these vectors a. */
export function gramElimination(vectors: IndexLists, order: number): BorderedElimination {
  return chooseBorders(lengthsOf(vectors), (longest) => {
    const [cliques, borders] = [new ListsBuilder(), new ListsBuilder()];
    for (let k = 0; k + 1 < vectors.start.length; k++) {
      const first = vectors.start[k];
      const end = vectors.start[k + 1];
      if (end - first > 1) (end - first > longest ? borders : cliques).add(vectors.index, first, end);
    }
    return { order, cliques: cliques.finish(), borders: borders.finish() };
  });
}

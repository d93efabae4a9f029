// Merges cliques where that is predicted to make an iteration cheaper. A clique costs the work on its cone, and a
// dense front of the Schur matrix: the equations that tie it to its neighbors, and the constraints that reach it.
import { eliminationCost } from '../../linalg/sparse/elimination.js';
import { triangle } from '../../problem/packed.js';
import { type CliqueTree, ROOT, type TreeClique, treeOf } from './clique-tree.js';
import type { SparseBlock } from './pattern.js';
import { placeRows } from './placement.js';

// Costs are in flops of a dense f64 product that would take as long, for one iteration.
/** A cone's factorizations and products, for each n³, and its passes, for each n². */
const CONE_FLOPS = 24;
const CONE_ENTRY_COST = 2500;
/** What a block and an equation cost however small they are, with their shares of the set-up. */
const BLOCK_COST = 5e4;
const EQUATION_COST = 1e4;
/** Forming an entry of the Schur matrix. */
const ENTRY_COST = 100;
/** In places only many merges together pay. So merging is tried with all separators above each of these lengths gone. */
const LONGEST_SEPARATORS = [64, 32, 24, 16, 12, 8, 6, 4, 3, 2, 1];

/** The cost of a cone of real order `order`, with a front that eliminates some rows and passes others to its parent. */
export function cliqueCost(order: number, eliminated: number, passed: number): number {
  const front = eliminated + passed;
  const factor = eliminationCost({ flops: (front ** 3 - passed ** 3) / 3, entries: (front ** 2 - passed ** 2) / 2 });
  const cone = BLOCK_COST + (CONE_FLOPS * order + CONE_ENTRY_COST) * order ** 2;
  return cone + EQUATION_COST * eliminated + (ENTRY_COST * front ** 2) / 2 + factor;
}

/** The rows of each clique's front, before any merging. */
interface Fronts {
  /** 2 in a Hermitian block, whose real form has twice the order. */
  readonly width: number;
  /** The equations that tie it to its parent. */
  readonly ties: Float64Array;
  readonly eliminated: Float64Array;
  readonly passed: Float64Array;
}

/** A constraint is passed up from each clique that it touches, and is eliminated where those paths meet. */
function frontsOf(tree: CliqueTree, block: SparseBlock): Fronts {
  const { cliques } = tree;
  const width = block.type === 'hermitian' ? 2 : 1;
  const ties = Float64Array.from(cliques, ({ separator: { length } }) =>
    width === 2 ? length ** 2 : triangle(length),
  );
  const [eliminated, passed] = [new Float64Array(cliques.length), ties.slice()];
  for (const [k, { parent }] of cliques.entries()) if (parent !== ROOT) eliminated[parent] += ties[k];
  const { start, constraints } = block.rows;
  const { clique } = placeRows(tree, block);
  const passedBy = new Int32Array(cliques.length).fill(-1);
  for (let r = 0; r < constraints.length; r++) {
    // An index that stands alone is a scalar variable, and joins no fronts.
    const touched = clique.subarray(start[r], start[r + 1]).filter((k) => cliques[k].vertices.length > 1);
    let top = touched[0] ?? clique[start[r]];
    for (const first of touched) {
      for (let k = first; k !== top && passedBy[k] !== r; ) {
        const later = Math.max(k, top);
        passedBy[later] = r;
        passed[later]++;
        if (later === k) k = cliques[k].parent;
        else top = cliques[top].parent;
      }
    }
    if (top !== ROOT) eliminated[top]++;
  }
  return { width, ties, eliminated, passed };
}

interface Merging {
  /** The earliest clique of the group that each has joined. */
  readonly group: Int32Array;
  readonly cost: number;
}

/** Merges across each separator that is longer than `longest`, and then wherever one merge pays. */
function mergeAbove({ cliques }: CliqueTree, fronts: Fronts, longest: number): Merging {
  const { width, ties, passed } = fronts;
  const eliminated = fronts.eliminated.slice();
  const group = new Int32Array(cliques.length);
  const [size, costs] = [new Int32Array(cliques.length), new Float64Array(cliques.length)];
  for (let k = 0; k < cliques.length; k++) {
    group[k] = k;
    size[k] = cliques[k].vertices.length;
    costs[k] = cliqueCost(width * size[k], eliminated[k], passed[k]);
  }
  const sweep = (isForced: boolean): boolean => {
    let hasMerged = false;
    for (let k = cliques.length - 1; k >= 0; k--) {
      const { parent, separator } = cliques[k];
      if (parent === ROOT || group[k] !== k || (isForced && separator.length <= longest)) continue;
      const into = group[parent];
      const order = size[into] + size[k] - separator.length;
      const rows = eliminated[into] + eliminated[k] - ties[k];
      const cost = cliqueCost(width * order, rows, passed[into]);
      if (!isForced && cost >= costs[into] + costs[k]) continue;
      group[k] = into;
      size[into] = order;
      eliminated[into] = rows;
      costs[into] = cost;
      costs[k] = 0;
      hasMerged = true;
    }
    for (let k = 0; k < cliques.length; k++) group[k] = group[group[k]];
    return hasMerged;
  };
  sweep(true);
  while (sweep(false));
  return { group, cost: costs.reduce((sum, cost) => sum + cost, 0) };
}

function mergedTree({ cliques, home }: CliqueTree, group: Int32Array): CliqueTree {
  const heads = Array.from(group.keys()).filter((k) => group[k] === k);
  const place = new Int32Array(cliques.length);
  for (const [at, k] of heads.entries()) place[k] = at;
  const members = heads.map((k) => Array.from(cliques[k].separator));
  for (let v = 0; v < home.length; v++) members[place[group[home[v]]]].push(v);
  const merged = heads.map((k, at): TreeClique => {
    const { separator, parent } = cliques[k];
    return {
      vertices: Int32Array.from(members[at]).sort(),
      separator,
      parent: parent === ROOT ? ROOT : place[group[parent]],
    };
  });
  return treeOf(merged, home.length);
}

export interface MergedCliques {
  readonly tree: CliqueTree;
  /** Of an iteration on these cliques, and on the block's connected parts. */
  readonly cost: number;
  readonly wholeCost: number;
}

export function mergeCliques(tree: CliqueTree, block: SparseBlock): MergedCliques {
  const fronts = frontsOf(tree, block);
  const longest = tree.cliques.reduce((most, { separator }) => Math.max(most, separator.length), 0);
  const whole = mergeAbove(tree, fronts, 0);
  let best = whole;
  for (const cut of [longest, ...LONGEST_SEPARATORS.filter((length) => length < longest)]) {
    const merging = mergeAbove(tree, fronts, cut);
    if (merging.cost < best.cost) best = merging;
  }
  return { tree: mergedTree(tree, best.group), cost: best.cost, wholeCost: whole.cost };
}

// Which clique takes each entry of a constraint. Any that holds the entry would do, but the fewer cliques a constraint
// touches, the sparser is the Schur matrix.
import { rowOf, triangle } from '../../problem/packed.js';
import { indexIn } from '../../problem/rows-builder.js';
import type { CliqueTree } from './clique-tree.js';
import type { SparseBlock } from './pattern.js';

/** A constraint with more entries touches many cliques however they are placed. */
const LONGEST_SEARCHED = 64;

/** The entry (row[e], col[e]) of the block goes to clique[e]. */
export interface EntryCliques {
  readonly row: Int32Array;
  readonly col: Int32Array;
  readonly clique: Int32Array;
}

/** Each entry in the first clique that holds it. */
export function placeFirst({ home }: CliqueTree, positions: ArrayLike<number>): EntryCliques {
  const real = triangle(home.length);
  const [row, col, clique] = [0, 1, 2].map(() => new Int32Array(positions.length));
  for (let e = 0; e < positions.length; e++) {
    const p = positions[e] < real ? positions[e] : positions[e] - real;
    row[e] = rowOf(p);
    col[e] = p - triangle(row[e]);
    clique[e] = Math.max(home[row[e]], home[col[e]]);
  }
  return { row, col, clique };
}

/** The latest clique that a constraint needs takes all of its entries that it can, and so on with the rest. */
export function placeRows(tree: CliqueTree, { rows }: SparseBlock): EntryCliques {
  const placement = placeFirst(tree, rows.position);
  const { row, col, clique } = placement;
  for (let r = 0; r < rows.constraints.length; r++) {
    const [first, end] = [rows.start[r], rows.start[r + 1]];
    if (end - first < 2 || end - first > LONGEST_SEARCHED) continue;
    for (let done = tree.cliques.length; ; ) {
      let latest = -1;
      for (let e = first; e < end; e++) if (clique[e] < done) latest = Math.max(latest, clique[e]);
      if (latest < 0) break;
      const { separator } = tree.cliques[latest];
      for (let e = first; e < end; e++) {
        if (clique[e] < latest && holds(separator, row[e]) && holds(separator, col[e])) clique[e] = latest;
      }
      done = latest;
    }
  }
  return placement;
}

function holds(vertices: Int32Array, v: number): boolean {
  return vertices[indexIn(vertices, v)] === v;
}

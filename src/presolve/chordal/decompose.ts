// Chordal decomposition (Fukuda, Kojima, Murota and Nakata, 2001). The data sees only the entries of X in the cliques,
// and those have a PSD completion just if each clique's part is PSD. So each clique becomes a block, with equations
// that tie its separator to its parent's. The Z of the whole block is the sum of the cliques' own.
import { TRAITS } from '../../problem/block-types.js';
import { principalPart } from '../../problem/measures/membership.js';
import { slackOf } from '../../problem/operators.js';
import { fullLength, type PackedBlock, type PackedProblem, packedLength, triangle } from '../../problem/packed.js';
import { indexIn, RowsBuilder } from '../../problem/rows-builder.js';
import type { Solution } from '../../problem/types.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { agreeingParts } from './agree.js';
import { placesIn, ROOT } from './clique-tree.js';
import { complete } from './complete.js';
import { type EntryCliques, placeFirst, placeRows } from './placement.js';
import type { BlockPlan, ChordalPlan } from './plan.js';
import { splitSlack, sumSlack } from './slack.js';

/** Like a `Reduction`, but the way back completes X, and is too expensive to take at each iteration. */
export interface Decomposition {
  readonly problem: PackedProblem;
  reduce(point: Solution): Solution;
  /** A point nearby that meets the ties exactly, and so has on the cliques the errors that it will have once restored. */
  agree(ws: Workspace, point: Solution): Solution;
  restore(ws: Workspace, point: Solution): Solution;
}

/** An entry i ≥ j of a block: its real part, or with `part` 1 its imaginary part. */
type Entry = readonly [block: number, part: number, i: number, j: number];

/** Visits the equations of a block in their order. Each says that two entries, of a clique and of its parent, are equal. */
function forEachTie({ block, tree: { cliques } }: BlockPlan, visit: (own: Entry, parents: Entry) => void): void {
  cliques.forEach((clique, k) => {
    const { parent, separator } = clique;
    if (parent === ROOT) return;
    const [here, there] = [placesIn(clique, separator), placesIn(cliques[parent], separator)];
    for (let part = 0; part < TRAITS[block.type].triangles; part++) {
      for (let p = 0; p < separator.length; p++) {
        for (let q = 0; q <= p - part; q++) visit([k, part, here[p], here[q]], [parent, part, there[p], there[q]]);
      }
    }
  });
}

/** The cliques' blocks, whose ties are the constraints from `firstTie` to `end`. */
function cliqueBlocks(plan: BlockPlan, firstTie: number): { blocks: PackedBlock[]; end: number } {
  const { block, tree } = plan;
  const { rows, costPositions } = block;
  const shapes = tree.cliques.map(({ vertices }) => ({ type: block.type, size: vertices.length }));
  const costs = shapes.map((shape) => new Float64Array(packedLength(shape)));
  const builders = shapes.map((shape) => new RowsBuilder(packedLength(shape), false));
  const packed = (k: number, part: number, i: number, j: number): number =>
    part * triangle(shapes[k].size) + triangle(i) + j;
  const moved = ({ row, col, clique }: EntryCliques, e: number, position: number): number => {
    const { vertices } = tree.cliques[clique[e]];
    const part = Number(position >= triangle(block.size));
    return packed(clique[e], part, indexIn(vertices, row[e]), indexIn(vertices, col[e]));
  };

  // No separator takes any of C, so that the ties' multipliers need not know a point from a ray.
  const ofCost = placeFirst(tree, costPositions);
  for (const [e, p] of costPositions.entries()) costs[ofCost.clique[e]][moved(ofCost, e, p)] = block.cost[p];
  const ofRows = placeRows(tree, block);
  rows.constraints.forEach((constraint, r) => {
    const [first, end] = [rows.start[r], rows.start[r + 1]];
    for (let e = first; e < end; e++) builders[ofRows.clique[e]].add(moved(ofRows, e, rows.position[e]), rows.value[e]);
    for (let e = first; e < end; e++) builders[ofRows.clique[e]].endRow(constraint);
  });
  let end = firstTie;
  const addTie = ([k, part, i, j]: Entry, value: number): void => {
    builders[k].add(packed(k, part, i, j), value);
    builders[k].endRow(end);
  };
  forEachTie(plan, (own, parents) => {
    addTie(own, 1);
    addTie(parents, -1);
    end++;
  });
  return { blocks: shapes.map((shape, k) => ({ ...shape, cost: costs[k], rows: builders[k].finish() })), end };
}

/** The ties' multipliers, which pass each separator's `excess` of C − 𝒜*y over Z on to the parent. */
function tieMultipliers(plan: BlockPlan, excess: readonly Float64Array[]): number[] {
  const ties: (readonly [Entry, Entry])[] = [];
  forEachTie(plan, (own, parents) => ties.push([own, parents]));
  const at = ([k, part, i, j]: Entry): number => {
    const size = plan.tree.cliques[k].vertices.length;
    return (part * size + i) * size + j;
  };
  for (const [own, parents] of ties.toReversed()) excess[parents[0]][at(parents)] += excess[own[0]][at(own)];
  return ties.map(([own]) => excess[own[0]][at(own)]);
}

export function decompose(whole: PackedProblem, { blocks: plans }: ChordalPlan): Decomposition {
  let m = whole.b.length;
  const groups = plans.map((plan, k) => {
    if (!plan) return [whole.blocks[k]];
    const { blocks, end } = cliqueBlocks(plan, m);
    m = end;
    return blocks;
  });
  const padded = (values: Float64Array): Float64Array => {
    const all = new Float64Array(m);
    all.set(values);
    return all;
  };
  const grouped = (parts: readonly Float64Array[]): Float64Array[][] => {
    let end = 0;
    return groups.map(({ length }) => {
      end += length;
      return parts.slice(end - length, end);
    });
  };
  const problem = { ...whole, blocks: groups.flat(), b: padded(whole.b) };
  /** With ties' multipliers that leave no dual residual on a separator. */
  const multipliers = (given: Float64Array, Z: readonly Float64Array[]): Float64Array => {
    const y = padded(given.subarray(0, whole.b.length));
    const excess = grouped(slackOf(problem, y, 0).map((slack, k) => slack.map((value, at) => value - Z[k][at])));
    y.set(
      plans.flatMap((plan, k) => (plan ? tieMultipliers(plan, excess[k]) : [])),
      whole.b.length,
    );
    return y;
  };
  return {
    problem,
    reduce(point: Solution): Solution {
      const X = plans.flatMap((plan, k) =>
        plan
          ? plan.tree.cliques.map(({ vertices }) => principalPart(point.X[k], plan.block.size, Array.from(vertices)))
          : [point.X[k]],
      );
      const Z = plans.flatMap((plan, k) => (plan ? splitSlack(plan.tree, point.Z[k]) : [point.Z[k]]));
      return { X, y: multipliers(point.y, Z), Z };
    },
    agree(ws: Workspace, { X, y, Z }: Solution): Solution {
      const parts = grouped(X);
      return {
        X: plans.flatMap((plan, k) => (plan ? agreeingParts(ws, plan.tree, parts[k]) : parts[k])),
        y: multipliers(y, Z),
        Z,
      };
    },
    restore(ws: Workspace, { X, y, Z }: Solution): Solution {
      const join = (
        parts: readonly Float64Array[],
        fill: (plan: BlockPlan, own: Float64Array[], out: Float64Array) => void,
      ): Float64Array[] =>
        grouped(parts).map((own, k) => {
          const plan = plans[k];
          if (!plan) return own[0];
          const out = new Float64Array(fullLength(plan.block));
          fill(plan, own, out);
          return out;
        });
      return {
        X: join(X, ({ tree }, own, out) => complete(ws, tree, own, out)),
        y: y.slice(0, whole.b.length),
        Z: join(Z, ({ tree }, own, out) => sumSlack(tree, own, out)),
      };
    },
  };
}

// The columns of the free variables are the constraints of (D), and can be nearly dependent in the same way.
import { columnsOf } from '../../problem/columns.js';
import { constraintNorms } from '../../problem/operators.js';
import type { PackedBlock, PackedProblem } from '../../problem/packed.js';
import { RowsBuilder } from '../../problem/rows-builder.js';
import type { Solution } from '../../problem/types.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { dropDependent } from '../dependent.js';
import type { Reduction } from '../reduction.js';

/** A free block with rows for columns, whose cost is to be `cost`. */
function transposed(block: PackedBlock, cost: Float64Array): PackedBlock {
  const { start, constraint, value } = columnsOf(block);
  const builder = new RowsBuilder(cost.length, false);
  for (let j = 0; j < block.size; j++) {
    for (let e = start[j]; e < start[j + 1]; e++) builder.add(constraint[e], value[e]);
    builder.endRow(j);
  }
  return { type: 'free', size: cost.length, cost, rows: builder.finish() };
}

function equationsOf(problem: PackedProblem, k: number): PackedProblem {
  return { ...problem, blocks: [transposed(problem.blocks[k], problem.b)], b: problem.blocks[k].cost };
}

/** Null unless a column was replaced: the elimination of free variables sees to those that depend exactly. */
export function separateFreeColumns(ws: Workspace, problem: PackedProblem, written: PackedProblem): Reduction | null {
  const k = problem.blocks.findIndex(({ type, size }) => type === 'free' && size > 1);
  if (k < 0 || problem.b.length === 0) return null;
  const equations = equationsOf(problem, k);
  const { reduction, ray, hasReplaced } = dropDependent(ws, equations, constraintNorms(equations), () =>
    equationsOf(written, k),
  );
  if (!reduction || ray || !hasReplaced) return null;
  const map =
    (way: 'reduce' | 'restore') =>
    ({ X, y, Z }: Solution): Solution => {
      const free = reduction[way]({ X: [], y: X[k], Z: [] }).y;
      return { X: X.with(k, free), y, Z: Z.with(k, new Float64Array(free.length)) };
    };
  const block = transposed(reduction.problem.blocks[0], reduction.problem.b);
  return {
    problem: { ...problem, blocks: problem.blocks.with(k, block) },
    reduce: map('reduce'),
    restore: map('restore'),
  };
}

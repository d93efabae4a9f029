// Reducing the side that is not reported relaxes the one that is. That keeps its value if it is strictly feasible on the
// face: enough of each round's combination then makes such a point strictly feasible off the face too, at no cost.
import { balanceBlocks } from '../../presolve/balance.js';
import { embedCones } from '../../presolve/embed.js';
import { type ConfinedSide, isCurved } from '../../presolve/faces/lines.js';
import { chain, unchanged } from '../../presolve/reduction.js';
import { depthOn, piecesOf } from '../../problem/measures/pieces.js';
import { applyConstraints, constraintNorms, largestMagnitude, slackOf } from '../../problem/operators.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { Solution } from '../../problem/types.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';

/** With no interior, a point is no deeper in the cone than a modest multiple of its residual. This is well above that. */
const LEAST_DEPTH = 1e4;

/** One side with no objective. The iterations take that to the middle of the feasible set. */
export function withoutObjective(problem: PackedProblem, side: ConfinedSide): PackedProblem {
  if (side === 'dual') return { ...problem, b: problem.b.map(() => 0) };
  return {
    ...problem,
    blocks: problem.blocks.map((block) => ({ ...block, cost: new Float64Array(block.cost.length) })),
  };
}

/** The same in balanced units. */
export function feasibilityProblem(problem: PackedProblem, side: ConfinedSide): PackedProblem {
  const bare = withoutObjective(problem, side);
  const embedded = chain(unchanged(bare), embedCones(bare));
  return chain(embedded, balanceBlocks(embedded.problem)).problem;
}

/** Whether one side of a point is so far inside every curved cone that its residuals cannot matter. */
export function isDeepInside(ws: Workspace, problem: PackedProblem, side: ConfinedSide, { X, y }: Solution): boolean {
  const isPrimal = side === 'primal';
  const point = isPrimal ? X : slackOf(problem, y, 1);
  const norms = constraintNorms(problem);
  const size = point.reduce((most, part) => Math.max(most, largestMagnitude(part)), 0);
  const terms = isPrimal ? 0 : norms.reduce((sum, norm, i) => sum + norm * Math.abs(y[i]), 0);
  let residual = Number.EPSILON * (size + terms);
  if (isPrimal)
    residual += largestMagnitude(
      applyConstraints(problem, X).map((value, i) => (value - problem.b[i]) / (norms[i] || 1)),
    );
  let depth = Number.POSITIVE_INFINITY;
  for (const piece of piecesOf(problem).list) {
    const own = depthOn(ws, problem, piece, point, isPrimal ? 'X' : 'Z');
    if (isCurved(problem.blocks[piece.block])) depth = Math.min(depth, own);
    else residual = Math.max(residual, -own);
  }
  return depth > LEAST_DEPTH * residual;
}

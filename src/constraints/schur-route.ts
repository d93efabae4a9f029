// Settles whether M is sparse or dense, together with the way that free variables go with each.
import type { BorderedElimination } from '../linalg/sparse/elimination.js';
import type { PackedProblem } from '../problem/packed.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import { NullSpaceBasis } from './free/basis.js';
import { NullSpaceProjection } from './free/projection.js';
import type { FreeVariables } from './free/variables.js';
import { chooseSparseSchur, denseSchurBytes } from './schur-pattern.js';

/** A dense M that was not planned for may take this share of the memory that is left. */
const UNPLANNED_SHARE = 0.5;

export function chooseRoute(
  ws: Workspace,
  problem: PackedProblem,
  rowScale: Float64Array,
): { sparseSchur: BorderedElimination | null; free: FreeVariables | null } {
  const sparseSchur = chooseSparseSchur(problem);
  const block = problem.blocks.find(({ type }) => type === 'free');
  if (!block) return { sparseSchur, free: null };
  if (sparseSchur) {
    const free = new NullSpaceProjection(ws, block, rowScale);
    // Elimination bears columns that are twice as many digits nearer to dependent.
    if (free.isAccurate || denseSchurBytes(problem) > UNPLANNED_SHARE * ws.available) return { sparseSchur, free };
  }
  return { sparseSchur: null, free: new NullSpaceBasis(ws, block, rowScale) };
}

// Settles whether M is sparse or dense, together with the way that free variables go with each.
import type { BorderedElimination } from '../linalg/sparse/elimination.js';
import type { PackedProblem } from '../problem/packed.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import { NullSpaceBasis } from './free/basis.js';
import { NullSpaceProjection } from './free/projection.js';
import { chooseSparseSchur, denseSchurBytes } from './schur-pattern.js';

/** A dense M that was not planned for may take this share of the memory that is left. */
const UNPLANNED_SHARE = 0.5;

export interface DenseSchurRoute {
  readonly kind: 'dense';
  readonly free: NullSpaceBasis | null;
}

export interface SparseSchurRoute {
  readonly kind: 'sparse';
  readonly elimination: BorderedElimination;
  readonly free: NullSpaceProjection | null;
}

export type SchurRoute = DenseSchurRoute | SparseSchurRoute;

export function chooseSchurRoute(ws: Workspace, problem: PackedProblem, rowScale: Float64Array): SchurRoute {
  const elimination = chooseSparseSchur(problem);
  const block = problem.blocks.find(({ type }) => type === 'free');
  if (!block) return elimination ? { kind: 'sparse', elimination, free: null } : { kind: 'dense', free: null };
  if (elimination) {
    const free = new NullSpaceProjection(ws, block, rowScale);
    // Elimination bears columns that are twice as many digits nearer to dependent.
    if (free.isAccurate || denseSchurBytes(problem) > UNPLANNED_SHARE * ws.available) {
      return { kind: 'sparse', elimination, free };
    }
  }
  return { kind: 'dense', free: new NullSpaceBasis(ws, block, rowScale) };
}

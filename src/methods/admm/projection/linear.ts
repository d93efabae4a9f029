// The linear rung, in f32: with E = Qᵀ(S − S₀)Q, the minor part moves by Q (Ω ∘ E) Qᵀ. Ω is 1 between two minor
// eigenvalues, 0 between two others, and |λᵢ|/(|λᵢ| + |λⱼ|) between a minor λᵢ and another λⱼ. So only the minor rows of
// E are needed, and the rounding is relative to S − S₀.
import { FLOPS_PER_MOVE, lower, matrix, mirrorLower, transposed } from '../../../linalg/dense/matrix.js';
import { multiplyRoughly } from '../../../linalg/dense/product.js';
import { scale } from '../../../linalg/dense/vector.js';
import { taskCount } from '../../../runtime/wasm/tasks.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import { packLower, unpackLower } from '../layout.js';
import type { Anchor } from './anchor.js';

export function linearFlops({ n, rank, watched }: Anchor): number {
  return 4 * (rank + watched) * n * n;
}

/** The length of E's longest row, from pairs of sums whose first items are the squared lengths. */
function longestRow(sums: ArrayLike<number>, rows: number): number {
  let most = Number.MIN_VALUE;
  for (let i = 0; i < rows; i++) most = Math.max(most, sums[2 * i]);
  return Math.sqrt(most);
}

/**
 * About how far the rung is from Π: ‖E ∘ min(1, e/(|λᵢ| + |λⱼ|))‖, where e is E's longest row. `sums` has a pair for
 * each watched row: its squared length, and its part of that norm's square. Of the other rows only the norm is known,
 * from `distance`, which is ‖S − S₀‖.
 */
export function linearError({ n, sizes, watched }: Anchor, sums: ArrayLike<number>, distance: number): number {
  let [seen, squares] = [0, 0];
  for (let i = 0; i < watched; i++) {
    seen += sums[2 * i];
    squares += sums[2 * i + 1];
  }
  if (watched === n) return Math.sqrt(squares);
  const unseen = Math.max(0, distance ** 2 - seen);
  const longest = Math.max(longestRow(sums, watched), Math.sqrt(unseen / (n - watched)));
  const share = Math.min(1, longest / (sizes[watched] + sizes[(watched + n) >> 1]));
  return Math.sqrt(squares + unseen * share ** 2);
}

/**
 * Replaces `change`, which is S − S₀ and has the norm `distance`, by the minor part of S. Returns the error. If that is
 * not within `allowed`, it stops half way.
 */
export function followLinearly(
  ws: Workspace,
  anchor: Anchor,
  change: Float64Array,
  distance: number,
  allowed: number,
): number {
  const { n, rank, watched, vectors, sizes } = anchor;
  const Q = matrix(vectors, n);
  return ws.scope(() => {
    const [full, half, E, sums] = [n * n, watched * n, watched * n, 2 * watched].map((length) => ws.temp(length));
    unpackLower(ws, change, n, full);
    mirrorLower(ws, full, n);
    multiplyRoughly(ws, matrix(half, watched, n), matrix(vectors, watched, n), matrix(full, n));
    multiplyRoughly(ws, matrix(E, watched, n), matrix(half, watched, n), transposed(Q));
    ws.kernels.measureRows(watched, n, E.byteOffset, sums.byteOffset);
    const [tasks, longest] = [taskCount(ws, FLOPS_PER_MOVE * E.length), longestRow(sums, watched)];
    ws.parallel('weighRows', tasks, tasks, watched, rank, n, E.byteOffset, sizes.byteOffset, longest, sums.byteOffset);
    const error = linearError(anchor, sums, distance);
    if (!(error <= allowed)) return error;
    scale(ws, change, 1, anchor.minorPart);
    if (rank === 0) return error;
    const [minor, moves] = [matrix(vectors, rank, n), matrix(half, rank, n)];
    multiplyRoughly(ws, moves, matrix(E, rank, n), Q);
    multiplyRoughly(ws, lower(matrix(full, n)), transposed(minor), moves);
    multiplyRoughly(ws, lower(matrix(full, n)), transposed(moves), minor, 1, 1);
    packLower(ws, full, n, change, 1);
    return error;
  });
}

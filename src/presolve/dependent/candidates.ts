// Combinations of constraints that nearly vanish, from the pivots of their Gram matrix.
import { chooseSparseSchur } from '../../constraints/schur-pattern.js';
import { pivotedCholesky } from '../../linalg/dense/cholesky.js';
import { lower, matrix, mirrorLower, submatrix } from '../../linalg/dense/matrix.js';
import { solveLowerTransposed } from '../../linalg/dense/triangular.js';
import { isPositiveDefinite } from '../../linalg/packed/cholesky.js';
import { PackedTriangle } from '../../linalg/packed/triangle.js';
import type { Combination } from '../../linalg/sparse/dependence.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { gramOf, suspects } from '../gram.js';
import { entryCount } from './combination.js';
import { SparseSearch } from './sparse-search.js';

/** A pivot of the Gram matrix below this marks a candidate, which is then checked on the data itself. */
export const CANDIDATE_PIVOT = 1e-11;
/** Smaller coefficients are rounding noise. */
export const NOISE = 1e-14;
/** The first look for dependences reads only this many chunks of each dense row. */
const SAMPLED_CHUNKS = 4;
/** Up to this many suspects a dense Gram matrix is quick, and pivoting makes it the surer way. */
const FEW_SUSPECTS = 200;
/** Past this many, the Gram matrix of sparse data is factored as sparse even beside a dense M. */
const MANY_SUSPECTS = 2000;
/** Data is sparse enough for that if its nonzeros are under this share of the Gram matrix's entries. */
const SPARSE_SHARE = 0.02;

/** The Gram matrix of the `chosen` constraints as a square in temporary memory, or null if none is near dependent. */
function nearlySingularGram(
  ws: Workspace,
  problem: PackedProblem,
  norms: Float64Array,
  chosen: number[],
): Float64Array | null {
  const n = chosen.length;
  const packed = PackedTriangle.allocate(ws, n);
  const form = (chunks: number): boolean => gramOf(ws, problem, norms, chosen, packed, chunks);
  // Unpivoted, the factorization is quicker; and if it survives a shift, nothing is near dependent.
  const isClear = (): boolean => {
    for (let i = 0; i < n; i++) packed.setDiagonal(i, packed.get(i, i) - 10 * CANDIDATE_PIVOT);
    return isPositiveDefinite(packed);
  };
  try {
    const isWhole = form(SAMPLED_CHUNKS);
    if (isClear()) return null;
    form(Number.POSITIVE_INFINITY);
    const gram = ws.temp(n * n);
    for (let i = 0; i < n; i++) gram.set(packed.row(i), i * n);
    return !isWhole && isClear() ? null : gram;
  } finally {
    packed.free();
  }
}

/** Combinations of the `chosen` constraints, normalized, that nearly vanish. */
function denseCandidates(ws: Workspace, problem: PackedProblem, norms: Float64Array, chosen: number[]): Combination[] {
  const n = chosen.length;
  const gram = nearlySingularGram(ws, problem, norms, chosen);
  if (!gram) return [];
  mirrorLower(ws, gram, n);
  const pivots = ws.i32(n);
  const rank = pivotedCholesky(ws, gram, n, pivots, CANDIDATE_PIVOT);
  const order = Array.from(pivots, (at) => chosen[at]);
  const basis = lower(submatrix(matrix(gram, n), 0, 0, rank, rank));
  return order.slice(rank).map((dropped, k) => {
    const coefficients = gram.subarray((rank + k) * n, (rank + k) * n + rank);
    solveLowerTransposed(ws, basis, matrix(coefficients, rank, 1));
    const combination = new Map([[dropped, 1]]);
    for (let at = 0; at < rank; at++)
      if (Math.abs(coefficients[at]) > NOISE) combination.set(order[at], -coefficients[at]);
    return combination;
  });
}

/** The weights are those of the constraints divided by `norms`. Temporary memory is left to the caller's scope. */
export function findCandidates(ws: Workspace, problem: PackedProblem, norms: Float64Array): Iterable<Combination> {
  const chosen = suspects(problem, norms);
  if (chosen.length === 0) return [];
  const elimination = chosen.length > FEW_SUSPECTS ? chooseSparseSchur(problem) : null;
  const isWorthAnOrder = chosen.length > MANY_SUSPECTS && entryCount(problem) < SPARSE_SHARE * chosen.length ** 2;
  return elimination || isWorthAnOrder
    ? new SparseSearch(problem, norms, chosen, elimination).candidates(ws)
    : denseCandidates(ws, problem, norms, chosen);
}

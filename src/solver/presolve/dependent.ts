// Drops constraints that are empty or that follow from others. Where b does not follow in the same way, the dependence
// proves (P) infeasible.
import { cholesky, pivotedCholesky } from '../../linalg/cholesky.js';
import { lower, matrix, mirrorLower, submatrix } from '../../linalg/matrix.js';
import { solveLowerTransposed } from '../../linalg/triangular.js';
import type { Workspace } from '../../linalg/workspace.js';
import { combineConstraints, dotProduct, largestMagnitude } from '../../problem/operators.js';
import { forEachEntry, isMatrix, type PackedBlock, type PackedProblem, packedLength } from '../../problem/packed.js';
import { RowsBuilder } from '../../problem/rows-builder.js';
import { gramOf, suspects } from './gram.js';
import type { Reduction } from './reduction.js';

/** A pivot of the Gram matrix below this marks a candidate, which is then checked on the data itself. */
const CANDIDATE_PIVOT = 1e-11;
/** What may be left of a combination of constraints, relative to the size of its terms, for it to count as zero. */
const VANISHES = 1e-13;
/** Smaller coefficients are rounding noise. */
const NOISE = 1e-14;

/** Σ weights[k] A[constraints[k]] = 0, where the first constraint is the one to drop and has the weight 1. */
interface Dependence {
  readonly constraints: number[];
  readonly weights: number[];
}

function asVector({ constraints, weights }: Dependence, m: number): Float64Array {
  const y = new Float64Array(m);
  for (const [k, i] of constraints.entries()) y[i] = weights[k];
  return y;
}

function vanishes(problem: PackedProblem, norms: Float64Array, dependence: Dependence): boolean {
  const left = combineConstraints(problem, asVector(dependence, norms.length)).reduce(
    (sum, part) => sum + dotProduct(part, part),
    0,
  );
  const size = dependence.constraints.reduce((sum, i, k) => sum + Math.abs(dependence.weights[k]) * norms[i], 0);
  return Math.sqrt(left) <= VANISHES * size;
}

function findDependences(ws: Workspace, problem: PackedProblem, norms: Float64Array): Dependence[] {
  const chosen = suspects(problem, norms);
  const n = chosen.length;
  if (n === 0) return [];
  const [gram, factor] = [ws.temp(n * n), ws.temp(n * n)];
  gramOf(ws, problem, norms, chosen, gram);
  // Unpivoted, the factorization is quicker; and if it survives a shift, nothing is near dependent.
  factor.set(gram);
  for (let i = 0; i < n; i++) factor[i * n + i] -= 10 * CANDIDATE_PIVOT;
  if (cholesky(ws, factor, n)) return [];
  mirrorLower(ws, gram, n);
  const pivots = ws.i32(n);
  const rank = pivotedCholesky(ws, gram, n, pivots, CANDIDATE_PIVOT);
  const order = Array.from(pivots, (at) => chosen[at]);
  const basis = lower(submatrix(matrix(gram, n), 0, 0, rank, rank));
  return order.slice(rank).flatMap((dropped, k): Dependence[] => {
    const coefficients = gram.subarray((rank + k) * n, (rank + k) * n + rank);
    solveLowerTransposed(ws, basis, matrix(coefficients, rank, 1));
    const used = Array.from(coefficients.keys()).filter((at) => Math.abs(coefficients[at]) > NOISE);
    const dependence = {
      constraints: [dropped, ...used.map((at) => order[at])],
      weights: [1, ...used.map((at) => (-coefficients[at] * norms[dropped]) / norms[order[at]])],
    };
    return vanishes(problem, norms, dependence) ? [dependence] : [];
  });
}

function keepRows(block: PackedBlock, place: Int32Array): PackedBlock {
  const { rows } = block;
  const builder = new RowsBuilder(packedLength(block), isMatrix(block));
  rows.constraints.forEach((i, r) => {
    if (place[i] < 0) return;
    if (rows.kind === 'dense') return builder.addWhole(place[i], rows.values[r]);
    forEachEntry(rows, r, (position, value) => builder.add(position, value));
    builder.endRow(place[i]);
  });
  return { ...block, rows: builder.finish() };
}

function drop(problem: PackedProblem, dependences: Dependence[], kept: number[]): Reduction {
  const m = problem.b.length;
  const place = new Int32Array(m).fill(-1);
  for (const [at, i] of kept.entries()) place[i] = at;
  return {
    problem: {
      ...problem,
      blocks: problem.blocks.map((block) => keepRows(block, place)),
      b: Float64Array.from(kept, (i) => problem.b[i]),
    },
    reduce(point) {
      const y = point.y.slice();
      for (const { constraints, weights } of dependences) {
        for (const [k, i] of constraints.entries()) y[i] -= point.y[constraints[0]] * weights[k];
      }
      return { ...point, y: Float64Array.from(kept, (i) => y[i]) };
    },
    restore: (point) => ({ ...point, y: Float64Array.from(place, (at) => (at < 0 ? 0 : point.y[at])) }),
  };
}

/** The y with 𝒜*y = 0 and bᵀy = 1 from the dependence that b breaks most, if it breaks any by more than rounding. */
function contradiction({ b }: PackedProblem, norms: Float64Array, dependences: Dependence[]): Float64Array | null {
  const sizeOfX = b.reduce((most, value, i) => (norms[i] > 0 ? Math.max(most, Math.abs(value) / norms[i]) : most), 0);
  const sizeOfB = largestMagnitude(b);
  let ray: Float64Array | null = null;
  let worst = 10 * VANISHES;
  for (const dependence of dependences) {
    const { constraints, weights } = dependence;
    const excess = constraints.reduce((sum, i, k) => sum + weights[k] * b[i], 0);
    const size = constraints.reduce((sum, i, k) => sum + Math.abs(weights[k]) * norms[i] * sizeOfX, 0) || sizeOfB;
    if (Math.abs(excess) <= worst * size) continue;
    worst = Math.abs(excess) / size;
    ray = asVector(dependence, b.length).map((value) => value / excess);
  }
  return ray;
}

export interface Independent {
  readonly reduction: Reduction | null;
  /** The norms of the constraints that are left. */
  readonly norms: Float64Array;
  /** A candidate certificate that (P) is infeasible, for the problem as given. */
  readonly ray: Float64Array | null;
}

export function dropDependent(ws: Workspace, problem: PackedProblem, norms: Float64Array): Independent {
  const empty = Array.from(norms.keys()).filter((i) => norms[i] === 0);
  const dependences = [
    ...empty.map((i) => ({ constraints: [i], weights: [1] })),
    ...ws.scope(() => findDependences(ws, problem, norms)),
  ];
  if (dependences.length === 0) return { reduction: null, norms, ray: null };
  const dropped = new Set(dependences.map(({ constraints }) => constraints[0]));
  const kept = Array.from(norms.keys()).filter((i) => !dropped.has(i));
  return {
    reduction: drop(problem, dependences, kept),
    norms: Float64Array.from(kept, (i) => norms[i]),
    ray: contradiction(problem, norms, dependences),
  };
}

// Drops constraints that are empty or that follow from others. Where b does not follow in the same way, the dependence
// proves (P) infeasible.

import { chooseSparseSchur } from '../constraints/schur-pattern.js';
import { pivotedCholesky } from '../linalg/dense/cholesky.js';
import { lower, matrix, mirrorLower, submatrix } from '../linalg/dense/matrix.js';
import { solveLowerTransposed } from '../linalg/dense/triangular.js';
import { dotProduct } from '../linalg/dense/vector.js';
import { isPositiveDefinite } from '../linalg/packed/cholesky.js';
import { PackedTriangle } from '../linalg/packed/triangle.js';
import type { Combination } from '../linalg/sparse/dependence.js';
import { forEachExpanded, keepRows } from '../problem/factors.js';
import { combineConstraints, largestMagnitude } from '../problem/operators.js';
import type { PackedProblem } from '../problem/packed.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import { gramOf, suspects } from './gram.js';
import type { Reduction } from './reduction.js';
import { SparseSearch } from './sparse-dependent.js';

/** A pivot of the Gram matrix below this marks a candidate, which is then checked on the data itself. */
const CANDIDATE_PIVOT = 1e-11;
/** What may be left of a combination of constraints, relative to the size of its terms, for it to count as zero. */
const VANISHES = 1e-13;
/** Smaller coefficients are rounding noise. */
const NOISE = 1e-14;
/**
 * Data that was printed to about eight digits leaves a dependence true only to this, entry by entry. Kept, such a
 * constraint would add a condition made of rounding errors, and move the optimum by any amount.
 */
const ROUNDED = 1e-7;
/** The first look for dependences reads only this many chunks of each dense row. */
const SAMPLED_CHUNKS = 4;
/** Up to this many suspects a dense Gram matrix is quick, and pivoting makes it the surer way. */
const FEW_SUSPECTS = 200;
/** Past this many, the Gram matrix of sparse data is factored as sparse even beside a dense M. */
const MANY_SUSPECTS = 2000;
/** Data is sparse enough for that if its nonzeros are under this share of the Gram matrix's entries. */
const SPARSE_SHARE = 0.02;

/** Σ weights[k] A[constraints[k]] = 0, where the first constraint is the one to drop and has the weight 1. */
interface Dependence {
  readonly constraints: number[];
  readonly weights: number[];
  /** Whether the sum is zero only to `ROUNDED`. */
  readonly isRounded?: boolean;
}

function asVector({ constraints, weights }: Dependence, m: number): Float64Array {
  const y = new Float64Array(m);
  for (const [k, i] of constraints.entries()) y[i] = weights[k];
  return y;
}

function termSizes({ constraints, weights }: Dependence, norms: Float64Array): number[] {
  return constraints.map((i, k) => Math.abs(weights[k]) * norms[i]);
}

/** A `search` reads only the constraints in question. Without one, each check is a pass over all the data. */
function vanishes(problem: PackedProblem, norms: Float64Array, dependence: Dependence, search?: SparseSearch): boolean {
  const { constraints, weights } = dependence;
  const parts = search
    ? [Float64Array.from(search.entriesOf(constraints, weights).sums)]
    : combineConstraints(problem, asVector(dependence, norms.length));
  const left = parts.reduce((sum, part) => sum + dotProduct(part, part), 0);
  return Math.sqrt(left) <= VANISHES * termSizes(dependence, norms).reduce((sum, size) => sum + size, 0);
}

function vanishesEntrywise(
  problem: PackedProblem,
  norms: Float64Array,
  dependence: Dependence,
  search?: SparseSearch,
): boolean {
  const largestTerm = termSizes(dependence, norms).reduce((most, size) => Math.max(most, size), 0);
  if (search) {
    const { sums, sizes } = search.entriesOf(dependence.constraints, dependence.weights);
    return sums.every((sum, at) => Math.abs(sum) <= ROUNDED * largestTerm * sizes[at]);
  }
  const y = asVector(dependence, norms.length);
  return combineConstraints(problem, y).every((sum, k) => {
    const { rows } = problem.blocks[k];
    const left = sum.map(Math.abs);
    rows.constraints.forEach((i, r) => {
      if (y[i] === 0) return;
      forEachExpanded(problem.blocks[k], r, (position, value) => {
        left[position] -= (ROUNDED * largestTerm * Math.abs(value)) / norms[i];
      });
    });
    return left.every((value) => value <= 0);
  });
}

/** How far b is from following a dependence: as it is, and relative to what the terms could be. */
type Misfit = (dependence: Dependence) => [number, number];

function misfitOf(b: Float64Array, norms: Float64Array): Misfit {
  const sizeOfX = b.reduce((most, value, i) => (norms[i] > 0 ? Math.max(most, Math.abs(value) / norms[i]) : most), 0);
  const sizeOfB = Math.min(1, largestMagnitude(b)) || 1;
  return ({ constraints, weights }) => {
    const excess = constraints.reduce((sum, i, k) => sum + weights[k] * b[i], 0);
    const size = constraints.reduce((sum, i, k) => sum + Math.abs(weights[k]) * norms[i] * sizeOfX, 0);
    return [excess, Math.abs(excess) / (size || sizeOfB)];
  };
}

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

function isSparseBeside({ blocks }: PackedProblem, order: number): boolean {
  const nonzeros = blocks.reduce(
    (sum, { rows }) => sum + (rows.kind === 'sparse' ? rows.value.length : Number.POSITIVE_INFINITY),
    0,
  );
  return nonzeros < SPARSE_SHARE * order ** 2;
}

function findDependences(ws: Workspace, problem: PackedProblem, norms: Float64Array): Dependence[] {
  const chosen = suspects(problem, norms);
  if (chosen.length === 0) return [];
  const elimination = chosen.length > FEW_SUSPECTS ? chooseSparseSchur(problem) : null;
  const isWorthAnOrder = chosen.length > MANY_SUSPECTS && isSparseBeside(problem, chosen.length);
  const search = elimination || isWorthAnOrder ? new SparseSearch(problem, norms, chosen) : undefined;
  const candidates = search?.candidates(ws, elimination) ?? denseCandidates(ws, problem, norms, chosen);
  const local = search?.isWhole ? search : undefined;
  const misfit = misfitOf(problem.b, norms);
  const found: Dependence[] = [];
  for (const combination of candidates) {
    const [dropped] = combination.keys();
    const without = (noise: number): Dependence => {
      const [constraints, weights]: number[][] = [[], []];
      combination.forEach((weight, i) => {
        if (Math.abs(weight) <= noise) return;
        constraints.push(i);
        weights.push((weight * norms[dropped]) / norms[i]);
      });
      return { constraints, weights };
    };
    const exact = without(NOISE);
    if (vanishes(problem, norms, exact, local)) found.push(exact);
    else {
      const rounded = { ...without(ROUNDED), isRounded: true };
      if (misfit(rounded)[1] <= ROUNDED && vanishesEntrywise(problem, norms, rounded, local)) found.push(rounded);
    }
  }
  return found;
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
  let broken: Dependence | undefined;
  let worst = 10 * VANISHES;
  const misfit = misfitOf(b, norms);
  for (const dependence of dependences) {
    const [, relative] = misfit(dependence);
    if (dependence.isRounded || relative <= worst) continue;
    worst = relative;
    broken = dependence;
  }
  if (!broken) return null;
  const [excess] = misfit(broken);
  return asVector(broken, b.length).map((value) => value / excess);
}

function roundingWarnings(dependences: Dependence[]): string[] {
  const rounded = dependences.filter(({ isRounded }) => isRounded).map(({ constraints }) => constraints[0]);
  if (rounded.length === 0) return [];
  const which = `A[${rounded[0]}]${rounded.length > 1 ? ` and ${rounded.length - 1} more` : ''}`;
  return [`Constraints that follow from others to seven digits or more were taken to follow exactly: ${which}.`];
}

export interface Independent {
  readonly reduction: Reduction | null;
  /** The norms of the constraints that are left. */
  readonly norms: Float64Array;
  /** A candidate certificate that (P) is infeasible, for the problem as given. */
  readonly ray: Float64Array | null;
  readonly warnings: string[];
}

export function dropDependent(ws: Workspace, problem: PackedProblem, norms: Float64Array): Independent {
  const empty = Array.from(norms.keys()).filter((i) => norms[i] === 0);
  const dependences = [
    ...empty.map((i) => ({ constraints: [i], weights: [1] })),
    ...ws.scope(() => findDependences(ws, problem, norms)),
  ];
  if (dependences.length === 0) return { reduction: null, norms, ray: null, warnings: [] };
  const dropped = new Set(dependences.map(({ constraints }) => constraints[0]));
  const kept = Array.from(norms.keys()).filter((i) => !dropped.has(i));
  return {
    reduction: drop(problem, dependences, kept),
    norms: Float64Array.from(kept, (i) => norms[i]),
    ray: contradiction(problem, norms, dependences),
    warnings: roundingWarnings(dependences),
  };
}

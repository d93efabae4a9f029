// How far a large matrix is from being positive semidefinite, where its sparsity or its low rank shows that cheaply.
// Each test bounds max(0, −λmin) to within 1% or within rounding, and is undefined if the matrix lacks its structure.
import { distanceFromGram, partialCholesky, type SymmetricRows } from '../../linalg/dense/low-rank.js';
import { copyToWorkspace, SparseCholesky } from '../../linalg/sparse/cholesky.js';
import { eliminationCost, planElimination } from '../../linalg/sparse/elimination.js';
import { ListsBuilder } from '../../linalg/sparse/lists.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { Block } from '../types.js';

/** An eigenvalue is not computed more closely than this share of the matrix's norm, so a bound that small serves as well. */
export const EIGENVALUE_ROUNDING: number = 64 * Number.EPSILON;
/** From this order on, a matrix is worth looking at before it is factored, and its eigenvalues are worth avoiding. */
export const LARGE_ORDER = 256;
/** With more than this share of nonzeros, a factor fills in completely. */
const MOST_NONZEROS = 0.02;
/** Looking for a rank of up to this share of the order costs a part of a full factorization. */
const MOST_RANK = 1 / 16;
/** Bisection brackets a negative eigenvalue this closely, and gives the outer end. */
const BRACKET = 1.01;

/** A matrix block of a point. A Hermitian one reads as [[Re, −Im], [Im, Re]], which has each of its eigenvalues twice. */
export function realForm({ type, size: n }: Block, full: Float64Array): SymmetricRows {
  const diagonal = (i: number): number => full[(i % n) * (n + 1)];
  const part = (base: number, i: number): Float64Array => full.subarray(base + i * n, base + (i + 1) * n);
  if (type !== 'hermitian') return { order: n, diagonal, row: (i) => part(0, i) };
  const out = new Float64Array(2 * n);
  function row(i: number): Float64Array {
    const [imaginary, isUpper] = [part(n * n, i % n), i < n];
    out.set(part(0, i % n), isUpper ? 0 : n);
    for (let j = 0; j < n; j++) out[isUpper ? n + j : j] = isUpper ? -imaginary[j] : imaginary[j];
    return out;
  }
  return { order: 2 * n, diagonal, row };
}

/** Each diagonal entry and then each nonzero below it, as a triangle among one or two nodes. Null if there are many. */
function sparseEntries(a: SymmetricRows): { start: number[]; index: number[]; triangles: number[] } | null {
  const { order: n } = a;
  const index = Array.from({ length: n }, (_, i) => i);
  const [start, triangles] = [[...index, n], index.map(a.diagonal)];
  for (let i = 1; i < n; i++) {
    const row = a.row(i);
    for (let j = 0; j < i; j++) {
      if (row[j] === 0) continue;
      start.push(index.push(j, i));
      triangles.push(0, row[j], 0);
    }
    if (start.length - n > (MOST_NONZEROS * n * n) / 2) return null;
  }
  return { start, index, triangles };
}

/** With `isSigned` it bounds −λmin itself, which is negative inside the cone. */
export function sparseViolation(ws: Workspace, a: SymmetricRows, isSigned = false): number | undefined {
  const { order } = a;
  const found = sparseEntries(a);
  if (!found) return undefined;
  const size = Math.sqrt(found.triangles.reduce((sum, value) => sum + 2 * value * value, 0));
  if (!(size > 0 && Number.isFinite(size))) return undefined;
  const cliques = { start: Int32Array.from(found.start), index: Int32Array.from(found.index) };
  const elimination = planElimination({ order, cliques, borders: new ListsBuilder().finish() });
  if (eliminationCost(elimination) > order ** 3 / 3) return undefined;
  const factor = new SparseCholesky(ws, { ...elimination, longest: order });
  const lists = { start: copyToWorkspace(ws, cliques.start), index: copyToWorkspace(ws, cliques.index) };
  const triangles = ws.f64(found.triangles.length);
  const isDefinite = (shift: number): boolean => {
    triangles.set(found.triangles);
    for (let i = 0; i < order; i++) triangles[i] += shift;
    factor.clear();
    factor.addTriangles(lists, triangles);
    factor.finish(0);
    return factor.factor(0) > 0;
  };
  try {
    const sign = isDefinite(0) ? -1 : 1;
    if (sign < 0 && !isSigned) return 0;
    const isPast = (shift: number): boolean => isDefinite(sign * shift) === sign > 0;
    let [inner, outer] = [Number.EPSILON * size, BRACKET * size];
    if (isPast(inner)) return sign > 0 ? inner : 0;
    while (outer > BRACKET * inner) {
      const middle = Math.sqrt(inner) * Math.sqrt(outer);
      if (isPast(middle)) outer = middle;
      else inner = middle;
    }
    return sign > 0 ? outer : -inner;
  } finally {
    factor.free();
    ws.free(lists.start, lists.index, triangles);
  }
}

/** An optimal X that is unique has a rank under √(2m), and a completed one that of its largest clique. */
export function lowRankViolation(ws: Workspace, a: SymmetricRows, mostRank: number = MOST_RANK): number | undefined {
  const { columns, isWhole } = partialCholesky(a, Math.max(2 * Math.sqrt(a.order), mostRank * a.order));
  if (!isWhole || columns.length === 0) return undefined;
  const [distance, size] = distanceFromGram(ws, a, columns);
  return size > 0 && Number.isFinite(size) && distance <= EIGENVALUE_ROUNDING * size ? distance : undefined;
}

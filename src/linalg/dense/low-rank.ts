// Finds out whether a large symmetric matrix is a Gram matrix of low rank, with no copy of it and in n² × rank flops.
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { matrix, submatrix, transposed } from './matrix.js';
import { multiply } from './product.js';

/** A pivot below this share of the first is rounding. */
const LEAST_PIVOT = 16 * Number.EPSILON;
const PANEL = 128;

/** A symmetric matrix that is read a row at a time. */
export interface SymmetricRows {
  readonly order: number;
  /** It may be overwritten by the next call. */
  row(i: number): Float64Array;
  diagonal(i: number): number;
}

/** At most `most` columns of a pivoted Cholesky factor, and whether they leave only rounding on the diagonal. */
export function partialCholesky(a: SymmetricRows, most: number): { columns: Float64Array[]; isWhole: boolean } {
  const { order: n } = a;
  const left = Float64Array.from({ length: n }, (_, i) => a.diagonal(i));
  const floor = LEAST_PIVOT * left.reduce((largest, value) => Math.max(largest, value), 0);
  const columns: Float64Array[] = [];
  for (;;) {
    let p = 0;
    for (let i = 1; i < n; i++) if (left[i] > left[p]) p = i;
    const isWhole = !(left[p] > floor);
    if (isWhole || columns.length >= most) return { columns, isWhole };
    const column = a.row(p).slice();
    for (const earlier of columns) {
      const factor = earlier[p];
      for (let i = 0; i < n; i++) column[i] -= factor * earlier[i];
    }
    const root = Math.sqrt(left[p]);
    for (let i = 0; i < n; i++) {
      column[i] /= root;
      left[i] -= column[i] * column[i];
    }
    left[p] = 0;
    columns.push(column);
  }
}

/** The Frobenius norms of a − L Lᵀ, for L with these columns, and of a. No eigenvalue of a is below minus the first. */
export function distanceFromGram(ws: Workspace, a: SymmetricRows, columns: readonly Float64Array[]): [number, number] {
  const { order: n } = a;
  const rank = columns.length;
  return ws.scope(() => {
    const [entries, panel] = [ws.temp(rank * n), ws.temp(PANEL * n)];
    for (const [j, column] of columns.entries()) entries.set(column, j * n);
    const factor = transposed(matrix(entries, rank, n));
    let [missed, whole] = [0, 0];
    for (let top = 0; top < n; top += PANEL) {
      const end = Math.min(n, top + PANEL);
      const [rows, before] = [submatrix(factor, top, 0, end - top, rank), submatrix(factor, 0, 0, end, rank)];
      multiply(ws, matrix(panel, end - top, end), rows, transposed(before));
      for (let i = top; i < end; i++) {
        const [row, base] = [a.row(i), (i - top) * end];
        for (let j = 0; j <= i; j++) {
          const copies = j < i ? 2 : 1;
          const difference = row[j] - panel[base + j];
          missed += copies * difference * difference;
          whole += copies * row[j] * row[j];
        }
      }
    }
    return [Math.sqrt(missed), Math.sqrt(whole)];
  });
}

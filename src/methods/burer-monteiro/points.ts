// Between the factor R on the spheres and the caller's X, y and Z.
import { partialCholesky } from '../../linalg/dense/low-rank.js';
import { matrix, submatrix, transposed } from '../../linalg/dense/matrix.js';
import { multiply } from '../../linalg/dense/product.js';
import { realForm } from '../../problem/measures/semidefinite.js';
import { slackOf } from '../../problem/operators.js';
import { fullLength, isMatrix, type PackedBlock, type PackedProblem } from '../../problem/packed.js';
import type { Solution } from '../../problem/types.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { Multipliers, Spheres } from './spheres.js';
import { type DiagonalStructure, ROLE } from './structure.js';

/** X is multiplied out this many rows at a time, so the workspace never holds it. */
const PANEL = 128;

/** (P + iQ)(P + iQ)ᴴ for the rows of one block, where a real block has no Q. It is Hermitian to the last bit. */
function gramOf(ws: Workspace, block: PackedBlock, r: Float64Array, width: number): Float64Array {
  const { size: n, type } = block;
  const x = new Float64Array(fullLength(block));
  const all = matrix(r, r.length / width, width);
  // Each term of a part is its sign, and which halves of the rows it multiplies.
  // biome-ignore format: one line a part
  const parts = type === 'hermitian' ? [[[1, 0, 0], [1, n, n]], [[1, n, 0], [-1, 0, n]]] : [[[1, 0, 0]]];
  ws.scope(() => {
    const panel = ws.temp(Math.min(n, PANEL) * n);
    for (const [part, terms] of parts.entries()) {
      const [out, mirror] = [x.subarray(part * n * n), part === 0 ? 1 : -1];
      for (let top = 0; top < n; top += PANEL) {
        const end = Math.min(n, top + PANEL);
        for (const [k, [sign, left, right]] of terms.entries()) {
          const [p, q] = [submatrix(all, left + top, 0, end - top, width), submatrix(all, right, 0, end, width)];
          multiply(ws, matrix(panel, end - top, end), p, transposed(q), sign, k);
        }
        for (let i = top; i < end; i++) out.set(panel.subarray((i - top) * end, (i - top) * end + i + 1 - part), i * n);
        for (let j = 0; j < end; j++) {
          for (let i = Math.max(top, j + 1); i < end; i++) out[j * n + i] = mirror * panel[(i - top) * end + j];
        }
      }
    }
  });
  return x;
}

export class Points {
  constructor(
    private readonly ws: Workspace,
    private readonly problem: PackedProblem,
    private readonly structure: DiagonalStructure,
    private readonly spheres: Spheres,
  ) {}

  restore(r: Float64Array, { upper, lower }: Multipliers): Solution {
    const { ws, problem, spheres } = this;
    const { firstRow, role, sphereOf } = this.structure;
    const width = r.length / role.length;
    const y = new Float64Array(problem.b.length);
    for (const [c, { constraint, lower: bound }] of this.structure.spheres.entries()) {
      y[constraint] = (upper[c] * spheres.sizes[c]) / problem.b[constraint];
      if (bound) y[bound.constraint] = (lower[c] * spheres.sizes[c]) / bound.divisor;
    }
    const squares = Float64Array.from(role, (_, i) =>
      r.subarray(i * width, (i + 1) * width).reduce((sum, value) => sum + value * value, 0),
    );
    // An idle slack is what its bound leaves.
    for (const [i, c] of sphereOf.entries()) {
      const bound = this.structure.spheres[c].lower;
      if (bound && role[i] === ROLE.bounded && role[bound.surplusRow] === ROLE.idle)
        squares[bound.surplusRow] = (squares[bound.surplusRow] || -bound.share * spheres.sizes[c]) + squares[i];
    }
    const X = problem.blocks.map((block, k) => {
      const [first, end] = [firstRow[k], firstRow[k + 1]];
      if (!isMatrix(block)) return squares.slice(first, end).map((square, i) => square * spheres.unit[first + i] ** 2);
      return ws.scope(() => {
        const own = ws.temp((end - first) * width);
        for (let e = 0; e < own.length; e++)
          own[e] = r[first * width + e] * spheres.unit[first + Math.floor(e / width)];
        return gramOf(ws, block, own, width);
      });
    });
    return { X, y, Z: slackOf(problem, y, 1) };
  }

  /** Adds to `r` the leading columns of a factor of X. */
  addGuess(r: Float64Array, X: readonly Float64Array[]): void {
    const { firstRow } = this.structure;
    const { unit } = this.spheres;
    const width = r.length / unit.length;
    for (const [k, block] of this.problem.blocks.entries()) {
      const first = firstRow[k];
      // The real form of a Hermitian matrix has each diagonal entry twice.
      const share = block.type === 'hermitian' ? Math.SQRT1_2 : 1;
      const columns = isMatrix(block)
        ? partialCholesky(realForm(block, X[k]), width).columns
        : [X[k].map((value) => Math.sqrt(Math.max(0, value)))];
      for (const [j, column] of columns.entries()) {
        for (const [i, value] of column.entries()) r[(first + i) * width + j] += (share * value) / unit[first + i];
      }
    }
  }
}

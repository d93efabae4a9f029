// Z = C − 𝒜*y on the stacked rows, as an operator on tall matrices.
import { matrix, mirrorLower, submatrix } from '../../linalg/dense/matrix.js';
import { multiply } from '../../linalg/dense/product.js';
import { isMatrix, type PackedBlock, type PackedProblem, triangle } from '../../problem/packed.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { DiagonalStructure } from './structure.js';

/** A multiply-add that goes by an index, or streams through memory, takes as long as this many in a dense product. */
export const STREAMED = 5;
/** The rows in one task. */
const BAND = 256;

/** The nonzeros off the diagonal of a block's real form, in both triangles. */
function offDiagonalCount(block: PackedBlock): number {
  if (!isMatrix(block)) return 0;
  const { cost, size, type } = block;
  let count = 0;
  for (let p = 0; p < cost.length; p++) if (cost[p] !== 0) count++;
  for (let i = 1; i <= size; i++) if (cost[triangle(i) - 1] !== 0) count--;
  return (type === 'hermitian' ? 4 : 2) * count;
}

export interface SlackShape {
  /** Which blocks are multiplied as dense matrices. */
  readonly isDense: readonly boolean[];
  /** The entries that those have, and the nonzeros of the others. */
  readonly denseEntries: number;
  readonly nonzeros: number;
}

export function slackShape({ blocks }: PackedProblem, { firstRow }: DiagonalStructure): SlackShape {
  let [denseEntries, nonzeros] = [0, firstRow[blocks.length]];
  const isDense = blocks.map((block, k) => {
    const [count, entries] = [offDiagonalCount(block), (firstRow[k + 1] - firstRow[k]) ** 2];
    const isFull = STREAMED * count > entries + BAND ** 2;
    if (isFull) denseEntries += entries;
    else nonzeros += count;
    return isFull;
  });
  return { isDense, denseEntries, nonzeros };
}

/** Visits the nonzeros below the diagonal of a block's real form [[Re, −Im], [Im, Re]]. */
function forEachBelow(block: PackedBlock, visit: (i: number, j: number, value: number) => void): void {
  const { size: n, cost, type } = block;
  const imaginary = type === 'hermitian' ? triangle(n) : 0;
  for (let i = 1; i < n && isMatrix(block); i++) {
    const first = triangle(i);
    for (let j = 0; j < i; j++) {
      const value = cost[first + j];
      if (value === 0) continue;
      visit(i, j, value);
      if (imaginary) visit(n + i, n + j, value);
    }
    for (let j = 0; imaginary && j < i; j++) {
      const value = cost[imaginary + first + j];
      if (value === 0) continue;
      visit(n + i, j, value);
      visit(n + j, i, -value);
    }
  }
}

function diagonalOf({ blocks }: PackedProblem, { firstRow }: DiagonalStructure): Float64Array {
  const diagonal = new Float64Array(firstRow[blocks.length]);
  for (const [k, block] of blocks.entries()) {
    for (let row = firstRow[k]; row < firstRow[k + 1]; row++) {
      const i = (row - firstRow[k]) % block.size;
      diagonal[row] = block.cost[isMatrix(block) ? triangle(i) + i : i];
    }
  }
  return diagonal;
}

/** For each unit sphere, about the size of Z on its rows: that of C off the diagonal, and the spread of its diagonal. */
export function sphereSizes(problem: PackedProblem, structure: DiagonalStructure): Float64Array {
  const { firstRow, sphereOf, unit, spheres } = structure;
  const lengths = new Float64Array(unit.length);
  for (const [k, block] of problem.blocks.entries()) {
    const first = firstRow[k];
    forEachBelow(block, (i, j, value) => {
      const square = (value * unit[first + i] * unit[first + j]) ** 2;
      lengths[first + i] += square;
      lengths[first + j] += square;
    });
  }
  const diagonal = diagonalOf(problem, structure).map((value, i) => value * unit[i] ** 2);
  const least = new Float64Array(spheres.length).fill(Number.POSITIVE_INFINITY);
  for (const [i, c] of sphereOf.entries()) least[c] = Math.min(least[c], diagonal[i]);
  const sizes = new Float64Array(spheres.length);
  for (const [i, c] of sphereOf.entries())
    sizes[c] = Math.max(sizes[c], Math.sqrt(lengths[i]) + diagonal[i] - least[c]);
  // A sphere on which the objective is constant still needs a size.
  const smallest = sizes.reduce((bound, size) => (size > 0 ? Math.min(bound, size) : bound), Number.POSITIVE_INFINITY);
  return sizes.map((size) => size || (Number.isFinite(smallest) ? smallest : 1));
}

export class SlackOperator {
  readonly n: number;
  /** Those of the last product with the rows of its second argument. */
  readonly dots: Float64Array;
  /** What the products so far have taken, in flops of a dense product. */
  work = 0;
  /** Each row starts with its diagonal entry. */
  private readonly rows: { start: Int32Array; column: Int32Array; value: Float64Array };
  private readonly dense: { first: number; order: number; entries: Float64Array }[] = [];
  private readonly sums: Float64Array;

  /** It starts as C, with each row and column multiplied by its `unit`. */
  constructor(
    readonly ws: Workspace,
    problem: PackedProblem,
    structure: DiagonalStructure,
    private readonly shape: SlackShape,
    unit: Float64Array,
  ) {
    const { firstRow } = structure;
    const n = unit.length;
    this.n = n;
    [this.dots, this.sums] = [ws.f64(n), ws.f64(Math.ceil(n / BAND))];
    const [start, column, value] = [ws.i32(n + 1), ws.i32(shape.nonzeros), ws.f64(shape.nonzeros)];
    this.rows = { start, column, value };
    const forEachSparse = (visit: (i: number, j: number, entry: number) => void): void => {
      for (const [k, block] of problem.blocks.entries()) {
        const first = firstRow[k];
        if (!shape.isDense[k]) forEachBelow(block, (i, j, entry) => visit(first + i, first + j, entry));
      }
    };
    const next = new Int32Array(n);
    forEachSparse((i, j) => {
      next[i]++;
      next[j]++;
    });
    const append = (i: number, j: number, entry: number): void => {
      column[next[i]] = j;
      value[next[i]++] = entry * (unit[i] * unit[j]);
    };
    for (const [i, entry] of diagonalOf(problem, structure).entries()) {
      start[i + 1] = start[i] + 1 + next[i];
      next[i] = start[i];
      append(i, i, entry);
    }
    forEachSparse((i, j, entry) => {
      append(i, j, entry);
      append(j, i, entry);
    });
    for (const [k, block] of problem.blocks.entries()) {
      if (!shape.isDense[k]) continue;
      const [first, order] = [firstRow[k], firstRow[k + 1] - firstRow[k]];
      const entries = ws.f64(order * order);
      forEachBelow(block, (i, j, entry) => {
        entries[i * order + j] = entry * unit[first + i] * unit[first + j];
      });
      mirrorLower(ws, entries, order);
      this.dense.push({ first, order, entries });
    }
  }

  /** Z −= diag(amounts) */
  lower(amounts: Float64Array): void {
    const { start, value } = this.rows;
    for (let i = 0; i < this.n; i++) value[start[i]] -= amounts[i];
  }

  /** out = Z u. Returns out • u. */
  apply(u: Float64Array, out: Float64Array, r: Float64Array = u): number {
    const { ws, n, rows, dots } = this;
    const width = u.length / n;
    this.work += productFlops(this.shape, n, width);
    return ws.scope(() => {
      const extra = this.dense.length > 0 ? ws.temp(u.length).fill(0) : undefined;
      for (const { first, order, entries } of this.dense) {
        const [from, to] = [u, extra ?? out].map((x) => submatrix(matrix(x, n, width), first, 0, order, width));
        multiply(ws, to, matrix(entries, order), from);
      }
      // biome-ignore format: the sizes, the matrix, the operands, the results
      ws.parallel(
        'tallProduct', this.sums.length, BAND, n, width,
        rows.start.byteOffset, rows.column.byteOffset, rows.value.byteOffset,
        u.byteOffset, extra?.byteOffset ?? 0, out.byteOffset, r.byteOffset,
        dots.byteOffset, this.sums.byteOffset,
      );
      return this.total();
    });
  }

  /** out = keep × out + alpha (w − diag(factors) r). Returns ‖out‖². */
  subtract(
    out: Float64Array,
    keep: number,
    alpha: number,
    w: Float64Array,
    factors: Float64Array,
    r: Float64Array,
  ): number {
    // biome-ignore format: the sizes, the result, the terms
    this.ws.parallel(
      'tallSubtract', this.sums.length, BAND, this.n, out.length / this.n,
      out.byteOffset, keep,
      alpha, w.byteOffset, factors.byteOffset, r.byteOffset, this.sums.byteOffset,
    );
    return this.total();
  }

  /** step += alpha × direction, and then direction = beta × direction − residual. */
  advance(step: Float64Array, alpha: number, direction: Float64Array, beta: number, residual: Float64Array): void {
    // biome-ignore format: the sizes, then the terms
    this.ws.parallel(
      'tallAdvance', this.sums.length, BAND, this.n, step.length / this.n,
      step.byteOffset, alpha, direction.byteOffset, beta, residual.byteOffset,
    );
  }

  /** Multiplies each row by its factor, if there are any, and measures its squared length. */
  rescale(r: Float64Array, factors: Float64Array | null, squares: Float64Array): void {
    const { ws, n } = this;
    const scales = factors?.byteOffset ?? 0;
    ws.parallel('tallRescale', this.sums.length, BAND, n, r.length / n, r.byteOffset, scales, squares.byteOffset);
  }

  private total(): number {
    return this.ws.kernels.sumEntries(this.sums.length, this.sums.byteOffset);
  }
}

/** One product, with the passes that a conjugate-gradient step adds. */
export function productFlops({ denseEntries, nonzeros }: SlackShape, n: number, width: number): number {
  return 2 * (width + 8) * (denseEntries + STREAMED * (nonzeros + 8 * n));
}

import { type DdArray, ddAddScaled, ddRange, widen } from '../../../linalg/double-double/vector.js';
import { type FactorTerm, realTermsOf, splitFactors } from '../../../problem/factors.js';
import { forEachEntry, type PackedBlock, rowOf, triangle } from '../../../problem/packed.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';

type Visit = (position: number, value: number) => void;

export function copyIndices(ws: Workspace, indices: ArrayLike<number>): Int32Array {
  const copy = ws.i32(indices.length);
  copy.set(indices);
  return copy;
}

/** Σ w v vᵀ as a packed triangle, in double-double. Rounded to f64 it would no longer have low rank. */
function visitProducts(ws: Workspace, n: number, terms: readonly FactorTerm[], visit: Visit): void {
  ws.scope(() => {
    const [sum, plain, weighted] = [ws.temp(2 * triangle(n)).fill(0), ws.temp(2 * n), ws.temp(2 * n)];
    for (const { weight, vector } of terms) {
      ddAddScaled(ws, weighted.fill(0), weight, widen(vector, plain));
      for (let i = 0; i < n; i++) ddAddScaled(ws, ddRange(sum, triangle(i), i + 1), vector[i], weighted);
    }
    for (const [at, value] of sum.entries()) if (value !== 0) visit(at >> 1, value);
  });
}

/** Visits the entries of each row in turn. A position may come twice, with a high and a low part. */
function visitRows(ws: Workspace, block: PackedBlock, visitorOf: (r: number) => Visit): void {
  const { rest, factors } = splitFactors(block);
  let [plain, factored] = [0, 0];
  block.rows.constraints.forEach((constraint, r) => {
    if (factors?.constraints[factored] === constraint)
      visitProducts(ws, block.size, realTermsOf(factors, factored++), visitorOf(r));
    else forEachEntry(rest.rows, plain++, visitorOf(r));
  });
}

/**
 * One block of the constraints, as sparse rows over the block's full entries. A matrix keeps its lower triangle, with
 * the entries below the diagonal doubled.
 */
export class DdRows {
  readonly constraints: Int32Array;
  readonly start: Int32Array;
  readonly index: Int32Array;
  readonly value: Float64Array;

  /** Constraint i is multiplied by `rowScale[i]`, a power of two. */
  constructor(
    private readonly ws: Workspace,
    block: PackedBlock,
    rowScale: Float64Array,
  ) {
    const { rows, type, size } = block;
    const start = ws.i32(rows.constraints.length + 1);
    visitRows(ws, block, (r) => () => start[r + 1]++);
    for (let r = 1; r < start.length; r++) start[r] += start[r - 1];
    this.start = start;
    this.constraints = copyIndices(ws, rows.constraints);
    this.index = ws.i32(start[start.length - 1]);
    this.value = ws.f64(this.index.length);
    let e = 0;
    visitRows(ws, block, (r) => (position, value) => {
      const i = type === 'psd' ? rowOf(position) : 0;
      const j = position - triangle(i);
      this.index[e] = i * size + j;
      this.value[e++] = (j < i ? 2 : 1) * value * rowScale[rows.constraints[r]];
    });
  }

  /** out += 𝒜x, for the first `count` rows. Of a matrix, only the lower triangle is read. */
  addApplied(x: DdArray, out: DdArray, count: number = this.constraints.length): void {
    const { start, index, value, constraints } = this;
    // biome-ignore format: the rows, then the vectors
    this.ws.kernels.ddGather(
      count, start.byteOffset, index.byteOffset, value.byteOffset,
      x.byteOffset, constraints.byteOffset, out.byteOffset,
    );
  }

  /** out += 𝒜*y, in the form that the rows have. */
  addAdjoint(y: DdArray, out: DdArray): void {
    const { start, index, value, constraints } = this;
    // biome-ignore format: the rows, then the vectors
    this.ws.kernels.ddScatter(
      constraints.length, start.byteOffset, index.byteOffset, value.byteOffset,
      y.byteOffset, constraints.byteOffset, out.byteOffset,
    );
  }
}

import type { DdArray } from '../../linalg/double-double/vector.js';
import { forEachEntry, type PackedBlock, rowOf, triangle } from '../../problem/packed.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';

export function copyIndices(ws: Workspace, indices: ArrayLike<number>): Int32Array {
  const copy = ws.i32(indices.length);
  copy.set(indices);
  return copy;
}

export function countEntries({ rows }: PackedBlock): number {
  let count = 0;
  for (let r = 0; r < rows.constraints.length; r++) forEachEntry(rows, r, () => count++);
  return count;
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
    const count = countEntries(block);
    this.constraints = copyIndices(ws, rows.constraints);
    this.start = ws.i32(rows.constraints.length + 1);
    this.index = ws.i32(count);
    this.value = ws.f64(count);
    let e = 0;
    rows.constraints.forEach((constraint, r) => {
      forEachEntry(rows, r, (position, value) => {
        const i = type === 'psd' ? rowOf(position) : 0;
        const j = position - triangle(i);
        this.index[e] = i * size + j;
        this.value[e++] = (j < i ? 2 : 1) * value * rowScale[constraint];
      });
      this.start[r + 1] = e;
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

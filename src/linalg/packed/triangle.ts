import { taskCount } from '../../runtime/wasm/tasks.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { FLOPS_PER_MOVE, lower, type MatrixView, matrix, submatrix, transposed } from '../dense/matrix.js';
import { multiply, multiplyVector } from '../dense/product.js';

/** Tall enough for products at full speed on many threads. At order 30,000 it wastes 3% above the diagonal. */
const PANEL_ROWS = 1024;
/** The solve can stop between tasks, and a first pass is slow, as the system has to find the memory. */
const ENTRIES_A_TASK = 2 ** 23;
/** Keeps strides off powers of two, at which the rows of a tile would compete for the same cache lines. */
const PADDING = 8;

/** The rows start ≤ i < end. */
export interface RowSpan {
  readonly start: number;
  readonly end: number;
}

function spansOf(order: number, panelRows: number): RowSpan[] {
  return Array.from({ length: Math.ceil(order / panelRows) }, (_, p) => ({
    start: p * panelRows,
    end: Math.min(order, (p + 1) * panelRows),
  }));
}

function lengthOf(spans: readonly RowSpan[]): number {
  return spans.reduce((sum, { start, end }) => sum + (end - start) * (end + PADDING), 0);
}

/**
 * The lower triangle of a symmetric matrix in about half the room of a square. It is cut into panels of rows, each a
 * plain matrix that ends with its diagonal block, so that the dense kernels work on it in place.
 */
export class PackedTriangle {
  readonly panels: readonly RowSpan[];

  private constructor(
    readonly ws: Workspace,
    readonly order: number,
    private readonly panelRows: number,
    private readonly data: Float64Array,
    /** The address of each row. It is in the workspace. */
    readonly rowAddress: Uint32Array,
    private readonly strides: readonly number[],
  ) {
    this.panels = spansOf(order, panelRows);
  }

  /** Zeros, which live until `free`. */
  static allocate(ws: Workspace, order: number, panelRows: number = PANEL_ROWS): PackedTriangle {
    const spans = spansOf(order, panelRows);
    const data = ws.f64(lengthOf(spans));
    const rowAddress = ws.u32(order);
    const strides = spans.map(({ end }) => end + PADDING);
    for (let i = 0, at = data.byteOffset; i < order; at += 8 * strides[Math.floor(i++ / panelRows)]) rowAddress[i] = at;
    return new PackedTriangle(ws, order, panelRows, data, rowAddress, strides);
  }

  /** What `allocate` takes. */
  static bytes(order: number): number {
    return 4 * order * (order + Math.min(order, PANEL_ROWS) + 2 * PADDING + 1);
  }

  free(): void {
    this.ws.free(this.data, this.rowAddress);
  }

  /** The first `order` rows, in the same memory. */
  leading(order: number): PackedTriangle {
    return new PackedTriangle(this.ws, order, this.panelRows, this.data, this.rowAddress, this.strides);
  }

  /** The entries (i, 0) to (i, i). */
  row(i: number): Float64Array {
    const at = this.indexOf(i);
    return this.data.subarray(at, at + i + 1);
  }

  /** Takes i and j in either order. */
  get(i: number, j: number): number {
    return this.data[this.indexOf(Math.max(i, j)) + Math.min(i, j)];
  }

  setDiagonal(i: number, value: number): void {
    this.data[this.indexOf(i) + i] = value;
  }

  /** The entries in `rows`, which must lie in one panel, and `columns`, which must end with that panel or before. */
  block(rows: RowSpan, columns: RowSpan): MatrixView {
    const stride = this.strides[Math.floor(rows.start / this.panelRows)];
    const first = this.data.subarray(this.indexOf(rows.start) + columns.start);
    return matrix(first, rows.end - rows.start, columns.end - columns.start, stride);
  }

  clear(): void {
    const tasks = this.passTasks();
    this.ws.parallel('clearTriangle', tasks, tasks, this.order, this.rowAddress.byteOffset);
  }

  /** this[i, j] = a[i, j] × scales[i] × scales[j]. `a` may be this. */
  setScaled(a: PackedTriangle, scales: Float64Array): void {
    const tasks = this.passTasks();
    const [to, from] = [this.rowAddress.byteOffset, a.rowAddress.byteOffset];
    this.ws.parallel('scaleTriangle', tasks, tasks, this.order, to, from, scales.byteOffset);
  }

  /** Adds the lower triangle of a bᵀ. Both have a row for each of this. */
  addProduct(a: MatrixView, b: MatrixView): void {
    for (const rows of this.panels) {
      const left = submatrix(a, rows.start, 0, rows.end - rows.start, a.cols);
      const right = ({ start, end }: RowSpan): MatrixView => transposed(submatrix(b, start, 0, end - start, b.cols));
      const before = { start: 0, end: rows.start };
      if (rows.start > 0) multiply(this.ws, this.block(rows, before), left, right(before), 1, 1);
      multiply(this.ws, lower(this.block(rows, rows)), left, right(rows), 1, 1);
    }
  }

  /** out = a x, for the symmetric a that this is the triangle of. Both are in the workspace. */
  times(x: Float64Array, out: Float64Array): void {
    const { ws } = this;
    for (const rows of this.panels) {
      const [own, sum] = [x, out].map((vector) => vector.subarray(rows.start));
      const corner = this.block(rows, rows);
      ws.kernels.productSymmetric(
        0,
        0,
        1,
        corner.rows,
        sum.byteOffset,
        corner.address,
        8 * corner.rowStride,
        own.byteOffset,
      );
      if (rows.start === 0) continue;
      const before = this.block(rows, { start: 0, end: rows.start });
      multiplyVector(ws, sum, before, x, 1, 1);
      multiplyVector(ws, out, transposed(before), own, 1, 1);
    }
  }

  private indexOf(row: number): number {
    return (this.rowAddress[row] - this.data.byteOffset) / 8;
  }

  private passTasks(): number {
    const entries = this.order ** 2 / 2;
    return taskCount(this.ws, FLOPS_PER_MOVE * entries) * Math.ceil(entries / (this.ws.threads * ENTRIES_A_TASK));
  }
}

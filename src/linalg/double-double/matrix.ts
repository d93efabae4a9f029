// Products and Cholesky factors of double-double matrices, which are stored row by row.
import type { Checkpoint } from '../../runtime/checkpoint.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { type DdArray, ddZeros } from './vector.js';

/** Columns that are factored together, after one product has updated them. */
const PANEL = 16;
/** Multiply-adds below which a product is not worth sharing among threads. */
const LEAST_SHARED = 30_000;

/** An operand of a product, whose entry k of line i is at i × `line` + k × `step`. */
export interface DdLines {
  readonly data: DdArray;
  readonly line: number;
  readonly step: number;
}

export function byRows(data: DdArray, width: number): DdLines {
  return { data, line: width, step: 1 };
}

export function byColumns(data: DdArray, width: number): DdLines {
  return { data, line: 1, step: width };
}

export interface DdProductShape {
  readonly rows: number;
  readonly columns: number;
  readonly depth: number;
  /** The distance between rows of the result, if it is not `columns`. */
  readonly stride?: number;
  readonly sign?: 1 | -1;
  /** Leaves what is above the diagonal alone. */
  readonly lower?: boolean;
}

const scratches = new WeakMap<Workspace, number>();

function scratchOf(ws: Workspace): number {
  const address = scratches.get(ws) ?? ws.f64((ws.threads * ws.kernels.ddScratchBytes()) / 8).byteOffset;
  scratches.set(ws, address);
  return address;
}

/** out[i, j] += sign × (line i of a) • (line j of b) */
export function ddAddProduct(ws: Workspace, out: DdArray, a: DdLines, b: DdLines, shape: DdProductShape): void {
  const { rows, columns, depth, stride = columns, sign = 1, lower = false } = shape;
  const tasks = ws.kernels.ddProductTasks(rows, columns);
  // biome-ignore format: one line an operand
  const values = [
    scratchOf(ws), rows, columns, depth,
    a.data.byteOffset, a.line, a.step,
    b.data.byteOffset, b.line, b.step,
    out.byteOffset, stride, sign, Number(lower),
  ] as const;
  if (rows * columns * depth >= LEAST_SHARED) ws.parallel('ddProduct', tasks, ...values);
  else for (let task = 0; task < tasks; task++) ws.kernels.ddProduct(task, 0, ...values);
}

/** A symmetric matrix, of which the lower triangle is read, and then its factor L in the same place. */
export class DdCholesky {
  readonly entries: DdArray;
  private readonly inverses: DdArray;
  private readonly floors: Float64Array;

  constructor(
    private readonly ws: Workspace,
    readonly order: number,
  ) {
    this.entries = ddZeros(ws, order * order);
    this.inverses = ddZeros(ws, order);
    this.floors = ws.f64(order);
  }

  /**
   * A pivot that is not above `floor` times its diagonal entry is dropped: its column of L is zero, and so is its entry
   * of every solution. Returns the number dropped.
   */
  factor(floor: number): number {
    let dropped = 0;
    this.setFloors(floor);
    for (let from = 0; from < this.order; from += PANEL) dropped += this.factorPanel(from);
    return dropped;
  }

  /** `factor`, in chunks between which it awaits `checkpoint`. */
  async factorInSteps(floor: number, checkpoint: Checkpoint): Promise<number> {
    let dropped = 0;
    this.setFloors(floor);
    for (let from = 0; from < this.order; from += PANEL) {
      dropped += this.factorPanel(from);
      await checkpoint();
    }
    return dropped;
  }

  /** Becomes the factor of BBᵀ without forming that, which would lose half the digits. Destroys B. */
  async factorRows(rows: DdArray, floor: number, checkpoint: Checkpoint): Promise<void> {
    const { ws, order: n, entries, inverses } = this;
    const length = rows.length / 2 / n;
    for (let i = 0; i < n; i++) {
      ws.kernels.ddOrthogonalize(n, entries.byteOffset, inverses.byteOffset, i, length, rows.byteOffset, floor);
      await checkpoint();
    }
  }

  /** x = L⁻¹x */
  solveLower(x: DdArray): void {
    this.ws.kernels.ddSolveLower(this.order, this.entries.byteOffset, this.inverses.byteOffset, x.byteOffset);
  }

  /** x = L⁻ᵀx */
  solveUpper(x: DdArray): void {
    this.ws.kernels.ddSolveUpper(this.order, this.entries.byteOffset, this.inverses.byteOffset, x.byteOffset);
  }

  /** Also clears the upper triangle, so that L can enter products. */
  private setFloors(floor: number): void {
    const { order: n, entries } = this;
    for (let i = 0; i < n; i++) {
      this.floors[i] = floor * Math.abs(entries[2 * (i * n + i)]);
      entries.fill(0, 2 * (i * n + i + 1), 2 * (i + 1) * n);
    }
  }

  private factorPanel(from: number): number {
    const { ws, order: n, entries } = this;
    const to = Math.min(n, from + PANEL);
    if (from > 0) {
      const done = byRows(entries.subarray(2 * from * n), n);
      const shape = { rows: n - from, columns: to - from, depth: from, stride: n, sign: -1, lower: true } as const;
      ddAddProduct(ws, entries.subarray(2 * (from * n + from)), done, done, shape);
    }
    return ws.kernels.ddFactorPanel(n, entries.byteOffset, from, to, this.floors.byteOffset, this.inverses.byteOffset);
  }
}

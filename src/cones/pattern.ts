// Congruences with a dense n × n matrix L, in fewer flops where the other matrix is sparse or only a few entries matter.
import { type PackedBlock, triangle } from '../problem/packed.js';
import type { Workspace } from '../runtime/wasm/workspace.js';

/** Row by row, sparse products beat dense ones up to about this share of nonzeros. */
const SPARSE_SHARE = 0.08;
const FLOPS_A_TASK = 2e5;

function tasksFor(ws: Workspace, n: number, nonzeros: number): number {
  return Math.min(4 * ws.threads, Math.ceil((2 * n * (n + nonzeros)) / FLOPS_A_TASK));
}

/** out = s l, if s has few nonzeros. Returns whether it has. */
export function multiplyIfSparse(
  ws: Workspace,
  n: number,
  out: Float64Array,
  s: Float64Array,
  l: Float64Array,
): boolean {
  const most = Math.floor(SPARSE_SHARE * n * n);
  const nonzeros = ws.kernels.countNonzeros(n, s.byteOffset, most);
  if (nonzeros > most) return false;
  const tasks = tasksFor(ws, n, nonzeros);
  ws.parallel('sparseTimesDense', tasks, tasks, n, s.byteOffset, l.byteOffset, out.byteOffset);
  return true;
}

/** Some entries of a PSD block's lower triangle, with all of the diagonal. */
export class Pattern {
  private readonly start: Int32Array;
  private readonly columns: Int32Array;

  private constructor(
    private readonly ws: Workspace,
    private readonly n: number,
    start: readonly number[],
    columns: readonly number[],
  ) {
    [this.start, this.columns] = [ws.i32(start.length), ws.i32(columns.length)];
    this.start.set(start);
    this.columns.set(columns);
  }

  /** Those that any A[i], and C if `withCost`, can make nonzero. Null if they are too many to help. */
  static of(ws: Workspace, { size: n, cost, rows }: PackedBlock, withCost: boolean): Pattern | null {
    const most = SPARSE_SHARE * triangle(n);
    if (rows.kind !== 'sparse' || most < n) return null;
    const used = new Uint8Array(triangle(n));
    for (let e = 0; e < rows.position.length; e++) used[rows.position[e]] = 1;
    const [start, columns]: number[][] = [[0], []];
    for (let i = 0, p = 0; i < n; i++, p++) {
      for (let j = 0; j < i; j++, p++) if (used[p] || (withCost && cost[p] !== 0)) columns.push(j);
      if (columns.push(i) > most) return null;
      start.push(columns.length);
    }
    return new Pattern(ws, n, start, columns);
  }

  /** Writes these entries of T Lᵀ + L Tᵀ, with their mirror images, and leaves the others as they are. */
  symmetricProduct(t: Float64Array, l: Float64Array, out: Float64Array): void {
    const { ws, n, start, columns } = this;
    const tasks = tasksFor(ws, n, 2 * columns.length);
    // biome-ignore format: the pattern, then the matrices
    ws.parallel(
      'symmetricProductOnPattern', tasks, tasks, n, start.byteOffset, columns.byteOffset,
      t.byteOffset, l.byteOffset, out.byteOffset,
    );
  }
}

/** The entries of a block that the constraints see, and those that they or C see. */
export interface Patterns {
  readonly constraints: Pattern | null;
  readonly data: Pattern | null;
}

export function patternsOf(ws: Workspace, block: PackedBlock): Patterns {
  const constraints = Pattern.of(ws, block, false);
  return { constraints, data: constraints && Pattern.of(ws, block, true) };
}

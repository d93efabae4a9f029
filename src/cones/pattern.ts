import { type PackedBlock, triangle } from '../problem/packed.js';
import type { Workspace } from '../runtime/wasm/workspace.js';

/** Row by row, sparse products beat dense ones up to about this share of nonzeros. */
const SPARSE_SHARE = 0.08;
const FLOPS_A_TASK = 2e5;

/** The entries of a PSD block that the diagonal, C or any A[i] can make nonzero. */
export class Pattern {
  private readonly start: Int32Array;
  private readonly columns: Int32Array;
  private readonly tasks: number;

  private constructor(
    private readonly ws: Workspace,
    private readonly n: number,
    neighbours: number[][],
  ) {
    this.start = ws.i32(n + 1);
    for (let i = 0; i < n; i++) this.start[i + 1] = this.start[i] + neighbours[i].length;
    this.columns = ws.i32(this.start[n]);
    for (let i = 0; i < n; i++) this.columns.set(neighbours[i], this.start[i]);
    this.tasks = Math.min(4 * ws.threads, Math.ceil((2 * n * this.start[n]) / FLOPS_A_TASK));
  }

  /** Null if the block is too full for its pattern to help. */
  static of(ws: Workspace, { size: n, cost, rows }: PackedBlock): Pattern | null {
    let room = SPARSE_SHARE * triangle(n) - n;
    if (rows.kind !== 'sparse' || room < 0) return null;
    const used = new Uint8Array(triangle(n));
    for (let e = 0; e < rows.position.length; e++) used[rows.position[e]] = 1;
    const neighbours: number[][] = [];
    for (let i = 0, p = 0; i < n; i++, p++) {
      neighbours.push([]);
      for (let j = 0; j < i; j++, p++) {
        if (!used[p] && cost[p] === 0) continue;
        if (--room < 0) return null;
        neighbours[i].push(j);
        neighbours[j].push(i);
      }
      neighbours[i].push(i);
    }
    return new Pattern(ws, n, neighbours);
  }

  /** out = S L, for S that is zero off the pattern. */
  times(s: Float64Array, l: Float64Array, out: Float64Array): void {
    this.run('patternTimesDense', s, l, out);
  }

  /** Writes the pattern's entries of T Lᵀ + L Tᵀ, and leaves the others as they are. */
  symmetricProduct(t: Float64Array, l: Float64Array, out: Float64Array): void {
    this.run('symmetricProductOnPattern', t, l, out);
  }

  private run(
    kernel: 'patternTimesDense' | 'symmetricProductOnPattern',
    a: Float64Array,
    l: Float64Array,
    out: Float64Array,
  ): void {
    const { tasks, n, start, columns } = this;
    this.ws.parallel(
      kernel,
      tasks,
      tasks,
      n,
      start.byteOffset,
      columns.byteOffset,
      a.byteOffset,
      l.byteOffset,
      out.byteOffset,
    );
  }
}

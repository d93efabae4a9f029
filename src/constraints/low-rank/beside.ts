// The entries of M between a block's factored rows and its other rows. With q = W v, that of ±v vᵀ and A is ±qᵀAq.
import { lower, matrix } from '../../linalg/dense/matrix.js';
import { clear } from '../../linalg/dense/vector.js';
import { type EntryRows, forEachEntry, rowOf, triangle } from '../../problem/packed.js';
import { taskCount } from '../../runtime/wasm/tasks.js';
import type { Clique } from '../clique.js';
import type { SignedVectors, VectorPanel } from './vectors.js';

/** One entry of A with one vector, in flops of a dense product that would take as long. */
const ENTRY_COST = 10;

export function entriesIn(rows: EntryRows, r: number): number {
  if (rows.kind === 'sparse') return rows.start[r + 1] - rows.start[r];
  const values = rows.values[r];
  let count = 0;
  for (let p = 0; p < values.length; p++) if (values[p] !== 0) count++;
  return count;
}

/** The other rows of a block that has factored ones. Full rows go by dense products, and the rest entry by entry. */
export class RowsBeside {
  readonly flops: number;
  private readonly full: number[] = [];
  /** The tables of `lowRankBesideSparse`. */
  private readonly constraints: Int32Array;
  private readonly start: Int32Array;
  private readonly places: Int32Array;
  private readonly weights: Float64Array;

  constructor(
    private readonly vectors: SignedVectors,
    private readonly rows: EntryRows,
    private readonly rowScale: Float64Array,
  ) {
    const { ws, n } = vectors;
    const sparse: number[] = [];
    let entries = 0;
    for (const r of rows.constraints.keys()) {
      const count = entriesIn(rows, r);
      const isFull = ENTRY_COST * count > n * n && count > n;
      (isFull ? this.full : sparse).push(r);
      entries += isFull ? 0 : count;
    }
    this.flops = vectors.count * (ENTRY_COST * entries + this.full.length * n * n);
    this.constraints = ws.i32(sparse.length);
    this.start = ws.i32(sparse.length + 1);
    this.places = ws.i32(2 * entries);
    this.weights = ws.f64(entries);
    let e = 0;
    sparse.forEach((r, at) => {
      const constraint = rows.constraints[r];
      forEachEntry(rows, r, (position, value) => {
        const i = rowOf(position);
        const j = position - triangle(i);
        this.places[2 * e] = i;
        this.places[2 * e + 1] = j;
        this.weights[e++] = (i === j ? 1 : 2) * value * rowScale[constraint];
      });
      this.constraints[at] = constraint;
      this.start[at + 1] = e;
    });
  }

  free(): void {
    this.vectors.ws.free(this.constraints, this.start, this.places, this.weights);
  }

  /** `images` has a row q for each vector of the panel. */
  addTo(clique: Clique, panel: VectorPanel, images: Float64Array): void {
    const { ws } = this.vectors;
    if (this.constraints.length > 0) ws.scope(() => this.addSparse(clique, panel, images));
    if (this.full.length > 0) ws.scope(() => this.addFull(clique, panel, images));
  }

  private addSparse(clique: Clique, { first, count }: VectorPanel, images: Float64Array): void {
    const { constraints, start, places, weights } = this;
    const { ws, n, owners, signs } = this.vectors;
    const stride = count + (count % 2);
    const columns = clear(ws, ws.temp(n * stride));
    for (let i = 0; i < n; i++) for (let k = 0; k < count; k++) columns[i * stride + k] = images[k * n + i];
    const tasks = taskCount(ws, ENTRY_COST * weights.length * count);
    // biome-ignore format: one line an operand
    ws.parallel(
      'lowRankBesideSparse', tasks, tasks,
      constraints.length, constraints.byteOffset, start.byteOffset, places.byteOffset, weights.byteOffset,
      columns.byteOffset, stride, count, owners.byteOffset + 4 * first, signs.byteOffset + 8 * first,
      ws.tempBytes(8 * stride * ws.threads),
      clique.rowAddress.byteOffset, clique.column.byteOffset,
    );
  }

  private addFull(clique: Clique, panel: VectorPanel, images: Float64Array): void {
    const { vectors, rows } = this;
    const { ws, n } = vectors;
    // H + Hᵀ = A
    const half = clear(ws, ws.temp(n * n));
    for (const r of this.full) {
      if (rows.kind === 'dense') {
        for (let i = 0; i < n; i++) half.set(rows.values[r].subarray(triangle(i), triangle(i + 1)), i * n);
      } else {
        clear(ws, half);
        for (let e = rows.start[r], i = 0; e < rows.start[r + 1]; e++) {
          while (rows.position[e] >= triangle(i + 1)) i++;
          half[i * n + rows.position[e] - triangle(i)] = rows.value[e];
        }
      }
      for (let i = 0; i < n; i++) half[i * n + i] /= 2;
      const other = rows.constraints[r];
      const scale = 2 * this.rowScale[other];
      vectors.forEachForm(panel, images, lower(matrix(half, n)), (i, form) => clique.add(i, other, scale * form));
    }
  }
}

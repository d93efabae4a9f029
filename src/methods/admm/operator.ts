import { copyToWorkspace } from '../../linalg/sparse/cholesky.js';
import type { SparseVectors } from '../../linalg/sparse/lists.js';
import { splitFactors } from '../../problem/factors.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { type BulkRows, denseRows, FactoredBulk } from './bulk.js';
import type { Layout } from './layout.js';

/** The rows in one task. */
const SPAN = 16_384;

/** The sparse rows of all blocks side by side, scaled. */
function joinSparseRows(
  ws: Workspace,
  { blocks, b }: PackedProblem,
  { offsets }: Layout,
  weights: Float64Array,
  rowScale: Float64Array,
): SparseVectors {
  const all = blocks.map((block) => splitFactors(block).rest.rows);
  const next = new Int32Array(b.length + 1);
  for (const rows of all) {
    if (rows.kind !== 'sparse') continue;
    for (let r = 0; r < rows.constraints.length; r++)
      next[rows.constraints[r] + 1] += rows.start[r + 1] - rows.start[r];
  }
  for (let i = 0; i < b.length; i++) next[i + 1] += next[i];
  const [start, index, value] = [copyToWorkspace(ws, next), ws.i32(next[b.length]), ws.f64(next[b.length])];
  for (const [k, rows] of all.entries()) {
    for (let r = 0; rows.kind === 'sparse' && r < rows.constraints.length; r++) {
      const i = rows.constraints[r];
      for (let e = rows.start[r]; e < rows.start[r + 1]; e++) {
        const at = offsets[k] + rows.position[e];
        index[next[i]] = at;
        value[next[i]++] = rowScale[i] * weights[at] * rows.value[e];
      }
    }
  }
  return { start, index, value };
}

/** 𝒜 and 𝒜* on the vectors of a `Layout`, with each row scaled. All vectors are in the workspace. */
export class Operator {
  readonly sparse: SparseVectors;
  readonly bulk: { readonly block: number; readonly rows: BulkRows }[] = [];
  /** Holds the items of y that some bulk rows have. */
  private readonly gathered: Float64Array;

  constructor(
    private readonly ws: Workspace,
    readonly problem: PackedProblem,
    readonly layout: Layout,
    weights: Float64Array,
    readonly rowScale: Float64Array,
  ) {
    this.sparse = joinSparseRows(ws, problem, layout, weights, rowScale);
    for (const [block, whole] of problem.blocks.entries()) {
      const { rest, factors } = splitFactors(whole);
      if (rest.rows.kind === 'dense' && rest.rows.constraints.length > 0)
        this.bulk.push({ block, rows: denseRows(ws, rest.rows, layout.part(weights, block), rowScale) });
      if (factors) this.bulk.push({ block, rows: new FactoredBulk(ws, whole, factors, rowScale) });
    }
    this.gathered = ws.f64(this.bulk.length > 0 ? rowScale.length : 0);
  }

  /** y = 𝒜x */
  apply(x: Float64Array, y: Float64Array): void {
    const { start, index, value } = this.sparse;
    // biome-ignore format: the sizes, the matrix, the vectors
    this.ws.parallel(
      'applySparseRows', Math.ceil(y.length / SPAN), SPAN, y.length,
      start.byteOffset, index.byteOffset, value.byteOffset,
      x.byteOffset, y.byteOffset,
    );
    for (const { block, rows } of this.bulk) {
      const own = this.gathered.subarray(0, rows.constraints.length);
      rows.apply(this.layout.part(x, block), own);
      for (let r = 0; r < own.length; r++) y[rows.constraints[r]] += own[r];
    }
  }

  /** x += factor 𝒜*y */
  addAdjoint(factor: number, y: Float64Array, x: Float64Array): void {
    const [start, index, value] = [this.sparse.start, this.sparse.index, this.sparse.value].map((a) => a.byteOffset);
    this.ws.kernels.addSparseRows(y.length, start, index, value, factor, y.byteOffset, x.byteOffset);
    for (const { block, rows } of this.bulk) {
      const own = this.gathered.subarray(0, rows.constraints.length);
      for (let r = 0; r < own.length; r++) own[r] = factor * y[rows.constraints[r]];
      rows.addAdjoint(own, this.layout.part(x, block));
    }
  }
}

import type { Blocks, ProductCone } from '../../cones/product.js';
import { dotProduct } from '../../linalg/dense/vector.js';
import type { IndexLists } from '../../linalg/sparse/lists.js';
import { rowOf, triangle } from '../../problem/packed.js';
import { taskCount } from '../../runtime/wasm/tasks.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { SchurTarget } from '../part.js';
import type { SparseRoute } from '../routes.js';

/** kernels/constraints/small-schur.ts has room for this order. */
const MAX_ORDER = 32;
/** Above this many flops, a block's own plan saves more than its calls cost. */
const MOST_COST = 1e6;
/** The calls for fewer blocks than this take no time worth saving. */
const LEAST_BLOCKS = 16;
/** The triangles of a batch have about this many entries, so that they are still in the cache when they go into M. */
const BATCH_ENTRIES = 2 ** 16;

/** The blocks from ≤ k < to of the tables. */
interface Batch {
  readonly from: number;
  to: number;
  entries: number;
  cost: number;
}

/** The blocks on the sparse route that are better worked all together. */
export function smallAmong(routes: readonly SparseRoute[], { cones }: ProductCone): SparseRoute[] {
  const small = routes.filter(({ block, plan }) => cones[block].degree <= MAX_ORDER && plan.cost <= MOST_COST);
  return small.length < LEAST_BLOCKS ? [] : small;
}

/** Many small PSD blocks on the sparse route, with one set of tables and a few calls for them all. */
export class SmallPsdSchur {
  private readonly ws: Workspace;
  /** The tables of kernels/constraints/small-schur.ts. */
  private readonly blocks: Int32Array;
  private readonly rowStart: Int32Array;
  private readonly entries: Float64Array;
  private readonly places: Int32Array;
  /** The constraints of each block's rows. */
  private readonly cliques: IndexLists;
  private readonly batches: Batch[] = [];

  constructor({ ws, cones }: ProductCone, routes: readonly SparseRoute[], rowScale: Float64Array) {
    this.ws = ws;
    const rowCount = routes.reduce((sum, { rows }) => sum + rows.constraints.length, 0);
    const entries = ws.f64(2 * routes.reduce((sum, { rows }) => sum + rows.value.length, 0));
    const places = new Int32Array(entries.buffer, entries.byteOffset, 2 * entries.length);
    [this.entries, this.places] = [entries, places];
    this.blocks = ws.i32(4 * (routes.length + 1));
    this.rowStart = ws.i32(rowCount + 1);
    this.cliques = { start: ws.i32(routes.length + 1), index: ws.i32(rowCount) };
    const scalingAt = [0];
    for (const [k, { scalingLength }] of cones.entries()) scalingAt.push(scalingAt[k] + scalingLength);
    let [row, at] = [0, 0];
    routes.forEach(({ block, rows, plan }, k) => {
      if (k === 0 || this.batches[this.batches.length - 1].entries > BATCH_ENTRIES) {
        this.batches.push({ from: k, to: k, entries: 0, cost: 0 });
      }
      const batch = this.batches[this.batches.length - 1];
      this.blocks.set([cones[block].degree, 8 * scalingAt[block], 8 * batch.entries, row], 4 * k);
      batch.to++;
      batch.entries += triangle(rows.constraints.length);
      batch.cost += plan.cost;
      for (let r = 0; r < rows.constraints.length; r++) {
        for (let e = rows.start[r]; e < rows.start[r + 1]; e++, at++) {
          const i = rowOf(rows.position[e]);
          const j = rows.position[e] - triangle(i);
          entries[2 * at] = rows.value[e] * rowScale[rows.constraints[r]] * (i === j ? 1 : 2);
          places[4 * at + 2] = i;
          places[4 * at + 3] = j;
        }
        this.cliques.index[row] = rows.constraints[r];
        this.rowStart[++row] = at;
      }
      this.cliques.start[k + 1] = this.blocks[4 * k + 7] = row;
    });
  }

  async addTo(to: SchurTarget, scaling: Blocks): Promise<void> {
    for (const batch of this.batches) {
      this.ws.scope(() => this.addBatch(to, scaling, batch));
      await to.checkpoint();
    }
  }

  /** Adds to each constraint's item the size of the terms that its diagonal entry of M is a sum of. */
  addTermSizes(sizes: Float64Array, scaling: Blocks): void {
    const { blocks, rowStart, entries, places, cliques } = this;
    const diagonal = new Float64Array(MAX_ORDER);
    for (let k = 0; k + 1 < cliques.start.length; k++) {
      const n = blocks[4 * k];
      for (let i = 0, at = (blocks[4 * k + 1] >>> 0) / 8; i < n; i++, at += n) {
        const line = scaling.all.subarray(at, at + n);
        diagonal[i] = dotProduct(line, line);
      }
      for (let row = cliques.start[k]; row < cliques.start[k + 1]; row++) {
        for (let e = rowStart[row]; e < rowStart[row + 1]; e++) {
          sizes[cliques.index[row]] += entries[2 * e] ** 2 * diagonal[places[4 * e + 2]] * diagonal[places[4 * e + 3]];
        }
      }
    }
  }

  private addBatch(target: SchurTarget, scaling: Blocks, { from, to, entries, cost }: Batch): void {
    const { ws, cliques } = this;
    const triangles = ws.temp(entries);
    const room = ws.tempBytes(ws.threads * ws.kernels.smallSchurRoomBytes());
    const tasks = taskCount(ws, cost);
    // biome-ignore format: one line for the tables
    ws.parallel(
      'smallSchurBlocks', tasks, Math.ceil((to - from) / tasks), to - from,
      this.blocks.byteOffset + 16 * from, this.rowStart.byteOffset, this.entries.byteOffset,
      scaling.all.byteOffset, triangles.byteOffset, room,
    );
    target.addTriangles({ start: cliques.start.subarray(from, to + 1), index: cliques.index }, triangles);
  }
}

import type { DenseRowStore } from '../../constraints/dense/data.js';
import type { BlockFactor } from '../../constraints/dense/group.js';
import type { Checkpoint } from '../../runtime/checkpoint.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { PackedFactors } from './factors.js';
import { type Bytes, FLOPS_BETWEEN_CHECKPOINTS, type Panels, panelRows, type Range } from './panels.js';

/** Forms rows of B. */
export class HostCongruence {
  /** Row i of B is `units[i]` times what its panel holds, which keeps the panels within the range of f32. */
  readonly units: Float64Array;
  private readonly factors: PackedFactors;
  private readonly scratch: Float64Array;
  private readonly rowFlops: number;
  private bytes: Bytes = 4;

  constructor(
    private readonly ws: Workspace,
    private readonly data: DenseRowStore,
    private readonly panels: Panels,
  ) {
    const { orders } = data.group;
    const largest = orders.reduce((a, b) => Math.max(a, b), 0);
    this.units = ws.f64(panels.paddedRows);
    this.factors = new PackedFactors(ws, orders);
    this.scratch = ws.f64((ws.threads * ws.kernels.denseCongruenceBytes(largest)) / 8);
    // A small block costs more than its flops.
    this.rowFlops = orders.reduce((sum, n) => sum + (n + 8) ** 3, 0);
  }

  load(factors: readonly BlockFactor[], bytes: Bytes): void {
    this.bytes = bytes;
    this.factors.load(factors, bytes);
  }

  /** Forms `rows`, which start at a whole panel, in the rooms from `firstRoom` on. */
  async form({ start, end }: Range, firstRoom: number, checkpoint: Checkpoint): Promise<void> {
    const { ws, data, panels, bytes } = this;
    const { orders, weights, ranks, strips } = this.factors;
    const lanes = panelRows(bytes);
    panels.place(start / lanes, Math.ceil((end - start) / lanes), firstRoom);
    const limit = ws.threads * lanes * Math.ceil(FLOPS_BETWEEN_CHECKPOINTS / (panelRows(4) * this.rowFlops));
    for (const { first, count, address, scales } of data.batches(start, end, limit)) {
      ws.chooseTiles();
      ws.parallel(
        'denseCongruence',
        Math.ceil(count / lanes),
        bytes,
        panels.table.byteOffset + (4 * first) / lanes,
        this.units.byteOffset + 8 * first,
        address,
        data.width,
        count,
        scales,
        orders.length,
        orders.byteOffset,
        weights.byteOffset,
        ranks.byteOffset,
        strips.byteOffset,
        this.scratch.byteOffset,
        this.scratch.byteLength / ws.threads,
      );
      await checkpoint();
    }
  }
}

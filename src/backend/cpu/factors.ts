import type { BlockFactor } from '../../constraints/dense/group.js';
import { norm } from '../../linalg/dense/vector.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { Bytes } from './panels.js';

/** A group's factors as the kernels read them, block after block. */
export class PackedFactors {
  readonly orders: Int32Array;
  /** ‖L‖², which says how much each block weighs in a row of B. */
  readonly weights: Float64Array;
  /** The inverse of the pivots. */
  readonly ranks: Int32Array;
  /** L at a fixed norm, in strips of four columns, each row by row from its diagonal down. */
  readonly strips: Float64Array;

  constructor(
    private readonly ws: Workspace,
    orders: readonly number[],
  ) {
    this.orders = ws.i32(orders.length);
    this.orders.set(orders);
    this.weights = ws.f64(orders.length);
    this.ranks = ws.i32(orders.reduce((sum, n) => sum + n, 0));
    this.strips = ws.f64(orders.reduce((sum, n) => sum + ws.kernels.denseStripLength(n), 0));
  }

  load(factors: readonly BlockFactor[], bytes: Bytes): void {
    const { kernels } = this.ws;
    let strips = this.strips.byteOffset;
    let offset = 0;
    factors.forEach(({ lower, pivots }, block) => {
      const n = this.orders[block];
      const size = norm(this.ws, lower.subarray(0, n * n));
      this.weights[block] = size * size;
      kernels.densePackFactor(bytes, strips, n, lower.byteOffset, size);
      for (let i = 0; i < n; i++) this.ranks[offset + pivots[i]] = i;
      strips += bytes * kernels.denseStripLength(n);
      offset += n;
    });
  }
}

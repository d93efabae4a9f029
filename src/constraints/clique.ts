import { addScaled } from '../linalg/dense/vector.js';
import type { IndexLists } from '../linalg/sparse/lists.js';
import type { Workspace } from '../runtime/wasm/workspace.js';

/**
 * Where the entries of M among some constraints lie. Entry (i, j), i ≥ j, is at the address
 * `rowAddress[i] + 8 × column[j]`. Both tables are in the workspace, so that kernels can add to M too.
 */
export class Clique {
  private readonly memory: Float64Array;

  /** The entries must have been allocated already. `column` keeps the order of the constraints. */
  constructor(
    private readonly ws: Workspace,
    readonly rowAddress: Uint32Array,
    readonly column: Int32Array,
  ) {
    this.memory = ws.memory;
  }

  /** Takes i and j in either order. */
  add(i: number, j: number, value: number): void {
    this.memory[this.rowAddress[Math.max(i, j)] / 8 + this.column[Math.min(i, j)]] += value;
  }

  /** Adds a packed lower triangle among the ascending constraints of each list. */
  addPacked({ start, index }: IndexLists, triangles: Float64Array): void {
    const { memory, rowAddress, column } = this;
    for (let k = 0, at = 0; k + 1 < start.length; k++) {
      for (let e = start[k]; e < start[k + 1]; e++) {
        const row = rowAddress[index[e]] / 8;
        for (let f = start[k]; f <= e; f++) memory[row + column[index[f]]] += triangles[at++];
      }
    }
  }

  /** Adds the lower triangle of a square matrix in the workspace, whose rows stand for these ascending constraints. */
  addTriangle(constraints: Int32Array, values: Float64Array): void {
    const { memory, rowAddress, column } = this;
    const count = constraints.length;
    const first = column[constraints[0]];
    const isUnbroken = column[constraints[count - 1]] - first === count - 1;
    for (let p = 0; p < count; p++) {
      const row = rowAddress[constraints[p]] / 8;
      const from = p * count;
      if (isUnbroken) {
        addScaled(this.ws, memory.subarray(row + first, row + first + p + 1), 1, values.subarray(from, from + p + 1));
      } else for (let q = 0; q <= p; q++) memory[row + column[constraints[q]]] += values[from + q];
    }
  }
}

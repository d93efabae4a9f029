import type { Cone } from '../../cones/cone.js';
import { type PackedBlock, rowOf, triangle } from '../../problem/packed.js';
import { toSparse } from '../../problem/rows-builder.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';

/** 𝒜 and 𝒜* for every block that is not on the dense route, over whole vectors of the product cone. */
export class SparseOperator {
  /** The two tables of kernels/constraints/sparse-data.ts. */
  private readonly runs: Int32Array;
  private readonly entries: Float64Array;

  /** `blocks` has null for each block to leave out. */
  constructor(
    private readonly ws: Workspace,
    blocks: readonly (PackedBlock | null)[],
    cones: readonly Cone[],
    rowScale: Float64Array,
  ) {
    const allRows = blocks.map((block) => block && toSparse(block.rows));
    const runs = ws.i32(2 * allRows.reduce((sum, rows) => sum + (rows?.constraints.length ?? 0), 0));
    const entries = ws.f64(2 * allRows.reduce((sum, rows) => sum + (rows?.value.length ?? 0), 0));
    const places = new Uint32Array(entries.buffer, entries.byteOffset, 2 * entries.length);
    for (let k = 0, run = 0, at = 0, base = 0; k < blocks.length; base += cones[k++].length) {
      const block = blocks[k];
      const rows = allRows[k];
      if (!block || !rows) continue;
      const stride = block.type === 'psd' ? block.size : 0;
      for (let r = 0; r < rows.constraints.length; r++) {
        for (let e = rows.start[r]; e < rows.start[r + 1]; e++, at++) {
          const i = stride > 0 ? rowOf(rows.position[e]) : 0;
          const j = rows.position[e] - triangle(i);
          const isDiagonal = stride === 0 || i === j;
          // An entry on a diagonal has the same place twice, so its value is halved.
          entries[2 * at] = rows.value[e] * rowScale[rows.constraints[r]] * (isDiagonal ? 0.5 : 1);
          places[4 * at + 2] = 8 * (base + i * stride + j);
          places[4 * at + 3] = isDiagonal ? places[4 * at + 2] : 8 * (base + j * stride + i);
        }
        runs[run++] = rows.constraints[r];
        runs[run++] = at;
      }
    }
    this.runs = runs;
    this.entries = entries;
  }

  /** out += 𝒜x. Both are in the workspace, here and in `addAdjoint`. */
  addApplied(x: Float64Array, out: Float64Array): void {
    const { runs, entries } = this;
    this.ws.kernels.sparseApply(runs.length / 2, runs.byteOffset, entries.byteOffset, x.byteOffset, out.byteOffset);
  }

  /** out += 𝒜*y */
  addAdjoint(y: Float64Array, out: Float64Array): void {
    const { runs, entries } = this;
    this.ws.kernels.sparseAdjoint(runs.length / 2, runs.byteOffset, entries.byteOffset, y.byteOffset, out.byteOffset);
  }
}

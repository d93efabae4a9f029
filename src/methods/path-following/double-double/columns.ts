import { type DdArray, ddZeros, widen } from '../../../linalg/double-double/vector.js';
import { columnsOf } from '../../../problem/columns.js';
import type { PackedBlock } from '../../../problem/packed.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import { copyIndices } from './rows.js';

/** The data of a vector block, variable by variable. */
export class DdColumns {
  readonly start: Int32Array;
  readonly constraint: Int32Array;
  readonly value: DdArray;
  private readonly order: number;

  constructor(
    private readonly ws: Workspace,
    block: PackedBlock,
    rowScale: Float64Array,
  ) {
    const { start, constraint, value } = columnsOf(block, rowScale);
    this.start = start;
    this.constraint = copyIndices(ws, constraint);
    this.value = widen(value, ddZeros(ws, value.length));
    this.order = rowScale.length;
  }

  /** Adds weights[at] × aaᵀ to the Schur matrix, where a is column j. */
  addOuter(schur: DdArray, j: number, weights: DdArray, at: number): void {
    const from = this.start[j];
    // biome-ignore format: the matrix, then the column
    this.ws.kernels.ddAddOuter(
      this.order, schur.byteOffset, weights.byteOffset + 16 * at,
      this.start[j + 1] - from, this.constraint.byteOffset + 4 * from, this.value.byteOffset + 16 * from,
    );
  }
}

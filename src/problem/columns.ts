import { type PackedBlock, packedLength } from './packed.js';
import { toSparse } from './rows-builder.js';

/** A block's data by packed position: position p has the entries start[p] ≤ e < start[p + 1], by ascending constraint. */
export interface Columns {
  readonly start: Int32Array;
  readonly constraint: Int32Array;
  readonly value: Float64Array;
}

/** Constraint i is multiplied by `rowScale[i]`, where that is given. */
export function columnsOf(block: PackedBlock, rowScale?: Float64Array): Columns {
  const rows = toSparse(block.rows);
  const length = packedLength(block);
  const start = new Int32Array(length + 1);
  for (let e = 0; e < rows.position.length; e++) start[rows.position[e] + 1]++;
  for (let p = 0; p < length; p++) start[p + 1] += start[p];
  const next = start.slice();
  const constraint = new Int32Array(rows.value.length);
  const value = new Float64Array(rows.value.length);
  for (let r = 0; r < rows.constraints.length; r++) {
    const i = rows.constraints[r];
    for (let e = rows.start[r]; e < rows.start[r + 1]; e++) {
      const at = next[rows.position[e]]++;
      constraint[at] = i;
      value[at] = rows.value[e] * (rowScale ? rowScale[i] : 1);
    }
  }
  return { start, constraint, value };
}

import {
  type EntryRows,
  forEachEntry,
  isMatrix,
  type PackedBlock,
  packedBlock,
  packedLength,
} from '../problem/packed.js';
import { RowsBuilder } from '../problem/rows-builder.js';
import type { Block } from '../problem/types.js';

/** A cone that is solved as a linear image of another, whose scaling and neighborhood it takes. */
export interface Embedding {
  embedData(block: PackedBlock): PackedBlock;
  /** `size` is that of the block before it is embedded, here and in `restorePoint`. */
  embedPoint(full: Float64Array, size: number, side: 'X' | 'Z'): Float64Array;
  restorePoint(full: Float64Array, size: number, side: 'X' | 'Z'): Float64Array;
}

type Emit = (position: number, value: number) => void;

/** The block whose data is a linear image of another's. `map` emits the image of one entry; images add up. */
export function mapEntries(
  source: PackedBlock,
  target: Block,
  map: (position: number, value: number, emit: Emit) => void,
): PackedBlock<EntryRows> {
  const length = packedLength(target);
  const builder = new RowsBuilder(length, isMatrix(target));
  const cost = new Float64Array(length);
  let sum = cost;
  const touched: number[] = [];
  const emit: Emit = (position, value) => {
    sum[position] += value;
    if (sum !== cost && source.rows.kind === 'sparse') touched.push(position);
  };
  const visit: Emit = (position, value) => map(position, value, emit);
  for (let p = 0; p < source.cost.length; p++) if (source.cost[p] !== 0) visit(p, source.cost[p]);
  const { kind, constraints } = source.rows;
  for (let r = 0; r < constraints.length; r++) {
    if (sum === cost || kind === 'dense') sum = new Float64Array(length);
    forEachEntry(source.rows, r, visit);
    if (kind === 'dense') {
      builder.addWhole(constraints[r], sum);
      continue;
    }
    for (let at = 0; at < touched.length; at++) {
      if (sum[touched[at]] !== 0) builder.add(touched[at], sum[touched[at]]);
      sum[touched[at]] = 0;
    }
    touched.length = 0;
    builder.endRow(constraints[r]);
  }
  return packedBlock(target, cost, builder.finish());
}

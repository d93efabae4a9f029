import { type EntryRows, forEachEntry, isMatrix, type PackedBlock, packedLength } from '../problem/packed.js';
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
  source.cost.forEach((value, position) => {
    if (value !== 0) visit(position, value);
  });
  source.rows.constraints.forEach((constraint, r) => {
    if (sum === cost || source.rows.kind === 'dense') sum = new Float64Array(length);
    forEachEntry(source.rows, r, visit);
    if (source.rows.kind === 'dense') {
      builder.addWhole(constraint, sum);
      return;
    }
    for (const position of touched.splice(0)) {
      if (sum[position] !== 0) builder.add(position, sum[position]);
      sum[position] = 0;
    }
    builder.endRow(constraint);
  });
  return { ...target, cost, rows: builder.finish() };
}

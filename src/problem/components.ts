import { splitFactors } from './factors.js';
import { type Factors, forEachEntry, type PackedBlock, rowOf, triangle } from './packed.js';
import { Partition } from './partition.js';

/** A vector connects all its nonzeros. The two halves of a paired block stay side by side, so that each piece is paired. */
function joinFactors(partition: Partition, n: number, { vectors, isPaired }: Factors): void {
  for (let i = 0; isPaired && i < n / 2; i++) partition.join(i, n / 2 + i);
  for (let k = 0; k < vectors.length && partition.count > 1; k++) {
    const vector = vectors[k];
    const first = vector.findIndex((value) => value !== 0);
    for (let i = first + 1; i < vector.length; i++) if (vector[i] !== 0) partition.join(i % n, first % n);
  }
}

/** The indices of a matrix block, in the sets that its data's nonzeros connect. Each is a block in all but name. */
export function components(block: PackedBlock): number[][] {
  const { rest, factors } = splitFactors(block);
  const { size: n, cost, rows } = rest;
  const partition = new Partition(n);
  if (factors) joinFactors(partition, n, factors);
  const real = triangle(n);
  const join = (position: number): void => {
    const p = position < real ? position : position - real;
    const i = rowOf(p);
    partition.join(i, p - triangle(i));
  };
  for (let r = 0; r < rows.constraints.length && partition.count > 1; r++) forEachEntry(rows, r, join);
  for (let p = 0; p < cost.length && partition.count > 1; p++) if (cost[p] !== 0) join(p);
  return partition.sets();
}

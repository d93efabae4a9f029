// The part of the Schur matrix that comes from vector blocks: a weighted sum of outer products
// of the data's columns, and of the data's products with the rank-one terms of each cone's scaling.

import type { VectorCone } from '../../cones/cone.js';
import type { Blocks, ProductCone } from '../../cones/product.js';
import { type WeightedVectors, weighVectors } from '../../linalg/sparse/cholesky.js';
import { baseType } from '../../problem/block-types.js';
import { isNonsymmetric } from '../../problem/nonsymmetric.js';
import type { PackedBlock, SparseRows } from '../../problem/packed.js';
import { toSparse } from '../../problem/rows-builder.js';
import type { SchurTarget } from '../part.js';
import { NonsymmetricTerms } from './nonsymmetric.js';
import { outerProductCost } from './outer-products.js';

interface VectorBlock {
  readonly block: number;
  readonly cone: VectorCone;
  readonly rows: SparseRows;
  /** Its columns are the vectors from here on, and its terms follow them. */
  readonly first: number;
  readonly terms: number;
  readonly diagonal: Float64Array;
}

/** The outer products that a block adds to M, beside one for each entry of a symmetric cone. */
function couplingTerms(block: PackedBlock, longest: number): number {
  switch (baseType(block)) {
    case 'second-order':
      return block.rows.constraints.length > longest ? 2 : 1;
    case 'exponential':
    case 'power':
      return 3;
    case 'psd':
    case 'nonnegative':
    case 'free':
      return 0;
  }
}

export class VectorSchur {
  readonly cost: number = 0;
  private readonly blocks: VectorBlock[] = [];
  private readonly vectors: WeightedVectors;
  private readonly nonsymmetric: NonsymmetricTerms;

  /** A cone with more than `longest` constraints is to be a border of a sparse M, and takes its definite form. */
  constructor(
    { ws, cones }: ProductCone,
    blocks: readonly PackedBlock[],
    private readonly rowScale: Float64Array,
    longest: number,
  ) {
    this.nonsymmetric = new NonsymmetricTerms(rowScale);
    const listed: { first: number; lists: number[][] }[] = [];
    let [count, scalingEnd] = [0, 0];
    const own = blocks.flatMap((data, block) => {
      const { type, size, rows } = data;
      const scalingAt = scalingEnd;
      scalingEnd += cones[block].scalingLength;
      if (type === 'psd') return [];
      const terms = couplingTerms(data, longest);
      if (isNonsymmetric(data)) {
        listed.push({ first: count, lists: this.nonsymmetric.add(data, count, scalingAt) });
        count += terms;
        return [];
      }
      count += size + terms;
      return { block, cone: cones[block] as VectorCone, rows: toSparse(rows), first: count - size - terms, terms };
    });
    const start = new Int32Array(count + 1);
    for (const { cone, rows, first, terms } of own) {
      for (let e = 0; e < rows.position.length; e++) start[first + rows.position[e] + 1]++;
      for (let t = 1; t <= terms; t++) start[first + cone.length + t] = rows.constraints.length;
    }
    for (const { first, lists } of listed) for (let t = 0; t < 3; t++) start[first + t + 1] = lists[t].length;
    for (let k = 0; k < count; k++) {
      if (start[k + 1] <= longest) this.cost += outerProductCost(start[k + 1], rowScale.length);
      start[k + 1] += start[k];
    }
    const [next, index, value] = [start.slice(), new Int32Array(start[count]), new Float64Array(start[count])];
    for (const { cone, rows, first, terms } of own) {
      for (let r = 0; r < rows.constraints.length; r++) {
        const i = rows.constraints[r];
        for (let e = rows.start[r]; e < rows.start[r + 1]; e++) {
          const at = next[first + rows.position[e]]++;
          index[at] = i;
          value[at] = rows.value[e] * rowScale[i];
        }
        for (let t = 0; t < terms; t++) index[next[first + cone.length + t]++] = i;
      }
    }
    for (const { first, lists } of listed) for (let t = 0; t < 3; t++) index.set(lists[t], start[first + t]);
    this.vectors = weighVectors(ws, { start, index, value });
    for (const { block, cone, rows, first, terms } of own) {
      const diagonal = this.vectors.weight.subarray(first, first + cone.length);
      this.blocks.push({ block, cone, rows, first, terms, diagonal });
    }
  }

  addTo(to: SchurTarget, scaling: Blocks): void {
    if (this.vectors.weight.length === 0) return;
    this.nonsymmetric.weigh(scaling.all, this.vectors);
    for (const own of this.blocks) this.weigh(own, scaling.parts[own.block]);
    to.addOuterProducts(this.vectors);
  }

  private weigh({ cone, rows, first, terms, diagonal }: VectorBlock, scaling: Float64Array): void {
    const { start, value, weight } = this.vectors;
    let k = first + cone.length;
    for (const term of cone.squaredScaling(scaling, diagonal, terms > 1)) {
      weight[k] = term.weight;
      for (let r = 0, at = start[k++]; r < rows.constraints.length; r++) {
        let sum = 0;
        for (let e = rows.start[r]; e < rows.start[r + 1]; e++) sum += rows.value[e] * term.vector[rows.position[e]];
        value[at++] = this.rowScale[rows.constraints[r]] * sum;
      }
    }
  }
}

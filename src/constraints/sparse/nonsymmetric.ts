// An exponential or power cone adds three outer products to M, one for each column of A L_d. A rotation makes L_d triangular
// first, so that the entry which the most constraints see is in only one of them.
import type { WeightedVectors } from '../../linalg/sparse/cholesky.js';
import { forEachEntry, type PackedBlock } from '../../problem/packed.js';

/** The block's entries from the most seen to the least. Term t has those from t on. */
function entryOrder({ rows }: PackedBlock): number[] {
  const counts = [0, 0, 0];
  for (let r = 0; r < rows.constraints.length; r++) forEachEntry(rows, r, (position) => counts[position]++);
  return [0, 1, 2].sort((p, q) => counts[q] - counts[p]);
}

/** The constraints in each of a block's terms. Each list holds the next. */
export function termLists(block: PackedBlock, order: readonly number[] = entryOrder(block)): number[][] {
  const { rows } = block;
  const lists: number[][] = [[], [], []];
  for (let r = 0; r < rows.constraints.length; r++) {
    let last = 0;
    forEachEntry(rows, r, (position) => {
      last = Math.max(last, order.indexOf(position));
    });
    for (let t = 0; t <= last; t++) lists[t].push(rows.constraints[r]);
  }
  return lists;
}

/** L_dᵀ, with its columns in the order of the entries. */
const R = new Float64Array(9);

/** Rotates two rows of R so that the second has a zero in a column. */
function rotate(first: number, second: number, column: number): void {
  const length = Math.sqrt(R[first + column] ** 2 + R[second + column] ** 2);
  if (length === 0) return;
  const cos = R[first + column] / length;
  const sin = R[second + column] / length;
  for (let j = column; j < 3; j++) {
    const upper = R[first + j];
    R[first + j] = cos * upper + sin * R[second + j];
    R[second + j] = cos * R[second + j] - sin * upper;
  }
  R[second + column] = 0;
}

export class NonsymmetricTerms {
  /** For each cone: its first vector, where its scaling lies, and the order of its entries. */
  private readonly cones: number[] = [];
  /** For each item of each vector, the constraint's three coefficients in that order. */
  private readonly coefficients: number[] = [];

  constructor(private readonly rowScale: Float64Array) {}

  /** Takes on a block whose terms are the vectors from `first` on, and returns their constraints. */
  add(block: PackedBlock, first: number, scalingAt: number): number[][] {
    const { rows } = block;
    const order = entryOrder(block);
    const lists = termLists(block, order);
    this.cones.push(first, scalingAt, order[0], order[1], order[2]);
    for (const list of lists) {
      for (let r = 0, e = 0; e < list.length; r++) {
        if (rows.constraints[r] !== list[e]) continue;
        const [at, factor] = [this.coefficients.push(0, 0, 0) - 3, this.rowScale[list[e++]]];
        forEachEntry(rows, r, (position, value) => {
          this.coefficients[at + order.indexOf(position)] = factor * value;
        });
      }
    }
    return lists;
  }

  /** `scaling` is that of the whole product. */
  weigh(scaling: Float64Array, { start, value, weight }: WeightedVectors): void {
    const { cones, coefficients } = this;
    for (let k = 0, at = 0; k < cones.length; k += 5) {
      for (let i = 0; i < 9; i += 3)
        for (let j = 0; j < 3; j++) R[i + j] = scaling[cones[k + 1] + i + cones[k + 2 + j]];
      rotate(0, 3, 0);
      rotate(0, 6, 0);
      rotate(3, 6, 1);
      for (let i = 0, term = cones[k]; i < 9; i += 3, term++) {
        weight[term] = 1;
        for (let e = start[term]; e < start[term + 1]; e++, at += 3) {
          value[e] = coefficients[at] * R[i] + coefficients[at + 1] * R[i + 1] + coefficients[at + 2] * R[i + 2];
        }
      }
    }
  }
}

import type { Cone } from '../cones/cone.js';
import { forEachEntry, type PackedBlock, rowOf, triangle } from '../problem/packed.js';

/** 𝒜 and 𝒜* for every block that is not on the dense route, over whole vectors of the product cone. */
export class SparseData {
  /** Run r has the entries start[r] ≤ e < start[r + 1], all of one constraint. */
  private readonly constraint: number[] = [];
  private readonly start: number[] = [0];
  /** Each entry stands at two places, which are the same on a diagonal; its value is halved there to match. */
  private readonly below: Int32Array;
  private readonly above: Int32Array;
  private readonly value: Float64Array;

  /** `blocks` has null for each block to leave out. */
  constructor(blocks: readonly (PackedBlock | null)[], cones: readonly Cone[], rowScale: Float64Array) {
    let count = 0;
    for (const block of blocks) {
      for (let r = 0; block && r < block.rows.constraints.length; r++) forEachEntry(block.rows, r, () => count++);
    }
    this.below = new Int32Array(count);
    this.above = new Int32Array(count);
    this.value = new Float64Array(count);
    let at = 0;
    let base = 0;
    blocks.forEach((block, k) => {
      block?.rows.constraints.forEach((constraint, r) => {
        forEachEntry(block.rows, r, (position, value) => {
          const i = block.type === 'psd' ? rowOf(position) : 0;
          const j = position - triangle(i);
          this.below[at] = base + i * block.size + j;
          this.above[at] = block.type === 'psd' ? base + j * block.size + i : base + j;
          this.value[at] = value * rowScale[constraint] * (this.below[at] === this.above[at] ? 0.5 : 1);
          at++;
        });
        this.constraint.push(constraint);
        this.start.push(at);
      });
      base += cones[k].length;
    });
  }

  /** out += 𝒜x */
  addApplied(x: Float64Array, out: Float64Array): void {
    const { constraint, start, below, value } = this;
    for (let r = 0; r < constraint.length; r++) {
      let sum = 0;
      for (let e = start[r], end = start[r + 1]; e < end; e++) sum += value[e] * x[below[e]];
      out[constraint[r]] += 2 * sum;
    }
  }

  /** out += 𝒜*y */
  addAdjoint(y: Float64Array, out: Float64Array): void {
    const { constraint, start, below, above, value } = this;
    for (let r = 0; r < constraint.length; r++) {
      const factor = y[constraint[r]];
      for (let e = start[r], end = start[r + 1]; e < end; e++) {
        const term = factor * value[e];
        out[below[e]] += term;
        out[above[e]] += term;
      }
    }
  }
}

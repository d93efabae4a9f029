import { type DdArray, ddMultiplyEntries, ddZeros } from '../../../../linalg/double-double/vector.js';
import type { Checkpoint } from '../../../../runtime/checkpoint.js';
import type { Workspace } from '../../../../runtime/wasm/workspace.js';
import type { DdColumns } from '../columns.js';
import type { DdCone } from './cone.js';

export class DdNonnegativeCone implements DdCone {
  /** √(x/z), which stands for both factors G of a congruence. */
  private readonly weights: DdArray;
  private readonly squares: DdArray;

  constructor(
    private readonly ws: Workspace,
    readonly degree: number,
    private readonly columns: DdColumns,
  ) {
    this.weights = ddZeros(ws, degree);
    this.squares = ddZeros(ws, degree);
  }

  addIdentity(x: Float64Array, amount: number): void {
    for (let j = 0; j < this.degree; j++) x[j] += amount;
  }

  rescale(x: DdArray, z: DdArray, v: Float64Array): number {
    let lowest = Number.POSITIVE_INFINITY;
    for (let j = 0; j < this.degree; j++) {
      const [rootX, rootZ] = [Math.sqrt(x[2 * j]), Math.sqrt(z[2 * j])];
      this.weights[2 * j] = rootX / rootZ;
      v[j] = rootX * rootZ;
      lowest = Math.min(lowest, v[j]);
    }
    return lowest > 0 ? lowest : Number.NaN;
  }

  scaleDual(s: DdArray, out: DdArray): void {
    ddMultiplyEntries(this.ws, out, this.weights, s);
  }

  unscalePrimal(d: DdArray, out: DdArray): void {
    this.scaleDual(d, out);
  }

  async addSchur(schur: DdArray, checkpoint: Checkpoint): Promise<void> {
    ddMultiplyEntries(this.ws, this.squares, this.weights, this.weights);
    for (let j = 0; j < this.degree; j++) {
      this.columns.addOuter(schur, j, this.squares, j);
      await checkpoint();
    }
  }

  aim(v: Float64Array, mu: number, dx: Float64Array, dz: Float64Array, out: Float64Array): void {
    for (let j = 0; j < this.degree; j++) out[j] = (mu - dx[j] * dz[j]) / v[j];
  }

  lowestRatio(v: Float64Array, d: Float64Array): number {
    return d.reduce((lowest, entry, j) => Math.min(lowest, entry / v[j]), Number.POSITIVE_INFINITY);
  }
}

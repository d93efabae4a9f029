// Anderson acceleration of type II, for the iteration S ← S + F.
import { cholesky } from '../../linalg/dense/cholesky.js';
import { solveCholesky } from '../../linalg/dense/triangular.js';
import { scale } from '../../linalg/dense/vector.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';

export const MEMORY = 10;
/** The entries in one task: few enough to stay in the cache, and fixed, so that sums do not depend on the threads. */
const SPAN = 2048;
/** Added to the diagonal of the least-squares problem: this share of itself, and the second share of ‖F‖². */
const DAMPING = 1e-8;
/** Where F hardly changes, as on an infeasible problem, this bounds the weights. */
const RESIDUAL_DAMPING = 1e-8;
/** An extrapolation is undone if it multiplies the residual by more than this. */
const MOST_GROWTH = 2;

export class Anderson {
  private readonly residualChanges: Float32Array;
  private readonly imageChanges: Float32Array;
  private readonly lastResidual: Float64Array;
  private readonly lastImage: Float64Array;
  private readonly sums: Float64Array;
  private readonly products = new Float64Array(MEMORY * MEMORY);
  private readonly system: Float64Array;
  private readonly weights: Float64Array;
  private readonly tasks: number;
  /** The differences since the memory was cleared, or −1 if there is no last step either. */
  private recorded = -1;
  /** ‖F‖ before the last step, if that was an extrapolation. */
  private toBeat = Number.POSITIVE_INFINITY;

  constructor(
    private readonly ws: Workspace,
    private readonly length: number,
  ) {
    [this.residualChanges, this.imageChanges] = [ws.f32(MEMORY * length), ws.f32(MEMORY * length)];
    [this.lastResidual, this.lastImage] = [ws.f64(length), ws.f64(length)];
    this.tasks = Math.ceil(length / SPAN);
    [this.sums, this.system, this.weights] = [ws.f64(2 * MEMORY * this.tasks), ws.f64(MEMORY ** 2), ws.f64(MEMORY)];
  }

  forget(): void {
    this.recorded = -1;
    this.toBeat = Number.POSITIVE_INFINITY;
  }

  /** Whether the last extrapolation, which has led to this ‖F‖, is to be undone. */
  hasFailed(residual: number): boolean {
    return this.toBeat < Number.POSITIVE_INFINITY && !(residual <= MOST_GROWTH * this.toBeat);
  }

  /** Sets S to the plain step that the last extrapolation replaced. */
  undo(S: Float64Array): void {
    scale(this.ws, S, 1, this.lastImage);
    this.forget();
  }

  /** Replaces S by the next iterate. `residual` is ‖F‖. */
  advance(S: Float64Array, F: Float64Array, residual: number): void {
    const { ws, tasks, length, residualChanges, imageChanges, lastImage } = this;
    const slot = Math.max(0, this.recorded++) % MEMORY;
    const count = Math.min(MEMORY, this.recorded);
    const at = 4 * slot * length;
    // biome-ignore format: the sizes, the step, the last one, the differences
    ws.parallel(
      'recordDifferences', tasks, SPAN, length,
      S.byteOffset, F.byteOffset,
      this.lastResidual.byteOffset, lastImage.byteOffset,
      residualChanges.byteOffset + at, imageChanges.byteOffset + at,
    );
    const isFitted = count > 0 && this.fit(count, slot, F, residual);
    this.toBeat = isFitted ? residual : Number.POSITIVE_INFINITY;
    const addresses = [imageChanges.byteOffset, this.weights.byteOffset, lastImage.byteOffset, S.byteOffset] as const;
    if (isFitted) ws.parallel('extrapolate', tasks, SPAN, length, count, ...addresses);
    else scale(ws, S, 1, lastImage);
  }

  /** Finds the weights with which the changes of F come nearest to F. */
  private fit(count: number, slot: number, F: Float64Array, residual: number): boolean {
    const { ws, tasks, length, sums, products, system, weights } = this;
    const all = this.residualChanges.byteOffset;
    const newest = all + 4 * slot * length;
    ws.parallel('differenceProducts', tasks, SPAN, length, count, all, newest, F.byteOffset, sums.byteOffset);
    for (let j = 0; j < count; j++) {
      let withNewest = 0;
      weights[j] = 0;
      for (let task = 0; task < tasks; task++) {
        withNewest += sums[2 * (task * count + j)];
        weights[j] += sums[2 * (task * count + j) + 1];
      }
      products[slot * MEMORY + j] = products[j * MEMORY + slot] = withNewest;
    }
    for (let i = 0; i < count; i++) {
      for (let j = 0; j <= i; j++) system[i * count + j] = products[i * MEMORY + j];
      system[i * count + i] += DAMPING * system[i * count + i] + RESIDUAL_DAMPING * residual ** 2;
    }
    if (!cholesky(ws, system, count)) return false;
    solveCholesky(ws, system, count, weights);
    return true;
  }
}

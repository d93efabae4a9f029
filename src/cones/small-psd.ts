import { clear } from '../linalg/dense/vector.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import type { SymmetricCone } from './cone.js';

/** The largest order that `SmallPsdCones` is for. kernels/cones/shared/small.ts has room for no more. */
export const SMALL_ORDER = 32;
/** A block of order n takes about as long as one of order n + this would if all its flops ran at full speed. */
const OVERHEAD_ORDER = 6;
/** The sum of the cubes of those orders in one task. It is fixed, so that no result depends on the number of threads. */
const CUBES_A_TASK = 120_000;

/** n³, raised for a small block to what it costs beside a large one. */
export function cubeOf(n: number): number {
  return (n <= SMALL_ORDER ? n + OVERHEAD_ORDER : n) ** 3;
}

type BlockKernel =
  | 'squareBlocks'
  | 'divideBlocks'
  | 'decomposeBlocks'
  | 'composeBlocks'
  | 'congruenceBlocks'
  | 'rescaleBlocks'
  | 'lowestRatioOfBlocks'
  | 'lowestProductOfBlocks';

/** Small PSD blocks that lie side by side, as one cone. Each operation is one kernel call on all threads. */
export class SmallPsdCones implements SymmetricCone {
  readonly degree: number;
  readonly length: number;
  readonly scalingLength: number;
  /** The table of kernels/cones/shared/small.ts. */
  private readonly table: Int32Array;
  /** One number from each task. */
  private readonly results: Float64Array;

  constructor(
    private readonly ws: Workspace,
    private readonly orders: readonly number[],
  ) {
    const starts: number[] = [];
    let [length, degree, cubes] = [0, 0, CUBES_A_TASK];
    for (const [k, n] of orders.entries()) {
      if (cubes >= CUBES_A_TASK) {
        starts.push(k, length, degree);
        cubes = 0;
      }
      length += n * n;
      degree += n;
      cubes += cubeOf(n);
    }
    this.degree = degree;
    this.length = this.scalingLength = length;
    this.results = ws.f64(starts.length / 3);
    // The orders follow the tasks' starts, which point into them.
    starts.push(orders.length, length, degree);
    this.table = ws.i32(starts.length + orders.length);
    this.table.set(starts.map((value, at) => (at % 3 === 0 ? value + starts.length : value)));
    this.table.set(orders, starts.length);
  }

  addIdentity(x: Float64Array, amount: number): void {
    let at = 0;
    for (const n of this.orders) {
      for (let i = 0; i < n; i++) x[at + i * (n + 1)] += amount;
      at += n * n;
    }
  }

  square(x: Float64Array, out: Float64Array): void {
    this.run('squareBlocks', x.byteOffset, out.byteOffset);
  }

  divide(v: Float64Array, x: Float64Array): void {
    this.run('divideBlocks', v.byteOffset, x.byteOffset);
  }

  mapEigenvalues(x: Float64Array, map: (eigenvalue: number) => number): void {
    this.ws.scope(() => {
      const values = this.ws.temp(this.degree);
      this.run('decomposeBlocks', x.byteOffset, values.byteOffset);
      for (let i = 0; i < values.length; i++) values[i] = map(values[i]);
      this.run('composeBlocks', x.byteOffset, values.byteOffset);
    });
  }

  identityScaling(scaling: Float64Array): void {
    this.addIdentity(clear(this.ws, scaling), 1);
  }

  scaleDual(scaling: Float64Array, s: Float64Array, out: Float64Array): void {
    this.run('congruenceBlocks', scaling.byteOffset, 1, s.byteOffset, out.byteOffset);
  }

  unscalePrimal(scaling: Float64Array, d: Float64Array, out: Float64Array): void {
    this.run('congruenceBlocks', scaling.byteOffset, 0, d.byteOffset, out.byteOffset);
  }

  rescale(
    scaling: Float64Array,
    x: Float64Array,
    z: Float64Array,
    nextScaling: Float64Array,
    nextV: Float64Array,
  ): number {
    return this.lowest('rescaleBlocks', ...[scaling, x, z, nextScaling, nextV].map(({ byteOffset }) => byteOffset));
  }

  stepToBoundary(v: Float64Array, d: Float64Array): number {
    return 1 / Math.max(0, -this.lowest('lowestRatioOfBlocks', v.byteOffset, d.byteOffset));
  }

  lowestProduct(v: Float64Array, dx: Float64Array, dz: Float64Array, alpha: number): number {
    return this.lowest('lowestProductOfBlocks', v.byteOffset, dx.byteOffset, dz.byteOffset, alpha);
  }

  /** The least of the tasks' results, or NaN if any is. */
  private lowest(kernel: BlockKernel, ...values: number[]): number {
    const { results } = this;
    this.run(kernel, results.byteOffset, ...values);
    let least = Number.POSITIVE_INFINITY;
    for (let task = 0; task < results.length; task++) least = Math.min(least, results[task]);
    return least;
  }

  private run(kernel: BlockKernel, ...values: number[]): void {
    const { ws, table, results } = this;
    // The kernels differ only in how many numbers follow the table.
    ws.parallel(
      kernel as 'squareBlocks',
      results.length,
      ws.scratch,
      table.byteOffset,
      ...(values as [number, number]),
    );
  }
}

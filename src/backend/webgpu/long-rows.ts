// A sparse block's long constraints. Two with L nonzeros each would keep one invocation busy for L² rounds, so the host
// forms their rows of M, from W A W, and shaders/backend/sparse-rows.wgsl adds them.
import { lower, matrix } from '../../linalg/dense/matrix.js';
import { multiply } from '../../linalg/dense/product.js';
import { addScaled } from '../../linalg/dense/vector.js';
import type { DeviceTriangle } from '../../linalg/webgpu/triangle.js';
import type { SparseRows } from '../../problem/packed.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { grid, MAX_LOOP_ROUNDS } from '../../runtime/webgpu/shaders.js';
import type { CommandStream } from '../../runtime/webgpu/stream.js';

/** A GPU has at least this many invocations at work at once. */
const INVOCATIONS = 4096;
/** On the host, in flops of a product: a nonzero's two multiples of a row of W, for each index; and a fetch from W A W. */
const LINE_COST = 10;
const GATHER_COST = 16;

/** The rows that are too long for one job, and whose serial rounds would outlast all of a shorter row's work. */
export function findLongRows({ constraints, start }: SparseRows): number[] {
  const lengthOf = (r: number): number => start[r + 1] - start[r];
  const long: number[] = [];
  let nonzeros = start[constraints.length];
  for (const r of [...constraints.keys()].sort((p, q) => lengthOf(q) - lengthOf(p))) {
    const length = lengthOf(r);
    const rounds = length * (length + 2);
    if (length + 2 <= MAX_LOOP_ROUNDS && rounds <= Math.max(MAX_LOOP_ROUNDS, nonzeros ** 2 / (2 * INVOCATIONS))) break;
    long.push(r);
    nonzeros -= length;
  }
  return long.sort((p, q) => p - q);
}

/** What the host spends on them in an iteration. */
export function longRowFlops(n: number, { start, value }: SparseRows, long: readonly number[]): number {
  return long.reduce(
    (sum, r) => sum + n ** 3 + LINE_COST * n * (start[r + 1] - start[r]) + GATHER_COST * value.length,
    0,
  );
}

export class LongRows {
  /** For each long row, its entry of M with each of the block's rows. */
  private readonly entries: Float64Array;
  private readonly scaled: Float32Array<ArrayBuffer>;
  private readonly buffers: [constraints: GPUBuffer, rows: GPUBuffer];

  constructor(
    private readonly stream: CommandStream,
    private readonly rows: SparseRows,
    private readonly long: readonly number[],
  ) {
    const { constraints } = rows;
    const list = Uint32Array.from([...constraints, ...long.map((r) => constraints[r])]);
    this.entries = new Float64Array(long.length * constraints.length);
    this.scaled = new Float32Array(this.entries.length);
    this.buffers = [stream.buffer(list.byteLength), stream.buffer(this.scaled.byteLength)];
    stream.write(this.buffers[0], list);
  }

  /** Forms the rows from the operands of sparse-schur.wgsl, in f64, and adds their entries on the diagonal. */
  prepare(ws: Workspace, w: Float64Array, places: Uint32Array, weights: Float64Array, diagonal: Float64Array): void {
    const { constraints, start } = this.rows;
    const n = Math.sqrt(w.length);
    const line = (of: Float64Array, i: number): Float64Array => of.subarray(i * n, i * n + n);
    ws.scope(() => {
      const [half, whole] = [ws.temp(n * n), ws.temp(n * n)];
      for (const [t, r] of this.long.entries()) {
        half.fill(0);
        for (let e = start[r]; e < start[r + 1]; e++) {
          const [a, b] = [places[2 * e] & 0xffff, places[2 * e] >>> 16];
          addScaled(ws, line(half, a), weights[e], line(w, b));
          addScaled(ws, line(half, b), weights[e], line(w, a));
        }
        multiply(ws, lower(matrix(whole, n)), matrix(w, n), matrix(half, n));
        const row = this.entries.subarray(t * constraints.length).fill(0, 0, constraints.length);
        for (let s = 0; s < constraints.length; s++) {
          for (let f = start[s]; f < start[s + 1]; f++) {
            row[s] += weights[f] * whole[(places[2 * f] & 0xffff) * n + (places[2 * f] >>> 16)];
          }
        }
        for (const earlier of this.long.slice(0, t)) row[earlier] = 0;
        diagonal[constraints[r]] += row[r];
      }
    });
  }

  /** As `DeviceSummand.addTo`. */
  addTo({ slabs, one }: DeviceTriangle, scales: Float64Array): void {
    const { stream, entries, scaled, long } = this;
    const { constraints } = this.rows;
    const count = constraints.length;
    for (const [t, r] of long.entries()) {
      const own = one * scales[constraints[r]];
      for (let s = 0; s < count; s++) scaled[t * count + s] = own * scales[constraints[s]] * entries[t * count + s];
    }
    stream.write(this.buffers[1], scaled);
    for (const { first, end, buffer } of slabs) {
      stream.dispatch(
        'sparse-rows',
        [count, long.length, first, end],
        [...this.buffers, buffer],
        grid(scaled.length),
        0,
      );
    }
  }
}

// A sparse PSD block's summand of M on the device, by shaders/backend/sparse-schur.wgsl.
import type { Blocks } from '../../cones/product.js';
import type { SparseSummand } from '../../constraints/sparse/summand.js';
import { lower, matrix as matrixOf, transposed } from '../../linalg/dense/matrix.js';
import { multiply } from '../../linalg/dense/product.js';
import { PANEL_ROWS } from '../../linalg/webgpu/panels.js';
import type { DeviceTriangle, Slab } from '../../linalg/webgpu/triangle.js';
import { rowOf, type SparseRows, triangle } from '../../problem/packed.js';
import { MAX_LOOP_ROUNDS, MAX_WORKGROUPS } from '../../runtime/webgpu/shaders.js';
import { DISPATCH_SECONDS } from '../../runtime/webgpu/stream.js';
import { findLongRows, LongRows, longRowFlops } from './long-rows.js';
import type { Placement } from './placement.js';
import type { DeviceSummand, Twin } from './twin.js';

const WORKGROUP = 64;
/** A pair of nonzeros takes four scattered loads, and so about as long as this many flops of a product. */
const PAIR_COST = 24;
/** The host has cheaper formulas for constraints with many nonzeros. The device keeps a block unless it would do this much more. */
const MOST_EXTRA_WORK = 8;
/** Below this many flops, or this many times n³, the host would spend as much on handing the summand over. */
const LEAST_FLOPS = 2e6;
const HANDOVER_PRODUCTS = 4;

/** The nonzeros `begin` to `end` of the block's constraint `row`, with all the constraints up to it. */
interface Job {
  readonly row: number;
  readonly begin: number;
  readonly end: number;
}

/** Each row's nonzeros, of which a long row leaves the device none. */
function wholeJobs({ constraints, start }: SparseRows, long: readonly number[]): Job[] {
  const jobs = Array.from(constraints, (_, row) => ({ row, begin: start[row], end: start[row + 1] }));
  for (const row of long) jobs[row].end = jobs[row].begin;
  return jobs;
}

/** Jobs of one constraint add to the same entries, so they go in different rounds. */
function planRounds(whole: readonly Job[]): Job[][] {
  const longest = whole.reduce((most, { begin, end }) => Math.max(most, end - begin), 0);
  const step = Math.floor(MAX_LOOP_ROUNDS / (longest + 2));
  const rounds: Job[][] = [];
  for (const { row, begin: first, end } of whole) {
    for (let begin = first, round = 0; begin < end; begin += step, round++) {
      rounds[round] ??= [];
      rounds[round].push({ row, begin, end: Math.min(end, begin + step) });
    }
  }
  return rounds;
}

class DeviceSparseSummand implements DeviceSummand {
  private readonly whole: Job[];
  private readonly rounds: Job[][];
  private readonly long: LongRows | undefined;
  private readonly buffers: [runs: GPUBuffer, nonzeros: GPUBuffer, w: GPUBuffer];
  /** Each nonzero's place, and its weight for the scaled M. */
  private readonly nonzeros: Uint32Array<ArrayBuffer>;
  /** The weights for M itself. They go with W scaled to a unit diagonal, which f32 holds whatever its range. */
  private readonly weights: Float64Array;
  private readonly w: Float32Array<ArrayBuffer>;

  constructor(
    private readonly summand: SparseSummand,
    private readonly placement: Placement,
  ) {
    const { stream } = placement;
    const { constraints, position } = summand.rows;
    const long = findLongRows(summand.rows);
    this.long = long.length > 0 ? new LongRows(stream, summand.rows, long) : undefined;
    this.whole = wholeJobs(summand.rows, long);
    this.rounds = planRounds(this.whole);
    const runs = Uint32Array.from(
      [...this.whole, ...this.rounds.flat()].flatMap(({ row, begin, end }) => [constraints[row], begin, end, row + 1]),
    );
    this.nonzeros = new Uint32Array(2 * position.length);
    for (const [e, at] of position.entries()) this.nonzeros[2 * e] = rowOf(at) | ((at - triangle(rowOf(at))) << 16);
    this.weights = new Float64Array(position.length);
    this.w = new Float32Array(summand.n ** 2);
    this.buffers = [runs, this.nonzeros, this.w].map(({ byteLength }) =>
      stream.buffer(byteLength),
    ) as typeof this.buffers;
    stream.write(this.buffers[0], runs);
  }

  prepare(scaling: Blocks, diagonal: Float64Array, termSizes: Float64Array): void {
    const { ws } = this.placement.context;
    const { n, block, rows, rowScale } = this.summand;
    const { nonzeros, weights } = this;
    ws.scope(() => {
      const w = ws.temp(n * n);
      const ld = matrixOf(scaling.parts[block], n);
      multiply(ws, lower(matrixOf(w, n)), ld, transposed(ld));
      const roots = this.normalize(w);
      for (const [r, i] of rows.constraints.entries()) {
        for (let e = rows.start[r]; e < rows.start[r + 1]; e++) {
          const [a, b] = [nonzeros[2 * e] & 0xffff, nonzeros[2 * e] >>> 16];
          weights[e] = (a === b ? Math.SQRT1_2 : Math.SQRT2) * rows.value[e] * rowScale[i] * roots[a] * roots[b];
          termSizes[i] += weights[e] ** 2;
        }
        diagonal[i] += this.ownProduct(w, this.whole[r]);
      }
      this.long?.prepare(ws, w, nonzeros, weights, diagonal);
    });
  }

  async addTo(matrix: DeviceTriangle, scales: Float64Array): Promise<void> {
    const { stream } = this.placement;
    const { constraints, start } = this.summand.rows;
    const scaled = new Float32Array(this.nonzeros.buffer);
    const root = Math.sqrt(matrix.one);
    for (const [r, i] of constraints.entries()) {
      for (let e = start[r]; e < start[r + 1]; e++) scaled[2 * e + 1] = root * scales[i] * this.weights[e];
    }
    stream.write(this.buffers[1], this.nonzeros);
    stream.write(this.buffers[2], this.w);
    this.long?.addTo(matrix, scales);
    let firstJob = constraints.length;
    for (const jobs of this.rounds) {
      for (let done = 0; done < jobs.length; await stream.pace()) {
        done += this.dispatch(matrix, jobs, done, firstJob + done);
      }
      firstJob += jobs.length;
    }
  }

  /** Starts as many jobs from `from` on as lie in one slab and are soon done, and returns their number. */
  private dispatch({ slabs }: DeviceTriangle, jobs: Job[], from: number, firstJob: number): number {
    const { stream, context } = this.placement;
    const { constraints, start } = this.summand.rows;
    const isBefore = ({ row }: Job, { end }: Slab): boolean => constraints[row] < PANEL_ROWS * end;
    const slab = slabs.find((each) => isBefore(jobs[from], each)) as Slab;
    const last = Math.min(jobs.length, from + MAX_WORKGROUPS);
    let [to, seconds] = [from, 0];
    for (; to < last && seconds < DISPATCH_SECONDS && isBefore(jobs[to], slab); to++) {
      seconds += (PAIR_COST * (jobs[to].end - jobs[to].begin) * start[jobs[to].row + 1]) / context.rate;
    }
    const across = Math.ceil((jobs[to - 1].row + 1) / WORKGROUP);
    const parameters = [this.summand.n, slab.first, firstJob];
    stream.dispatch('sparse-schur', parameters, [...this.buffers, slab.buffer], [across, to - from], seconds);
    return to - from;
  }

  /** Fills in W from its lower triangle, scaled to a unit diagonal. Returns the roots of the diagonal that it had. */
  private normalize(w: Float64Array): Float64Array {
    const { n } = this.summand;
    const roots = Float64Array.from({ length: n }, (_, i) => Math.sqrt(w[i * n + i]));
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) w[j * n + i] = w[i * n + j] /= roots[i] * roots[j];
    }
    this.w.set(w);
    return roots;
  }

  /** The shader's sum for one constraint with itself, in f64. */
  private ownProduct(w: Float64Array, { begin, end }: Job): number {
    const { nonzeros, weights } = this;
    const { n } = this.summand;
    let total = 0;
    for (let e = begin; e < end; e++) {
      const a = (nonzeros[2 * e] & 0xffff) * n;
      const b = (nonzeros[2 * e] >>> 16) * n;
      for (let f = begin; f <= e; f++) {
        const c = nonzeros[2 * f] & 0xffff;
        const d = nonzeros[2 * f] >>> 16;
        total += (f < e ? 2 : 1) * weights[e] * weights[f] * (w[a + c] * w[b + d] + w[a + d] * w[b + c]);
      }
    }
    return total;
  }
}

function deviceFlops({ rows }: SparseSummand): number {
  const count = wholeJobs(rows, findLongRows(rows)).reduce((sum, { begin, end }) => sum + end - begin, 0);
  return (PAIR_COST * count ** 2) / 2;
}

function accepts(summand: SparseSummand, { scratchBytes }: Placement): boolean {
  const { n, rows, flops } = summand;
  const long = findLongRows(rows);
  const pays = flops - longRowFlops(n, rows, long) > Math.max(LEAST_FLOPS, HANDOVER_PRODUCTS * n ** 3);
  const fits = Math.max(4 * n * n, 32 * rows.value.length, 4 * long.length * rows.constraints.length) <= scratchBytes;
  return pays && fits && deviceFlops(summand) <= MOST_EXTRA_WORK * flops;
}

export const SPARSE_TWIN: Twin<SparseSummand> = {
  accepts,
  deviceFlops,
  create: (summand: SparseSummand, placement: Placement): DeviceSummand => new DeviceSparseSummand(summand, placement),
};

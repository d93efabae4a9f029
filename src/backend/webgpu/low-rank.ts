// Factored rows' summand of M on the device: tiles of the Gram matrix of the scaled vectors, by the shaders that
// serve dense data, and their squares by shaders/backend/low-rank-schur.wgsl. The host has the scaled vectors in f64
// already, and f32 could not form them without cancellation, so they are sent.
import type { Blocks } from '../../cones/product.js';
import { isWorthSending, type LowRankSummand } from '../../constraints/low-rank/summand.js';
import { PANEL_ROWS } from '../../linalg/webgpu/panels.js';
import type { DeviceTriangle } from '../../linalg/webgpu/triangle.js';
import { MAX_LOOP_ROUNDS } from '../../runtime/webgpu/shaders.js';
import { DISPATCH_SECONDS } from '../../runtime/webgpu/stream.js';
import type { Placement } from './placement.js';
import type { DeviceSummand, Twin } from './twin.js';

/** The share of the device's budget that a block's vectors may take. */
const BUDGET_SHARE = 1 / 8;
/** A tile this wide fills a large GPU. */
const WIDEST_PANEL = 2048;
/** The most vectors of one constraint in a panel: an invocation loops over all pairs of two such runs. */
const LONGEST_RUN = Math.floor(Math.sqrt(MAX_LOOP_ROUNDS)) - 1;
/** The length of a dispatch's sums. Rounding grows with the longest, and the shortest still repays storing the tile. */
const [LEAST_DEPTH, MOST_DEPTH] = [64, 1024];
/** A product in integers takes about this many times as long as one in f32, and squaring an entry this many flops. */
const EXACT_COST = 8;
const SQUARE_FLOPS = 64;
/** gram-exact.wgsl takes vectors with a norm of up to 2²⁷, and the leading part of a product then has up to 30 bits. */
const EXACT_NORM = 2 ** 27;
/** Half of those bits, squared, are the high part of an entry of M. */
const SHIFT = 15;
/** The quads along one side of a workgroup's tile, in gram.wgsl and in gram-exact.wgsl. */
const [TILE_QUADS, EXACT_TILE_QUADS] = [16, 8];
/** A workgroup of low-rank-schur.wgsl. */
const [RUNS_ACROSS, RUNS_DOWN] = [16, 4];

interface Run {
  readonly constraint: number;
  readonly begin: number;
  readonly end: number;
}

/** The vectors from `begin` to `end`, which are the runs from `firstRun` to `endRun`. Its buffer has them as columns. */
interface DevicePanel {
  readonly begin: number;
  readonly end: number;
  readonly firstRun: number;
  readonly endRun: number;
  readonly quads: number;
  readonly buffer: GPUBuffer;
}

/** As wide as the buffers allow, and as keeps the shortest dispatch short. */
function panelWidth({ n, owners }: LowRankSummand, { scratchBytes, bufferBytes, context }: Placement): number {
  const inTime = Math.sqrt((DISPATCH_SECONDS * context.rate) / (2 * EXACT_COST * LEAST_DEPTH));
  const fitting = Math.min(Math.sqrt(scratchBytes / 8), bufferBytes / (4 * n));
  return 4 * Math.floor(Math.min(WIDEST_PANEL, Math.max(PANEL_ROWS, inTime), fitting, owners.length + 3) / 4);
}

class DeviceLowRankSummand implements DeviceSummand {
  private readonly runs: Run[] = [];
  private readonly panels: DevicePanel[] = [];
  private readonly buffers: Record<'runs' | 'signs' | 'rows' | 'ones' | 'tile', GPUBuffer>;
  private readonly staging: Float32Array<ArrayBuffer>;
  /** ‖p‖² for each vector. */
  private readonly squares: Float64Array;

  constructor(
    private readonly summand: LowRankSummand,
    private readonly placement: Placement,
  ) {
    const { stream } = placement;
    const { n, owners, signs } = summand;
    const width = panelWidth(summand, placement);
    for (let begin = 0; begin < owners.length; ) begin = this.addPanel(begin, Math.min(owners.length, begin + width));
    const holding = (data: ArrayBufferView<ArrayBuffer>): GPUBuffer => {
      const buffer = stream.buffer(data.byteLength);
      stream.write(buffer, data);
      return buffer;
    };
    this.buffers = {
      runs: holding(Uint32Array.from(this.runs.flatMap(({ constraint, begin, end }) => [constraint, begin, end]))),
      signs: holding(Int32Array.from(signs)),
      rows: holding(Uint32Array.from({ length: n }, (_, j) => j)),
      ones: holding(new Float32Array(width).fill(1)),
      tile: stream.buffer(8 * width * width),
    };
    this.staging = new Float32Array(n * width);
    this.squares = new Float64Array(owners.length);
  }

  prepare(_scaling: Blocks, diagonal: Float64Array, termSizes: Float64Array): void {
    const { kernels } = this.placement.context.ws;
    const { n, owners, signs, images } = this.summand;
    const product = (k: number, l: number): number =>
      kernels.dot(n, images.byteOffset + 8 * n * k, images.byteOffset + 8 * n * l);
    for (let k = 0, first = 0, size = 0; k < owners.length; k++) {
      const i = owners[k];
      if (i !== owners[first]) [first, size] = [k, 0];
      this.squares[k] = product(k, k);
      size += this.squares[k];
      diagonal[i] += this.squares[k] ** 2;
      for (let l = first; l < k; l++) diagonal[i] += 2 * signs[k] * signs[l] * product(k, l) ** 2;
      if (owners[k + 1] !== i) termSizes[i] += size ** 2;
    }
  }

  async addTo(matrix: DeviceTriangle, scales: Float64Array): Promise<void> {
    const { owners } = this.summand;
    const isExact = matrix.arithmetic === 'fixed';
    // Terms that cancel may be larger than the unit diagonal, and need that many more bits before the point.
    const largest = this.squares.reduce((most, square, k) => Math.max(most, square * scales[owners[k]]), 1);
    const extraBits = Math.min(SHIFT, Math.ceil(Math.log2(largest)));
    const unit = isExact ? EXACT_NORM / Math.sqrt(2 ** extraBits) : 1;
    for (const [at, rows] of this.panels.entries()) {
      this.upload(rows, (k) => unit * Math.sqrt(scales[owners[k]]));
      for (const columns of this.panels.slice(0, at + 1)) {
        await this.multiply(rows, columns, isExact);
        this.addSquares(matrix, rows, columns, SHIFT - extraBits);
      }
    }
  }

  /** Takes the vectors from `begin` up to `limit`, or until a run is too long. Returns where it stopped. */
  private addPanel(begin: number, limit: number): number {
    const { runs } = this;
    const { n, owners } = this.summand;
    const firstRun = runs.length;
    let end = begin;
    do {
      const from = end;
      while (end < Math.min(limit, from + LONGEST_RUN) && owners[end] === owners[from]) end++;
      runs.push({ constraint: owners[from], begin: from, end });
    } while (end < limit && owners[end] !== owners[end - 1]);
    const quads = Math.ceil((end - begin) / 4);
    const buffer = this.placement.stream.buffer(16 * quads * n);
    this.panels.push({ begin, end, firstRun, endRun: runs.length, quads, buffer });
    return end;
  }

  private upload({ begin, end, quads, buffer }: DevicePanel, scaleOf: (k: number) => number): void {
    const { n, images } = this.summand;
    const stride = 4 * quads;
    const columns = this.staging.subarray(0, n * stride).fill(0);
    for (let k = begin; k < end; k++) {
      const scale = scaleOf(k);
      for (let j = 0; j < n; j++) columns[j * stride + k - begin] = scale * images[k * n + j];
    }
    this.placement.stream.write(buffer, columns);
  }

  /** Leaves the products of the vectors of two panels in the tile. */
  private async multiply(left: DevicePanel, right: DevicePanel, isExact: boolean): Promise<void> {
    const { stream, context } = this.placement;
    const { n } = this.summand;
    const { rows, ones, tile } = this.buffers;
    const entries = 16 * left.quads * right.quads;
    const secondsEach = ((isExact ? EXACT_COST : 1) * 2 * entries) / context.rate;
    const depth = Math.max(LEAST_DEPTH, Math.min(MOST_DEPTH, Math.floor(DISPATCH_SECONDS / secondsEach)));
    const side = isExact ? EXACT_TILE_QUADS : TILE_QUADS;
    const groups: [number, number] = [Math.ceil(right.quads / side), Math.ceil(left.quads / side)];
    const isDiagonal = Number(left === right);
    stream.clear(tile, (isExact ? 8 : 4) * entries);
    for (let from = 0; from < n; from += depth) {
      const to = Math.min(n, from + depth);
      const [shape, operands] = [
        [right.quads, left.quads, from, to],
        [left.buffer, right.buffer, tile],
      ];
      const seconds = (to - from) * secondsEach;
      if (isExact)
        stream.dispatch('gram-exact', [...shape, 0, 0, isDiagonal], [rows, ones, ...operands], groups, seconds);
      else
        stream.dispatch(`gram-${context.variant}`, [...shape, depth, isDiagonal], [rows, ...operands], groups, seconds);
      await stream.pace();
    }
  }

  private addSquares(matrix: DeviceTriangle, rows: DevicePanel, columns: DevicePanel, shift: number): void {
    const { stream, context } = this.placement;
    const { runs, signs, tile } = this.buffers;
    let from = rows.firstRun;
    for (const slab of matrix.slabs) {
      let to = from;
      while (to < rows.endRun && this.runs[to].constraint < PANEL_ROWS * slab.end) to++;
      if (to === from) continue;
      const tileShape = [columns.begin, rows.begin, 4 * columns.quads];
      stream.dispatch(
        `low-rank-${matrix.arithmetic}`,
        [columns.firstRun, from, columns.endRun, to, ...tileShape, slab.first, shift],
        [runs, signs, tile, ...matrix.buffersOf(slab)],
        [Math.ceil((columns.endRun - columns.firstRun) / RUNS_ACROSS), Math.ceil((to - from) / RUNS_DOWN)],
        (SQUARE_FLOPS * (this.runs[to - 1].end - this.runs[from].begin) * 4 * columns.quads) / context.rate,
      );
      from = to;
    }
  }
}

/** Beside a plain product, over iterations in f32 and in fixed point. */
const MEAN_COST = 3;

export const LOW_RANK_TWIN: Twin<LowRankSummand> = {
  accepts(summand: LowRankSummand, placement: Placement): boolean {
    const { n, owners } = summand;
    const fits = 4 * n * owners.length <= BUDGET_SHARE * placement.budgetBytes && panelWidth(summand, placement) > 0;
    return isWorthSending(summand) && fits && 12 * owners.length <= placement.bufferBytes;
  },
  deviceFlops: ({ flops }: LowRankSummand): number => MEAN_COST * flops,
  create: (summand: LowRankSummand, placement: Placement): DeviceSummand =>
    new DeviceLowRankSummand(summand, placement),
};

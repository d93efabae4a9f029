import type { Checkpoint } from '../../runtime/checkpoint.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { type Bytes, cut, FLOPS_BETWEEN_CHECKPOINTS, Panels, panelRows, type Range } from './panels.js';

/** With fewer rows or columns, rounding to integers costs more than it saves. */
const MIN_QUANTIZED_ROWS = 64;
const MIN_QUANTIZED_WIDTH = 1024;
/** The columns summed in one go: enough to hide the update of the result, few enough to stay in the cache. */
const MAX_SLAB = 2048;

/** Some of the terms of a Gram sum, as `denseGram` takes them. */
interface Terms {
  readonly bytes: Bytes | 2;
  readonly panels: Panels;
  readonly slots: Range;
  readonly steps?: Float64Array;
}

/** Room for a slab of B's columns as integers. */
interface Rounded {
  readonly panels: Panels;
  readonly steps: Float64Array;
}

/**
 * Sums parts of B Bᵀ into the lower triangle of an m × m matrix.
 *
 * A large f32 B is rounded to 16-bit integers on the way, which doubles the SIMD lanes once more. The sum is then the
 * exact Gram matrix of a B whose rows are wrong by about 1e-4. That preconditions nearly as well as an f32 sum while
 * the matrix is well conditioned, and better once it is not.
 */
export class Gram {
  private readonly scratch: Float64Array;
  private rounded: Rounded | undefined;

  constructor(
    private readonly ws: Workspace,
    private readonly m: number,
    private readonly units: Float64Array,
  ) {
    this.scratch = ws.f64((ws.threads * ws.kernels.denseGramBytes()) / 8);
  }

  /** Adds the whole Gram matrix of f32 panels. */
  async addNarrow(gram: Float64Array, panels: Panels, checkpoint: Checkpoint): Promise<void> {
    const all: Range = { start: 0, end: this.m };
    const quantized = this.m >= MIN_QUANTIZED_ROWS && panels.width >= MIN_QUANTIZED_WIDTH;
    const slab = this.slabWidth(quantized ? 2 : 4, this.m * this.m);
    for (const slots of cut(0, panels.width, slab)) {
      this.add(gram, quantized ? this.quantize(panels, slots, slab) : { bytes: 4, panels, slots }, all, all);
      await checkpoint();
    }
  }

  /** Adds the part in `rows` and `columns` of the Gram matrix of f64 panels. */
  async addWide(
    gram: Float64Array,
    panels: Panels,
    rows: Range,
    columns: Range,
    checkpoint: Checkpoint,
  ): Promise<void> {
    const slab = this.slabWidth(8, (rows.end - rows.start) * (columns.end - columns.start));
    for (const slots of cut(0, panels.width, slab)) {
      this.add(gram, { bytes: 8, panels, slots }, rows, columns);
      await checkpoint();
    }
  }

  /** Slabs fix the order of the sums, so they do not follow the number of threads. */
  private slabWidth(bytes: Bytes | 2, area: number): number {
    const run = this.ws.kernels.denseQuantizeRun();
    return Math.min(MAX_SLAB, run * Math.ceil((4 * FLOPS_BETWEEN_CHECKPOINTS) / (bytes * area * run)));
  }

  private quantize({ table, paddedRows }: Panels, { start, end }: Range, slab: number): Terms {
    const { ws } = this;
    const count = paddedRows / panelRows(4);
    this.rounded ??= {
      panels: Panels.inPlace(ws, paddedRows, slab / 2, 4),
      steps: ws.f64((paddedRows * slab) / ws.kernels.denseQuantizeRun()),
    };
    const { panels, steps } = this.rounded;
    ws.parallel(
      'denseQuantize',
      count,
      table.byteOffset,
      start,
      end,
      panels.table.byteOffset,
      steps.byteOffset,
      paddedRows,
    );
    return { bytes: 2, panels, steps, slots: { start: 0, end: Math.ceil((end - start) / 2) } };
  }

  private add(gram: Float64Array, { bytes, panels, slots, steps }: Terms, rows: Range, columns: Range): void {
    const patches = ({ start, end }: Range): number => Math.ceil((end - start) / this.ws.kernels.denseGramPatch());
    this.ws.chooseTiles();
    this.ws.parallel(
      'denseGram',
      patches(rows) * patches(columns),
      bytes,
      panels.table.byteOffset,
      steps?.byteOffset ?? 0,
      this.units.byteOffset,
      gram.byteOffset,
      this.m,
      rows.start,
      rows.end,
      columns.start,
      columns.end,
      slots.start,
      slots.end,
      this.scratch.byteOffset,
    );
  }
}

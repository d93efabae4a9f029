import type { Workspace } from '../../linalg/workspace.js';
import type { Checkpoint } from '../backend.js';
import { type Bytes, FLOPS_BETWEEN_CHECKPOINTS, type Panels, type Range } from './panels.js';

const MIN_TERMS = 256;

/** Sums parts of B Bᵀ into the lower triangle of an m × m matrix. */
export class Gram {
  private readonly scratch: Float64Array;

  constructor(
    private readonly ws: Workspace,
    private readonly m: number,
    private readonly units: Float64Array,
  ) {
    this.scratch = ws.f64((ws.threads * ws.kernels.denseGramBytes()) / 8);
  }

  clear(gram: Float64Array): void {
    for (let i = 0; i < this.m; i++) gram.fill(0, i * this.m, i * this.m + i + 1);
  }

  /** Adds the part in `rows` and `columns`, whose panels must all be in place. */
  async add(
    gram: Float64Array,
    panels: Panels,
    bytes: Bytes,
    rows: Range,
    columns: Range,
    checkpoint: Checkpoint,
  ): Promise<void> {
    const { ws } = this;
    const height = rows.end - rows.start;
    const breadth = columns.end - columns.start;
    const patch = ws.kernels.denseGramPatch();
    const tasks = Math.ceil(height / patch) * Math.ceil(breadth / patch);
    // The cuts fix the order of the sums, so they do not follow the number of threads.
    const step = MIN_TERMS * Math.ceil((4 * FLOPS_BETWEEN_CHECKPOINTS) / (bytes * height * breadth * MIN_TERMS));
    for (let from = 0; from < panels.width; from += step) {
      const to = Math.min(panels.width, from + step);
      ws.parallel(
        'denseGram',
        tasks,
        bytes,
        panels.table.byteOffset,
        this.units.byteOffset,
        gram.byteOffset,
        this.m,
        rows.start,
        rows.end,
        columns.start,
        columns.end,
        from,
        to,
        this.scratch.byteOffset,
      );
      await checkpoint();
    }
  }
}

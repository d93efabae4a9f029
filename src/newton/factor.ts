import { choleskyInSteps } from '../linalg/dense/cholesky.js';
import { scaleLower } from '../linalg/dense/diagonal.js';
import { solveCholesky } from '../linalg/dense/triangular.js';
import type { Checkpoint } from '../runtime/checkpoint.js';
import type { Workspace } from '../runtime/wasm/workspace.js';

const FIRST_SHIFT = 1e-15;
const SHIFT_GROWTH = 10;

/** The Cholesky factor of M scaled to a unit diagonal, and shifted if it must be. It serves as a preconditioner. */
export class SchurFactor {
  /** What was added to the diagonal, as a share of it. */
  shift = 0;
  smallestPivot = 1;
  private readonly scales: Float64Array;
  /** Each rung allows a different shift, so this tells when the rung has changed. */
  private lastLargestShift = 0;

  constructor(
    private readonly ws: Workspace,
    private readonly m: number,
    private readonly factor: Float64Array,
  ) {
    this.scales = ws.f64(m);
  }

  /**
   * Reads the lower triangle of M. Returns false if no shift up to `largestShift` makes it positive definite. Each
   * diagonal entry is shifted in proportion to its rounding: by its own size, or that of its terms if they are larger.
   */
  async compute(
    schur: Float64Array,
    termSizes: () => Float64Array,
    largestShift: number,
    checkpoint: Checkpoint,
  ): Promise<boolean> {
    const { ws, m, factor, scales } = this;
    for (let i = 0; i < m; i++) scales[i] = 1 / Math.sqrt(Math.abs(schur[i * m + i]) || 1);
    // M gets worse from one iteration to the next, so the search starts just below the last shift.
    // A shift that made up for a coarser rung's rounding says nothing of this one's.
    let shift = this.shift > FIRST_SHIFT && largestShift === this.lastLargestShift ? this.shift / SHIFT_GROWTH : 0;
    this.lastLargestShift = largestShift;
    let sizes: Float64Array | undefined;
    for (; shift <= largestShift; shift = Math.max(FIRST_SHIFT, shift * SHIFT_GROWTH)) {
      scaleLower(ws, factor, schur, m, scales);
      if (shift > 0) sizes ??= termSizes();
      for (let i = 0; i < m; i++) factor[i * m + i] = 1 + shift * Math.max(1, (sizes?.[i] ?? 0) * scales[i] ** 2);
      this.smallestPivot = m === 0 ? 1 : await choleskyInSteps(ws, factor, m, checkpoint, Number.EPSILON);
      this.shift = shift;
      if (this.smallestPivot > 0) return true;
    }
    this.shift = 0;
    return false;
  }

  /** out = M⁻¹ r. `out` may be r. */
  solve(r: Float64Array, out: Float64Array): void {
    const { m, scales } = this;
    for (let i = 0; i < m; i++) out[i] = r[i] * scales[i];
    if (m > 0) solveCholesky(this.ws, this.factor, m, out);
    for (let i = 0; i < m; i++) out[i] *= scales[i];
  }
}

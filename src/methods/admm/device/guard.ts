// Tests what a device returns by an identity of the projection, on a vector of signs that changes every time.
// Each test takes a few passes over the matrix on the host.
import { combine, norm } from '../../../linalg/dense/vector.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import type { Anchor } from '../projection/anchor.js';

/** An identity may be off by this share of the size of its terms. Rounding to f32 leaves under a tenth of that. */
const MOST_DEFECT = 2e-3;
/** Changes below this may be flushed to zero on the way. */
const UNDERFLOW = 1e-25;

export class ProjectionGuard {
  private state = 0x2545f491;

  constructor(private readonly ws: Workspace) {}

  /** Whether A, which should be S sign S, has the square of S. `size` is the norm of S. */
  holdsForMagnitude(n: number, S: Float64Array, A: Float64Array, size: number): boolean {
    const { ws } = this;
    return ws.scope(() => {
      const v = this.signs(n);
      const defect = this.difference(this.times(A, this.times(A, v)), this.times(S, this.times(S, v)));
      return norm(ws, defect) <= (MOST_DEFECT * size ** 2) / Math.sqrt(n);
    });
  }

  /**
   * The minor part M and the rest S − M have the product 0. So if S moves by D, whose norm is `distance`, and M by ΔM,
   * then ΔM (S₀ − M₀) + M₀ (D − ΔM) = 0.
   */
  holdsForChange({ n, point, minorPart }: Anchor, D: Float64Array, change: Float64Array, distance: number): boolean {
    const { ws } = this;
    return ws.scope(() => {
      const v = this.signs(n);
      const left = this.times(change, this.difference(this.times(point, v), this.times(minorPart, v)));
      const right = this.times(minorPart, this.difference(this.times(change, v), this.times(D, v)));
      const most = distance + UNDERFLOW;
      const defect = norm(ws, this.difference(left, right));
      return defect <= (MOST_DEFECT * norm(ws, point) * most) / Math.sqrt(n) && norm(ws, change) <= 2 * most;
    });
  }

  private signs(n: number): Float64Array {
    const v = this.ws.temp(n);
    for (let i = 0; i < n; i++) {
      this.state = (Math.imul(this.state, 1_664_525) + 1_013_904_223) | 0;
      v[i] = this.state < 0 ? -1 : 1;
    }
    return v;
  }

  private times(packed: Float64Array, x: Float64Array): Float64Array {
    const y = this.ws.temp(x.length);
    this.ws.kernels.multiplyPackedVector(x.length, y.byteOffset, packed.byteOffset, x.byteOffset);
    return y;
  }

  /** Replaces x by x − y. */
  private difference(x: Float64Array, y: Float64Array): Float64Array {
    combine(this.ws, x, 1, x, -1, y);
    return x;
  }
}

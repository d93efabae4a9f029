import { dotProduct } from '../../../../linalg/dense/vector.js';
import { type DdArray, ddZeros, rounded } from '../../../../linalg/double-double/vector.js';
import type { Checkpoint } from '../../../../runtime/checkpoint.js';
import type { Workspace } from '../../../../runtime/wasm/workspace.js';
import type { DdColumns } from '../columns.js';
import type { DdRows } from '../rows.js';
import type { DdCone } from './cone.js';

/** Where the kernel leaves β², −β² and 2β², after β. */
const [SQUARE, MINUS_SQUARE, TWICE_SQUARE] = [1, 2, 3];

function tailDot(x: Float64Array, y: Float64Array): number {
  return dotProduct(x.subarray(1), y.subarray(1));
}

/** x ∘ z = (xᵀz, x₀z₁ + z₀x₁), whose eigenvalues are x₀ ± ‖x₁‖. G = β(2uuᵀ − J), and G² = β²(2wwᵀ − J). */
export class DdSecondOrderCone implements DdCone {
  readonly degree = 1;
  private readonly u: DdArray;
  private readonly w: DdArray;
  private readonly scalars: DdArray;

  /** `image` has room for a number a constraint, and may be shared with other cones. */
  constructor(
    private readonly ws: Workspace,
    private readonly size: number,
    private readonly rows: DdRows,
    private readonly columns: DdColumns,
    private readonly image: DdArray,
  ) {
    this.u = ddZeros(ws, size);
    this.w = ddZeros(ws, size);
    this.scalars = ddZeros(ws, TWICE_SQUARE + 1);
  }

  addIdentity(x: Float64Array, amount: number): void {
    x[0] += amount;
  }

  rescale(x: DdArray, z: DdArray, v: Float64Array): number {
    const { ws, size, u, w, scalars } = this;
    if (
      !ws.kernels.ddSecondOrderScaling(size, x.byteOffset, z.byteOffset, u.byteOffset, w.byteOffset, scalars.byteOffset)
    )
      return Number.NaN;
    ws.scope(() => {
      const scaled = ws.temp(2 * size);
      this.scaleDual(z, scaled);
      rounded(scaled, v);
    });
    const lowest = v[0] - Math.sqrt(tailDot(v, v));
    return lowest > 0 ? lowest : Number.NaN;
  }

  scaleDual(s: DdArray, out: DdArray): void {
    const { ws, size, u, scalars } = this;
    ws.kernels.ddSecondOrderApply(size, u.byteOffset, scalars.byteOffset, s.byteOffset, out.byteOffset);
  }

  unscalePrimal(d: DdArray, out: DdArray): void {
    this.scaleDual(d, out);
  }

  async addSchur(schur: DdArray, checkpoint: Checkpoint): Promise<void> {
    const { ws, rows, image, scalars } = this;
    const { constraints } = rows;
    for (let j = 0; j < this.size; j++) {
      this.columns.addOuter(schur, j, scalars, j === 0 ? MINUS_SQUARE : SQUARE);
      await checkpoint();
    }
    for (const i of constraints) image.fill(0, 2 * i, 2 * i + 2);
    rows.addApplied(this.w, image);
    for (const [r, i] of constraints.entries()) image.copyWithin(2 * r, 2 * i, 2 * i + 2);
    // biome-ignore format: the matrix, then the vector
    ws.kernels.ddAddOuter(
      image.length / 2, schur.byteOffset, scalars.byteOffset + 16 * TWICE_SQUARE,
      constraints.length, constraints.byteOffset, image.byteOffset,
    );
  }

  aim(v: Float64Array, mu: number, dx: Float64Array, dz: Float64Array, out: Float64Array): void {
    for (let j = 1; j < this.size; j++) out[j] = -(dx[0] * dz[j] + dz[0] * dx[j]);
    out[0] = (v[0] * (mu - dotProduct(dx, dz)) - tailDot(v, out)) / (v[0] ** 2 - tailDot(v, v));
    for (let j = 1; j < this.size; j++) out[j] = (out[j] - out[0] * v[j]) / v[0];
  }

  /** By the hyperbolic rotation that takes V to a multiple of I. */
  lowestRatio(v: Float64Array, d: Float64Array): number {
    const root = Math.sqrt(v[0] ** 2 - tailDot(v, v));
    const head = (v[0] * d[0] - tailDot(v, d)) / root;
    const along = (head + d[0]) / (v[0] + root);
    let squares = 0;
    for (let j = 1; j < this.size; j++) squares += (d[j] - along * v[j]) ** 2;
    return (head - Math.sqrt(squares)) / root;
  }
}

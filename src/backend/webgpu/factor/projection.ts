import type { DensePart } from '../../../constraints/dense/part.js';
import { norm } from '../../../linalg/dense/vector.js';
import type { DeviceCholesky } from '../../../linalg/webgpu/cholesky.js';
import { PANEL_ROWS } from '../../../linalg/webgpu/panels.js';
import { magnitude, safeNorm } from '../../../linalg/webgpu/range.js';
import { VectorPair } from '../../../linalg/webgpu/vector-pair.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import type { GpuSchur } from '../dense/schur.js';
import type { FactorProbe } from './probe.js';

/** A few roundings to f32. */
const SIDE_ROUNDING = 2 ** -20;
/** More than any row of B needs whose squares f32 can still sum. */
const LARGEST_COEFFICIENT = 2 ** 60;
/** The checks square their vectors, which beyond this size, or below its inverse, would leave the range of f64. */
const LARGEST_CHECKED = 2 ** 400;

/** A dense part, and its current B on the device. */
export interface ResidentGroup {
  readonly part: DensePart;
  readonly gpu: GpuSchur;
}

/** One group's vectors in a projection. */
interface Passage extends ResidentGroup {
  /** These take the device's B to that of M scaled to a unit diagonal. */
  readonly coefficients: Float64Array;
  /** g, which Bᵀx replaces. */
  readonly wide: readonly Float64Array[];
  /** B g in the device's units, and what checks it. */
  readonly images: Float64Array[];
  readonly checks: ((image: Float64Array) => void)[];
}

/** x = M⁻¹(x − B g) and g = Bᵀx, chained on the device so that the host waits once. */
export class DeviceProjection {
  private readonly pair: VectorPair;
  private readonly sides: Float64Array[];

  constructor(
    private readonly ws: Workspace,
    private readonly cholesky: DeviceCholesky,
    private readonly scales: Float64Array,
    private readonly probe: FactorProbe,
  ) {
    const { stream, panels } = cholesky.matrix;
    this.pair = new VectorPair(stream, PANEL_ROWS * panels);
    this.sides = [ws.f64(scales.length), ws.f64(scales.length)];
  }

  async run(groups: readonly ResidentGroup[], xs: readonly Float64Array[]): Promise<void> {
    const { pair, scales } = this;
    const sides = this.sides.slice(0, xs.length);
    const passages = groups.map((group) => this.passageOf(group, xs.length));
    for (const [k, side] of sides.entries()) for (let i = 0; i < side.length; i++) side[i] = scales[i] * xs[k][i];
    // The scaled rows of B have norms of at most 1, so one size serves x and g.
    const sizes = sides.map((side, k) => Math.max(magnitude(side), ...passages.map(({ wide }) => magnitude(wide[k]))));
    pair.write(sides, sizes);
    for (const { part, gpu, coefficients, wide } of passages) {
      gpu.products.setCoefficients(coefficients, part.route.constraints);
      gpu.products.wide.write(wide, sizes);
    }
    await this.chain(passages, xs, sizes);
    for (const [k, x] of xs.entries()) {
      if (sizes[k] < LARGEST_CHECKED && sizes[k] > 1 / LARGEST_CHECKED) this.check(passages, k, x);
      for (let i = 0; i < x.length; i++) x[i] *= scales[i];
    }
  }

  private passageOf({ part, gpu }: ResidentGroup, count: number): Passage {
    const { constraints } = part.route;
    const wide = part.wide.slice(0, count);
    return {
      part,
      gpu,
      coefficients: Float64Array.from(constraints, (i) => Math.min(this.scales[i] * gpu.unit, LARGEST_COEFFICIENT)),
      wide,
      images: wide.map(() => new Float64Array(constraints.length)),
      checks: wide.map((g) => gpu.guard.productCheck(g)),
    };
  }

  private async chain(passages: readonly Passage[], xs: readonly Float64Array[], sizes: number[]): Promise<void> {
    const { pair, cholesky } = this;
    for (const { gpu, images } of passages) {
      await gpu.products.multiply();
      gpu.products.tall.read(images, sizes);
      gpu.products.stepRows('subtract', pair);
    }
    cholesky.solve(pair.buffer);
    pair.read(xs, sizes);
    for (const { gpu, wide } of passages) {
      gpu.products.stepRows('gather', pair);
      await gpu.products.multiplyTransposed();
      gpu.products.wide.read(wide, sizes);
    }
    await cholesky.matrix.stream.finish();
  }

  /** Checks each link of the chain that gave y. */
  private check(passages: readonly Passage[], k: number, y: Float64Array): void {
    const side = this.sides[k];
    let terms = norm(this.ws, side);
    for (const { part, gpu, coefficients, images, checks, wide } of passages) {
      const { constraints } = part.route;
      checks[k](images[k]);
      const scaled = images[k].map((value, r) => coefficients[r] * value);
      for (const [r, i] of constraints.entries()) side[i] -= scaled[r];
      terms += safeNorm(scaled);
      const gathered = coefficients.map((value, r) => value * y[constraints[r]]);
      gpu.guard.checkTransposedProduct(gathered, wide[k]);
    }
    this.probe.checkSolve(side, y, SIDE_ROUNDING * terms);
  }
}

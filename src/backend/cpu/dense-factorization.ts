import type { Blocks } from '../../cones/product.js';
import type { Precision } from '../../constraints/dense/group.js';
import { factorPacked, solvePacked } from '../../linalg/packed/cholesky.js';
import { PackedTriangle } from '../../linalg/packed/triangle.js';
import type { Factorization, FactorQuality } from '../../newton/factorization.js';
import { ShiftSearch } from '../../newton/shift.js';
import type { SystemClock } from '../../newton/system.js';
import type { DenseSchurMatrix } from './schur-matrix.js';

/** Where assembling M costs less than this share of factoring it, a second assembly is not worth a copy's memory. */
const CHEAP_ASSEMBLY = 0.25;
/** A copy may take this share of the memory that is left. */
const COPY_SHARE = 0.25;

/** The f64 Cholesky factor of a dense M scaled to a unit diagonal. It overwrites M unless M is dear to form again. */
export class DenseFactorization implements Factorization {
  readonly flops: number;
  private factor: PackedTriangle | undefined;
  private readonly scales: Float64Array;
  private readonly shifts = new ShiftSearch();

  constructor(
    private readonly matrix: DenseSchurMatrix,
    private readonly clock: SystemClock,
  ) {
    const { ws, order } = matrix.triangle;
    this.flops = order ** 3 / 3;
    this.scales = ws.f64(order);
  }

  /** Each diagonal entry is shifted in proportion to its rounding: by its own size, or that of its terms if larger. */
  async compute(frame: Blocks, precision: Precision, largestShift: number): Promise<FactorQuality | null> {
    const { scales, clock } = this;
    const { triangle, constraints } = this.matrix;
    let isAssembled = false;
    let sizes: Float64Array | undefined;
    let smallestPivot = 1;
    const shift = await this.shifts.find(largestShift, async (shift) => {
      if (!isAssembled) await this.assemble(frame, precision);
      // Only now has the assembly taken the memory that it needs.
      this.factor ??= this.roomForFactor();
      const { factor } = this;
      isAssembled = factor !== triangle;
      factor.setScaled(triangle, scales);
      if (shift > 0) sizes ??= constraints.termSizes(frame);
      for (let i = 0; i < scales.length; i++) {
        factor.setDiagonal(i, 1 + shift * Math.max(1, (sizes?.[i] ?? 0) * scales[i] ** 2));
      }
      smallestPivot = Math.min(1, await factorPacked(factor, Number.EPSILON, clock.checkpoint));
      return smallestPivot > 0;
    });
    return shift === null ? null : { smallestPivot, shift };
  }

  solve(xs: readonly Float64Array[]): void {
    const { scales } = this;
    const rescale = (): void => {
      for (const x of xs) for (let i = 0; i < scales.length; i++) x[i] *= scales[i];
    };
    rescale();
    solvePacked(this.factor as PackedTriangle, xs);
    rescale();
  }

  private async assemble(frame: Blocks, precision: Precision): Promise<void> {
    const { matrix, scales, clock } = this;
    clock.enter('schur');
    await matrix.assemble(frame, precision, clock.checkpoint);
    clock.enter('factor');
    await clock.checkpoint();
    for (let i = 0; i < scales.length; i++) scales[i] = 1 / Math.sqrt(Math.abs(matrix.triangle.get(i, i)) || 1);
  }

  private roomForFactor(): PackedTriangle {
    const { triangle, constraints } = this.matrix;
    const { ws, order } = triangle;
    const isDear = constraints.flops > CHEAP_ASSEMBLY * this.flops;
    const fits = PackedTriangle.bytes(order) < COPY_SHARE * ws.available;
    return isDear && fits ? PackedTriangle.allocate(ws, order) : triangle;
  }
}

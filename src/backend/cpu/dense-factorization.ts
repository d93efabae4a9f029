import type { Blocks } from '../../cones/product.js';
import type { Constraints } from '../../constraints/constraints.js';
import type { Precision } from '../../constraints/dense/group.js';
import { addScaled, norm } from '../../linalg/dense/vector.js';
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

/** Factoring in f32 saves this share of the time, which must pay for so many passes of refinement. */
const F32_SAVING = 0.45;
const EXPECTED_PASSES = 5;
/** A pass takes about as long as this times n³ flops on a block of order n, and this times m² on the factor. */
const PASS_CUBES = 8;
const PASS_SQUARES = 30;
/** An f32 factor that leaves more of a probe's error than the first is the last, and past the second it is not used. */
const WANING_ERROR = 0.005;
const USELESS_ERROR = 0.3;

/** Whether M is so large beside the rest of an iteration that an f32 factor repays its refinement. */
export function gainsFromF32({ count: m, cone, flops }: Constraints): boolean {
  const cubes = cone.cones.reduce((sum, { length, degree }) => sum + length * Math.min(degree, length / degree), 0);
  // A factor that fails costs a second assembly.
  return (F32_SAVING * m ** 3) / 3 > EXPECTED_PASSES * (PASS_CUBES * cubes + PASS_SQUARES * m ** 2) + flops / 2;
}

/**
 * The Cholesky factor of a dense M scaled to a unit diagonal. It overwrites M unless M is expensive to form again. If it
 * starts in f32, it moves to f64 for good when M has become too ill-conditioned.
 */
export class DenseFactorization implements Factorization {
  readonly flops: number;
  private factor: PackedTriangle | undefined;
  private readonly scales: Float64Array;
  private readonly shifts = new ShiftSearch();

  constructor(
    private readonly matrix: DenseSchurMatrix,
    private readonly clock: SystemClock,
    private isRough = false,
  ) {
    const { ws, order } = matrix.triangle;
    this.flops = order ** 3 / 3;
    this.scales = ws.f64(order);
  }

  /** Each diagonal entry is shifted in proportion to its rounding: by its own size, or that of its terms if larger. */
  async compute(scaling: Blocks, precision: Precision, largestShift: number): Promise<FactorQuality | null> {
    const rough = this.isRough && (await this.computeRoughly(scaling, precision));
    if (rough) return rough;
    const { scales, clock } = this;
    const { triangle, constraints } = this.matrix;
    let isAssembled = false;
    let sizes: Float64Array | undefined;
    let smallestPivot = 1;
    const shift = await this.shifts.find(largestShift, async (shift) => {
      if (!isAssembled) await this.assemble(scaling, precision);
      // Only now has the assembly taken the memory that it needs.
      this.factor ??= this.roomForFactor();
      const { factor } = this;
      isAssembled = factor !== triangle;
      factor.setScaled(triangle, scales);
      if (shift > 0) sizes ??= constraints.termSizes(scaling);
      for (let i = 0; i < scales.length; i++) {
        factor.setDiagonal(i, 1 + shift * Math.max(1, (sizes?.[i] ?? 0) * scales[i] ** 2));
      }
      smallestPivot = Math.min(1, await factorPacked(factor, Number.EPSILON, clock.checkpoint));
      return smallestPivot > 0;
    });
    return shift === null ? null : { smallestPivot, shift };
  }

  escalate(): boolean {
    const wasRough = this.isRough;
    this.isRough = false;
    return wasRough;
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

  /** Returns null, and leaves f32, if the factor is of no use. */
  private async computeRoughly(scaling: Blocks, precision: Precision): Promise<FactorQuality | null> {
    const { triangle } = this.matrix;
    const { ws, order } = triangle;
    await this.assemble(scaling, precision);
    this.factor ??= this.roomForFactor();
    const { factor } = this;
    factor.setScaled(triangle, this.scales);
    const [probe, image] = [ws.f64(order), ws.f64(order)];
    ws.kernels.lanczosStart(order, probe.byteOffset);
    factor.times(probe, image);
    const smallestPivot = await factorPacked(factor, Number.EPSILON, this.clock.checkpoint, true);
    if (smallestPivot > 0) solvePacked(factor, [image]);
    addScaled(ws, image, -1, probe);
    const error = smallestPivot > 0 ? norm(ws, image) / norm(ws, probe) : Number.POSITIVE_INFINITY;
    ws.free(probe, image);
    this.isRough = error <= WANING_ERROR;
    return error <= USELESS_ERROR ? { smallestPivot, shift: 0, inexact: { arithmetic: 'f32', error } } : null;
  }

  private async assemble(scaling: Blocks, precision: Precision): Promise<void> {
    const { matrix, scales, clock } = this;
    clock.enter('schur');
    await matrix.assemble(scaling, precision, clock.checkpoint);
    clock.enter('factor');
    await clock.checkpoint();
    for (let i = 0; i < scales.length; i++) scales[i] = 1 / Math.sqrt(Math.abs(matrix.triangle.get(i, i)) || 1);
  }

  private roomForFactor(): PackedTriangle {
    const { triangle, constraints } = this.matrix;
    const { ws, order } = triangle;
    const isExpensive = constraints.flops > CHEAP_ASSEMBLY * this.flops;
    const fits = PackedTriangle.bytes(order) < COPY_SHARE * ws.available;
    return isExpensive && fits ? PackedTriangle.allocate(ws, order) : triangle;
  }
}

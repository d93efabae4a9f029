import { DeviceCholesky, LOST_PIVOT } from '../../../linalg/webgpu/cholesky.js';
import type { FetchedFactor } from '../../../linalg/webgpu/fetched-factor.js';
import { type DeviceArithmetic, DeviceTriangle } from '../../../linalg/webgpu/triangle.js';
import type { SystemClock } from '../../../newton/system.js';
import { wrongNumbers } from '../checks.js';
import type { Placement } from '../placement.js';
import type { DeviceSummand, Twin } from '../twin.js';
import { TWINS } from '../twins.js';
import type { DividedSchur } from './divided-matrix.js';

/** Where the terms of an entry outweigh it by more than this, f32 leaves too little of the entry to try with. */
const LARGEST_TERM_RATIO = 1e5;
/** No pivot exceeds the unit diagonal by more than rounding. */
const LARGEST_PIVOT = 1.5;

export interface Factored {
  /** 0 if a pivot was lost in rounding, and NaN if M was not fit to be sent. */
  readonly smallestPivot: number;
  /** The most by which the terms of a diagonal entry that the device summed outweigh it. */
  readonly termRatio: number;
}

/** Sums M on one placement, scaled to a unit diagonal, factors it there and fetches the factor. */
export class DeviceFactor {
  readonly cholesky: DeviceCholesky;

  /** Each factorization fills in `scales` and `fetched`. */
  constructor(
    private readonly placement: Placement,
    private readonly scales: Float64Array,
    private readonly fetched: FetchedFactor,
  ) {
    const { stream, context, bufferBytes, scratchBytes } = placement;
    const matrix = new DeviceTriangle(stream, scales.length, bufferBytes, scratchBytes);
    this.cholesky = new DeviceCholesky(matrix, context.variant, context.rate);
  }

  async compute(divided: DividedSchur, arithmetic: DeviceArithmetic, clock: SystemClock): Promise<Factored> {
    const { placement, cholesky, scales } = this;
    const { matrix } = cholesky;
    const { host } = divided;
    const twins = divided.summands.map((summand) =>
      placement.keep(summand, () => (TWINS[summand.kind] as Twin).create(summand, placement)),
    );
    clock.enter('schur');
    const termRatio = this.scale(divided, twins);
    if (!(termRatio <= LARGEST_TERM_RATIO)) return { smallestPivot: NaN, termRatio };
    await placement.stream.interruptibly(clock.checkpoint, async () => {
      if (host) await matrix.upload(arithmetic, (i) => host.row(i), scales);
      else matrix.clear(arithmetic);
      for (const twin of twins) await twin.addTo(matrix, scales);
      clock.enter('factor');
      await cholesky.factor();
      await matrix.download(this.fetched.entries);
      await placement.stream.finish();
    });
    return { smallestPivot: this.smallestPivot(), termRatio };
  }

  /** Finds the scales, and returns the term ratio. That is NaN if an entry of the diagonal is not a positive number. */
  private scale({ scaling, host }: DividedSchur, twins: readonly DeviceSummand[]): number {
    const { scales } = this;
    const diagonal = Float64Array.from(scales, (_, i) => host?.get(i, i) ?? 0);
    const termSizes = new Float64Array(scales.length);
    for (const twin of twins) twin.prepare(scaling, diagonal, termSizes);
    let ratio = 0;
    for (const [i, entry] of diagonal.entries()) {
      scales[i] = 1 / Math.sqrt(entry);
      ratio = entry > 0 && entry < Infinity ? Math.max(ratio, termSizes[i] / entry) : NaN;
    }
    return ratio;
  }

  private smallestPivot(): number {
    let least = 1;
    for (let i = this.scales.length - 1; i >= 0; i--) {
      const root = this.fetched.diagonal(i);
      // Whatever follows a lost pivot means nothing.
      if (root === LOST_PIVOT) return 0;
      if (!(root > 0 && root ** 2 < LARGEST_PIVOT)) throw wrongNumbers('the factor of the Schur matrix');
      least = Math.min(least, root ** 2);
    }
    return least;
  }
}

// M's factor on the device for as long as the device's arithmetic serves, and then on the host.
import type { Blocks } from '../../../cones/product.js';
import type { Precision } from '../../../constraints/dense/group.js';
import type { SchurSummand } from '../../../constraints/part.js';
import type { DeviceCholesky } from '../../../linalg/webgpu/cholesky.js';
import { FetchedFactor } from '../../../linalg/webgpu/fetched-factor.js';
import type { Factorization, FactorQuality, ResidentSolver } from '../../../newton/factorization.js';
import type { SystemClock } from '../../../newton/system.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import { DenseFactorization } from '../../cpu/dense-factorization.js';
import { wrongNumbers } from '../checks.js';
import type { FallbackSchur } from '../dense/fallback.js';
import type { Placement } from '../placement.js';
import type { GpuSession } from '../session.js';
import { TWINS } from '../twins.js';
import { DeviceFactor } from './device-factor.js';
import type { DividedSchur, DividedSchurMatrix } from './divided-matrix.js';
import { FactorProbe } from './probe.js';
import { DeviceProjection, type ResidentGroup } from './projection.js';
import { FactorStages } from './stages.js';

/** A factor serves while one solve leaves less than this share of the error. */
const LARGEST_ERROR = 1 / 20;

/** A factor that the device made and the probe passed. */
interface Accepted {
  readonly placement: Placement;
  readonly cholesky: DeviceCholesky;
  readonly quality: FactorQuality;
}

/** `none` means that M showed no factor, and `fault` that the placement is gone. */
type Shortfall = 'poor' | 'none' | 'fault';

export class DeviceFactorization implements Factorization, ResidentSolver {
  readonly flops: number;
  readonly resident: ResidentSolver = this;
  private readonly ws: Workspace;
  private readonly host: Factorization;
  private readonly stages: FactorStages;
  private readonly probe: FactorProbe;
  private readonly scales: Float64Array;
  private readonly scaled: Float64Array;
  /** Undefined once the host has taken over for good. */
  private fetched: FetchedFactor | undefined;
  /** Undefined while the current factor is the host's. */
  private current: Accepted | undefined;
  /** After a lost pivot, the factor that succeeds tells by this bound whether the device was at fault. */
  private safeInverse = 0;

  /** `schurs` belong to the constraints' dense parts, in order. */
  constructor(
    private readonly session: GpuSession,
    private readonly matrix: DividedSchurMatrix,
    private readonly schurs: readonly FallbackSchur[],
    private readonly clock: SystemClock,
  ) {
    const { ws, order } = matrix.triangle;
    this.ws = ws;
    this.host = new DenseFactorization(matrix, clock);
    this.flops = order ** 3 / 3;
    // Free variables are eliminated from the whole of M, which the host must therefore have.
    this.stages = new FactorStages(!matrix.constraints.free);
    this.probe = new FactorProbe(ws, order);
    [this.scales, this.scaled] = [ws.f64(order), ws.f64(order)];
    this.fetched = new FetchedFactor(ws, order);
  }

  async compute(scaling: Blocks, precision: Precision, largestShift: number): Promise<FactorQuality | null> {
    const { session, stages } = this;
    this.current = undefined;
    this.safeInverse = 0;
    // An f32 factor would waste the digits that a higher rung adds to M.
    if (precision !== 'f32' && this.schurs.length > 0) stages.arithmetic = 'fixed';
    let divided: DividedSchur | undefined;
    while (this.fetched && session.placement?.holdsFactor) {
      if (!divided || (divided.summands.length > 0 && !stages.delegates)) {
        divided = await this.divide(scaling, precision, session.placement);
        // The probe could not tell a partial matrix beside the device's own summands from a wrong one.
        if (this.matrix.constraints.isPartial) stages.delegates = false;
        continue;
      }
      const outcome = await this.onDevice(divided, this.fetched);
      if (typeof outcome !== 'string') return outcome.quality;
      if (outcome === 'fault' || stages.climb()) continue;
      // An M that was summed in f32 may have no factor at all, which says nothing of the next rung's.
      if (outcome === 'poor' || precision !== 'f32') this.leaveDevice();
      break;
    }
    this.matrix.isCurrent = Boolean(divided?.host) && divided?.summands.length === 0;
    return this.onHost(scaling, precision, largestShift);
  }

  solve(xs: readonly Float64Array[]): void {
    if (this.current && this.fetched) {
      for (const x of xs) this.rescale(x, x);
      this.fetched.solve(xs);
      for (const x of xs) this.rescale(x, x);
    } else this.host.solve(xs);
  }

  escalate(): boolean {
    if (!this.current) return this.host.escalate?.() ?? false;
    if (!this.stages.climb()) this.leaveDevice();
    return true;
  }

  get isReady(): boolean {
    const { current, schurs } = this;
    if (!current || current.placement !== this.session.placement || this.matrix.constraints.free) return false;
    return schurs.length > 0 && schurs.every(({ onDevice }) => onDevice);
  }

  get holdsData(): boolean {
    return this.schurs.some(({ onDevice }) => onDevice);
  }

  project(xs: readonly Float64Array[]): Promise<boolean> {
    const { ws, scales, probe, schurs } = this;
    const { cholesky } = this.current as Accepted;
    const groups = this.matrix.constraints.dense.map((part, k) => ({ part, gpu: schurs[k].onDevice }) as ResidentGroup);
    return this.session.attempt((placement) =>
      placement.keep(cholesky, () => new DeviceProjection(ws, cholesky, scales, probe)).run(groups, xs),
    );
  }

  private divide(scaling: Blocks, precision: Precision, placement: Placement): Promise<DividedSchur> {
    const isTaken = (summand: SchurSummand): boolean =>
      this.stages.delegates && (TWINS[summand.kind]?.accepts(summand, placement) ?? false);
    this.clock.enter('schur');
    return this.matrix.divide(scaling, precision, this.clock.checkpoint, isTaken);
  }

  private async onDevice(divided: DividedSchur, fetched: FetchedFactor): Promise<Accepted | Shortfall> {
    const { session, stages, scales } = this;
    let outcome: Accepted | Shortfall = 'fault';
    await session.attempt(async (placement) => {
      const factor = placement.keep(this, () => new DeviceFactor(placement, scales, fetched));
      const { smallestPivot, termRatio } = await factor.compute(divided, stages.arithmetic, this.clock);
      stages.termRatio = divided.summands.length > 0 ? termRatio : undefined;
      if (smallestPivot === 0) this.safeInverse = Math.max(this.safeInverse, stages.safeInverse(scales.length));
      const error = smallestPivot > 0 ? await this.measure(divided, fetched, termRatio) : NaN;
      if (!(error <= LARGEST_ERROR)) {
        outcome = smallestPivot > 0 ? 'poor' : 'none';
        return;
      }
      this.judgeLostPivot();
      const quality = { smallestPivot, shift: 0, inexact: { arithmetic: stages.arithmetic, error } };
      outcome = this.current = { placement, cholesky: factor.cholesky, quality };
      session.report.gpuFlops += divided.summands.reduce((sum, { flops }) => sum + flops, this.flops);
    });
    return outcome;
  }

  private measure(divided: DividedSchur, fetched: FetchedFactor, termRatio: number): Promise<number> {
    const multiply = async (x: Float64Array, out: Float64Array): Promise<void> => {
      this.rescale(x, this.scaled);
      await this.matrix.multiply(divided, this.scaled, out);
      this.rescale(out, out);
    };
    return this.probe.measure({ multiply, solve: (x) => fetched.solve([x]) }, termRatio);
  }

  private async onHost(scaling: Blocks, precision: Precision, largestShift: number): Promise<FactorQuality | null> {
    const { host, scales } = this;
    const quality = await host.compute(scaling, precision, largestShift);
    if (quality?.shift !== 0 || this.safeInverse === 0) return quality;
    this.probe.draw((x) => {
      for (let i = 0; i < x.length; i++) x[i] /= scales[i];
      host.solve([x]);
      for (let i = 0; i < x.length; i++) x[i] /= scales[i];
    });
    await this.session.attempt(() => this.judgeLostPivot());
    return quality;
  }

  private judgeLostPivot(): void {
    if (this.probe.inverseNorm < this.safeInverse) throw wrongNumbers('the factor of the Schur matrix');
  }

  private leaveDevice(): void {
    this.fetched?.free();
    this.fetched = this.current = undefined;
    this.session.report.idleReason ??= 'its arithmetic was too coarse for the Schur matrix from the first iteration';
  }

  private rescale(x: Float64Array, out: Float64Array): void {
    const { scales } = this;
    for (let i = 0; i < scales.length; i++) out[i] = scales[i] * x[i];
  }
}

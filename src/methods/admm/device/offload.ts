// Chooses each large block's rung on a device, and takes the results only once the guard has passed them. A step has one
// read-back, however many blocks there are. After a fault the host projects everything.
import { hostRate } from '../../../backend/webgpu/host-rate.js';
import type { Placement } from '../../../backend/webgpu/placement.js';
import type { GpuSession } from '../../../backend/webgpu/session.js';
import { combine, norm } from '../../../linalg/dense/vector.js';
import type { Checkpoint } from '../../../runtime/checkpoint.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import { GpuFault } from '../../../runtime/webgpu/fault.js';
import type { LargeBlock, Offload } from '../projection/cone.js';
import { linearError, linearFlops } from '../projection/linear.js';
import { EXACT_COST, type PsdProjection } from '../projection/psd.js';
import { ProjectionGuard } from './guard.js';
import { DeviceBlock, DeviceRungs, POLYNOMIAL_FLOPS } from './rungs.js';

/** The polynomial rung serves while the error may be above this share of ‖S‖. */
const POLYNOMIAL_ERROR = 1e-4;
/** Once there is an anchor, the error allowed has to grow by this factor before it serves again. */
const RELAPSE = 30;
/**
 * The guard cannot tell a wrong sign of an eigenvalue. So the polynomial rung is held against the exact one when it is
 * left, and after this many steps and each double of that. They may differ by this share of ‖S‖.
 */
const FIRST_AUDIT = 128;
const MOST_DISAGREEMENT = 1e-3;

const WRONG = 'the device returned a wrong projection';

interface Resident {
  readonly block: LargeBlock;
  /** What the device returns. */
  readonly fetched: Float64Array;
  isPolynomial: boolean;
  polynomialSteps: number;
  nextAudit: number;
}

/** One block's part of a step: its commands, and then what to make of their results. */
interface Errand {
  enqueue(): Promise<void>;
  /** Sets X, and returns whether it is exact. */
  accept(): boolean;
}

export class DeviceOffload implements Offload {
  private readonly residents: Resident[];
  private readonly guard: ProjectionGuard;
  private readonly usesPolynomial: boolean;

  /** Unless the device `isRequired`, the polynomial rung is used only if it beats the host's eigendecomposition. */
  constructor(
    private readonly ws: Workspace,
    private readonly session: GpuSession,
    blocks: readonly LargeBlock[],
    private readonly checkpoint: Checkpoint,
    isRequired: boolean,
  ) {
    this.residents = blocks.map((block) => {
      const fetched = ws.f64(block.s.length);
      return { block, fetched, isPolynomial: false, polynomialSteps: 0, nextAudit: FIRST_AUDIT };
    });
    this.guard = new ProjectionGuard(ws);
    const rate = session.placement?.context.rate ?? 0;
    this.usesPolynomial = isRequired || POLYNOMIAL_FLOPS / rate < EXACT_COST / 2 / hostRate(ws);
  }

  async project(allowed: number): Promise<ReadonlyMap<PsdProjection, boolean>> {
    const done = new Map<PsdProjection, boolean>();
    await this.session.attempt(async (placement) => {
      // All uploads go first, since each would end the submission before it.
      const errands = this.residents.map((resident) => this.send(placement, resident, allowed));
      if (!errands.some(Boolean)) return;
      await placement.stream.interruptibly(this.checkpoint, async () => {
        for (const errand of errands) await errand?.enqueue();
        await placement.stream.finish();
      });
      for (const [k, errand] of errands.entries())
        if (errand) done.set(this.residents[k].block.projection, errand.accept());
    });
    return done;
  }

  /** Uploads what the block's rung needs. Returns nothing if the host is to decompose it. */
  private send(placement: Placement, resident: Resident, allowed: number): Errand | undefined {
    const { projection, s, x } = resident.block;
    const size = norm(this.ws, s);
    if (!(size > 0 && size < Number.POSITIVE_INFINITY)) return undefined;
    const wasPolynomial = resident.isPolynomial;
    const margin = wasPolynomial || projection.anchor.count === 0 ? 1 : RELAPSE;
    resident.isPolynomial = this.usesPolynomial && allowed > margin * POLYNOMIAL_ERROR * size;
    if (wasPolynomial || resident.isPolynomial) return this.polynomial(placement, resident, size);
    const distance = projection.departure(s, x, allowed);
    return distance === undefined ? undefined : this.linear(placement, resident, distance, allowed);
  }

  private polynomial(placement: Placement, resident: Resident, size: number): Errand {
    const { ws, guard } = this;
    const { block, fetched } = resident;
    const { projection, s, x } = block;
    const [rungs, own] = this.onDevice(placement, resident);
    own.send(s);
    return {
      enqueue: () => rungs.polynomial(own, size).then(() => own.fetch(fetched)),
      accept: () => {
        if (!guard.holdsForMagnitude(own.n, s, fetched, size)) throw new GpuFault(WRONG);
        this.credit(placement, projection, POLYNOMIAL_FLOPS * own.n ** 3);
        if (resident.isPolynomial && ++resident.polynomialSteps < resident.nextAudit) {
          combine(ws, x, 0.5, s, 0.5, fetched);
          return false;
        }
        resident.nextAudit = Math.max(resident.nextAudit, 2 * resident.polynomialSteps);
        projection.projectExactly(s, x);
        combine(ws, fetched, 0.5, s, 0.5, fetched);
        combine(ws, fetched, 1, fetched, -1, x);
        if (!(norm(ws, fetched) <= MOST_DISAGREEMENT * size)) throw new GpuFault(WRONG);
        return true;
      },
    };
  }

  /** The block's X holds S − S₀, whose norm is `distance`. */
  private linear(placement: Placement, resident: Resident, distance: number, allowed: number): Errand {
    const { block, fetched } = resident;
    const { projection, s, x } = block;
    const { anchor } = projection;
    const [rungs, own] = this.onDevice(placement, resident);
    const sums = new Float64Array(2 * anchor.watched);
    own.sendAnchor(anchor);
    own.send(x);
    return {
      enqueue: () => rungs.linear(own, anchor, sums).then(() => own.fetch(fetched)),
      accept: () => {
        const error = linearError(anchor, sums, distance);
        if (!Number.isFinite(error) || !this.guard.holdsForChange(anchor, x, fetched, distance))
          throw new GpuFault(WRONG);
        this.credit(placement, projection, linearFlops(anchor));
        projection.noteError(error, distance);
        if (error > allowed) projection.projectExactly(s, x);
        else {
          combine(this.ws, x, 1, anchor.minorPart, 1, fetched);
          anchor.complete(s, x, x);
        }
        return error > allowed;
      },
    };
  }

  private onDevice(placement: Placement, resident: Resident): [DeviceRungs, DeviceBlock] {
    const { stream, context } = placement;
    const largest = (): number => this.residents.reduce((most, { block }) => Math.max(most, block.projection.n), 0);
    return [
      placement.keep(this, () => new DeviceRungs(stream, context.variant, context.rate, largest())),
      placement.keep(resident, () => new DeviceBlock(stream, resident.block.projection.n)),
    ];
  }

  /** The next method's Schur matrices would go to the device too, so its flops count as the host's would, or less. */
  private credit({ context }: Placement, projection: PsdProjection, flops: number): void {
    context.report.gpuFlops += flops;
    projection.cost += Math.min(flops / 2, (EXACT_COST / 2) * projection.n ** 3);
  }
}

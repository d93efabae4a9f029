// A solve's dense groups and its factorization on one session. This is the entry to all that only a device needs.
import type { Constraints } from '../../constraints/constraints.js';
import type { DenseRowStore } from '../../constraints/dense/data.js';
import type { DenseSchur } from '../../constraints/dense/group.js';
import { PackedTriangle } from '../../linalg/packed/triangle.js';
import { FetchedFactor } from '../../linalg/webgpu/fetched-factor.js';
import type { Factorization } from '../../newton/factorization.js';
import type { SystemClock } from '../../newton/system.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { FallbackSchur } from './dense/fallback.js';
import { DividedSchurMatrix } from './factor/divided-matrix.js';
import { DeviceFactorization } from './factor/factorization.js';
import type { GpuSession } from './session.js';

export { GpuSession } from './session.js';

/** The share of the host's free memory that M and the copy of its factor may take. The iterations need the rest. */
const HOST_SHARE = 0.9;

export interface DeviceBackend {
  readonly schurs: DenseSchur[];
  factorization(constraints: Constraints, clock: SystemClock): Factorization | undefined;
}

export function backendOn(session: GpuSession, ws: Workspace, groups: readonly DenseRowStore[]): DeviceBackend {
  const schurs = groups.map((data) => new FallbackSchur(ws, data, session));
  function factorization(constraints: Constraints, clock: SystemClock): Factorization | undefined {
    const hostBytes = PackedTriangle.bytes(constraints.rows) + FetchedFactor.bytes(constraints.count);
    if (!session.placement?.holdsFactor) {
      session.report.idleReason ??= 'the Schur matrix does not fit in the memory that it may use, which gpuMemory sets';
    } else if (hostBytes > HOST_SHARE * ws.available) {
      session.report.idleReason ??= 'the host has no room for a copy of the factor beside the Schur matrix';
    } else {
      const matrix = new DividedSchurMatrix(constraints, (data) => schurs[groups.indexOf(data)]);
      return new DeviceFactorization(session, matrix, schurs, clock);
    }
    return undefined;
  }
  return { schurs, factorization };
}

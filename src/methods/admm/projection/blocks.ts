// The projection on each type of block. A new cone is registered here.
import { projectNonsymmetric } from '../../../cones/nonsymmetric/projection.js';
import { scale } from '../../../linalg/dense/vector.js';
import { baseType } from '../../../problem/block-types.js';
import { exponentOf } from '../../../problem/nonsymmetric.js';
import type { Block } from '../../../problem/types.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import { PsdProjection } from './psd.js';

/** Up to this order a PSD block is decomposed at every step, in one kernel call. */
export const LARGEST_SMALL = 32;

export interface BlockProjection {
  /**
   * x = Π(s), the nearest point of the cone in which X lies. Both are in the workspace. It may be off by `allowed`, if
   * it then returns false.
   */
  project(s: Float64Array, x: Float64Array, allowed: number): boolean;
}

function exactly(project: (s: Float64Array, x: Float64Array) => void): BlockProjection {
  return {
    project(s, x) {
      project(s, x);
      return true;
    },
  };
}

function smallPsd(ws: Workspace, n: number): BlockProjection {
  return exactly((s, x) =>
    ws.scope(() =>
      ws.kernels.projectSmallPsd(ws.scratch, n, s.byteOffset, x.byteOffset, ws.tempBytes(8 * n * (n + 2))),
    ),
  );
}

export function projectionOn(ws: Workspace, block: Block): BlockProjection {
  const n = block.size;
  switch (baseType(block)) {
    case 'free':
      return exactly((s, x) => scale(ws, x, 1, s));
    case 'nonnegative':
      return exactly((s, x) => ws.kernels.keepPositive(n, s.byteOffset, x.byteOffset));
    case 'second-order':
      return exactly((s, x) => ws.kernels.projectSecondOrder(n, s.byteOffset, x.byteOffset));
    case 'psd':
      return n <= LARGEST_SMALL ? smallPsd(ws, n) : new PsdProjection(ws, n);
    case 'exponential':
    case 'power':
      return exactly((s, x) => projectNonsymmetric(exponentOf(block), s, x));
  }
}

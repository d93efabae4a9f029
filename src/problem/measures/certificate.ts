// A certificate with error ε proves that any feasible point is at least 1/ε times larger than the data suggest.
// The errors do not change when b, C or a constraint is rescaled, and they include what rounding could hide.
import { dotProduct } from '../../linalg/dense/vector.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { applyConstraints, constraintNorms, costOf, dualResidualNorm, squaredNorm, unpackBlock } from '../operators.js';
import type { PackedProblem } from '../packed.js';
import type { Solution } from '../types.js';
import { coneViolation } from './membership.js';

/** A loose tolerance asks for a rough optimum, never for a rough proof of infeasibility. */
const CERTIFICATE_TOLERANCE = 1e-8;

/** A part of a ray that is no larger than this many times its defect may be nothing but rounding. */
const ABOVE_DEFECT = 1e3;

export function certificateTolerance(tolerance: number): number {
  return Math.max(1e-12, Math.min(tolerance, CERTIFICATE_TOLERANCE));
}

export interface RayErrors {
  readonly error: number;
  /** The same defect, relative to the size of the ray's terms and not to what it proves. */
  readonly backward: number;
  /** And absolute. */
  readonly defect: number;
  /** `error`, with each entry of b or C counted only as far as the ray uses it. So an idle bound does not count. */
  readonly weighted: number;
}

function relativeTo(error: number, size: number): number {
  return size > 0 && Number.isFinite(size) && error >= 0 ? error / size : Number.POSITIVE_INFINITY;
}

/** What a ray proves, less what its parts at the level of its defect add to that. */
function soundProof(shares: Float64Array, sizeOf: (part: number) => number, defect: number): number {
  return shares.reduce((sum, share, at) => (share > 0 && sizeOf(at) <= ABOVE_DEFECT * defect ? sum : sum + share), 0);
}

/** How far y and Z are from bᵀy > 0, 𝒜*y + Z = 0 and Z ⪰ 0, which leave (P) no feasible point. */
export function primalRayErrors(ws: Workspace, problem: PackedProblem, { y, Z }: Solution): RayErrors {
  const norms = constraintNorms(problem);
  let smallestX = 0;
  let [size, used] = [0, 0];
  norms.forEach((norm, i) => {
    if (norm > 0) smallestX = Math.max(smallestX, Math.abs(problem.b[i]) / norm);
    size += Math.abs(y[i]) * norm;
    used += Math.abs(y[i] * problem.b[i]);
  });
  const defect = dualResidualNorm(problem, y, Z, 0) + coneViolation(ws, problem.blocks, Z, 'Z') + Number.EPSILON * size;
  const shares = y.map((value, i) => value * problem.b[i]);
  const proof = soundProof(shares, (i) => Math.abs(y[i]) * norms[i], defect);
  // With b zero on every constraint that is not empty, X = 0 sets no scale.
  return {
    error: relativeTo(defect * (smallestX || 1), dotProduct(problem.b, y)),
    weighted: relativeTo((defect * used) / size, proof),
    backward: relativeTo(defect, size),
    defect,
  };
}

/** How far X is from C•X < 0, 𝒜X = 0 and X ⪰ 0, which leave (D) no feasible point. */
export function dualRayErrors(ws: Workspace, problem: PackedProblem, { X }: Solution): RayErrors {
  const norms = constraintNorms(problem);
  const residual = applyConstraints(problem, X).map((value, i) => (norms[i] > 0 ? value / norms[i] : 0));
  const size = Math.sqrt(X.reduce((sum, x) => sum + dotProduct(x, x), 0));
  const defect =
    Math.sqrt(dotProduct(residual, residual)) + coneViolation(ws, problem.blocks, X, 'X') + Number.EPSILON * size;
  const C = problem.blocks.map((block) => unpackBlock(block, block.cost));
  const shares = C.map((c, k) => c.map((value, at) => -value * X[k][at]));
  const used = shares.reduce((sum, own) => own.reduce((total, share) => total + Math.abs(share), sum), 0);
  const proof = shares.reduce((sum, own, k) => sum + soundProof(own, (at) => Math.abs(X[k][at]), defect), 0);
  const costNorm = Math.sqrt(problem.blocks.reduce((sum, block) => sum + squaredNorm(block, block.cost), 0));
  return {
    error: relativeTo(defect * costNorm, -costOf(problem, X)),
    weighted: relativeTo((defect * used) / size, proof),
    backward: relativeTo(defect, size),
    defect,
  };
}

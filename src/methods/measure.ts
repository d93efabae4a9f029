// Points and rays that have been checked on the caller's own data. A status comes only from one of these.

import { dotProduct } from '../linalg/dense/vector.js';
import { balanceBlocks } from '../presolve/balance.js';
import { embedCones } from '../presolve/embed.js';
import { chain, type Reduction, unchanged } from '../presolve/reduction.js';
import { rayHoldsByBlock, worstBlock } from '../problem/measures/block-errors.js';
import { certificateTolerance, dualRayErrors, primalRayErrors } from '../problem/measures/certificate.js';
import { measure, worstError } from '../problem/measures/dimacs.js';
import { gapError } from '../problem/measures/gap.js';
import { sideInDebt } from '../problem/measures/margins.js';
import { isExactRay } from '../problem/measures/ray-entries.js';
import { gradeRay } from '../problem/measures/ray-grade.js';
import { restsOnRounding } from '../problem/measures/terms.js';
import { costOf } from '../problem/operators.js';
import type { PackedProblem } from '../problem/packed.js';
import type { Solution } from '../problem/types.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import type { Certificate, Optimum } from './finding.js';

/** A point with a larger error is not asked whether it owes a margin. */
const FAR_OFF = 1e-2;

export function checkOptimum(ws: Workspace, problem: PackedProblem, solution: Solution): Optimum {
  const measurement = measure(ws, problem, solution);
  const block = worstBlock(ws, problem, solution, measurement.errors);
  const error = Math.max(worstError(measurement.errors), block.error, gapError(problem, solution, measurement));
  const inDebt = error <= FAR_OFF ? sideInDebt(ws, problem, solution, measurement.errors) : undefined;
  const isFragile = restsOnRounding(problem, solution, 1 + Math.abs(measurement.primalValue));
  return { kind: 'optimum', isFragile, solution, block, error, inDebt, ...measurement };
}

/** The backward error of a ray that only rounding to f64 has spoiled. */
const EXACT_TO_ROUNDING = 1e-14;

const balancedForms = new WeakMap<PackedProblem, Reduction | null>();

/** The same problem in units that do not depend on the caller's, or null if theirs are about those already. */
function balancedForm(problem: PackedProblem): Reduction | null {
  if (!balancedForms.has(problem)) {
    const embedded = chain(unchanged(problem), embedCones(problem));
    const balanced = balanceBlocks(embedded.problem);
    balancedForms.set(problem, balanced && chain(embedded, balanced));
  }
  return balancedForms.get(problem) ?? null;
}

/**
 * Where variables differ in size by many orders, the rounding of an exact certificate is large beside norms that mix
 * them. So the error is also measured with each variable rescaled by a power of two, which changes no digit.
 * That counts only for a ray that is also nearly exact in the caller's units, so badly chosen scales prove nothing.
 * A ray that is exact to rounding is not held against bounds that it hardly uses, and a y that is an exact certificate
 * by itself leaves only the error of Z.
 */
function normwiseError(ws: Workspace, problem: PackedProblem, side: 'primal' | 'dual', ray: Solution): number {
  const errorsOf = side === 'primal' ? primalRayErrors : dualRayErrors;
  const { error, backward, weighted } = errorsOf(ws, problem, ray);
  const balanced = error > Math.max(backward, certificateTolerance(0)) ? balancedForm(problem) : null;
  const rescaled = balanced ? Math.max(backward, errorsOf(ws, balanced.problem, balanced.reduce(ray)).error) : error;
  const least = Math.min(error, rescaled);
  if (least <= certificateTolerance(0) || backward > EXACT_TO_ROUNDING) return least;
  return side === 'primal' && isExactRay(ws, problem, ray.y) ? backward : Math.min(least, weighted);
}

/** Infinite for a ray that is good only because a block or a constraint is too small to show in its norms. */
export function certificateError(
  ws: Workspace,
  problem: PackedProblem,
  side: 'primal' | 'dual',
  ray: Solution,
): number {
  const error = normwiseError(ws, problem, side, ray);
  const isHidden = error <= certificateTolerance(1) && !rayHoldsByBlock(ws, problem, side, ray);
  return isHidden ? Number.POSITIVE_INFINITY : error;
}

/** Normalizes a ray to bᵀy = 1 or C•X = −1, and measures it. It is `doubtful` until it has been graded. */
export function checkCertificate(
  ws: Workspace,
  problem: PackedProblem,
  side: 'primal' | 'dual',
  { X, y, Z }: Solution,
): Certificate {
  const size = side === 'primal' ? dotProduct(problem.b, y) : -costOf(problem, X);
  const times =
    (wanted: 'primal' | 'dual') =>
    (values: Float64Array): Float64Array =>
      values.map((value) => (side === wanted && size > 0 ? value / size : 0));
  const solution = { X: X.map(times('dual')), y: times('primal')(y), Z: Z.map(times('primal')) };
  return {
    kind: 'certificate',
    side,
    solution,
    error: certificateError(ws, problem, side, solution),
    grade: 'doubtful',
  };
}

/** Grading can take exact arithmetic, so a method does it once, for its best ray. */
export function graded(ws: Workspace, problem: PackedProblem, ray: Certificate): Certificate {
  return { ...ray, grade: gradeRay(ws, problem, ray.side, ray.solution) };
}

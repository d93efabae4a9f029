// How far a certificate with a small error rules out a huge feasible point.
import { dualRayErrors, primalRayErrors, type RayErrors } from '../../problem/measures/certificate.js';
import { depthOn, piecesOf } from '../../problem/measures/pieces.js';
import { isExactRay, rayHoldsByEntry } from '../../problem/measures/ray-entries.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { Solution } from '../../problem/types.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';

/**
 * - `interior`: so deep inside its cone that an exact certificate lies beside it.
 * - `rounding`: exact to rounding, and for each entry too. Only higher precision could tell more.
 * - `doubtful`: neither.
 */
export type RayGrade = 'interior' | 'rounding' | 'doubtful';

/** Presolve leaves constraints independent enough that removing a defect moves a ray by less than this times it. */
const AMPLIFICATION = 1e6;
/** The iterations stop at a ray error of 1e-13 in their own units, which may be this much in the caller's. */
const AT_ROUNDING = 1e-12;
/** The rows of a true ray that tend to zero do so as the root of its error, and leave this much in other equations. */
const ENTRY_SHARE = 1e-4;

/** One point cannot show that its error has stopped falling, so a stored ray is only held to this. */
const STORED_SHARE = 1e-3;

type RaySide = 'primal' | 'dual';

function errorsOf(ws: Workspace, problem: PackedProblem, side: RaySide, ray: Solution): RayErrors {
  return (side === 'primal' ? primalRayErrors : dualRayErrors)(ws, problem, ray);
}

function isInterior(ws: Workspace, problem: PackedProblem, side: RaySide, ray: Solution, defect: number): boolean {
  if (side === 'primal' && isExactRay(ws, problem, ray.y)) return true;
  const name = side === 'primal' ? 'Z' : 'X';
  return piecesOf(problem).list.every(
    (piece) =>
      problem.blocks[piece.block].type === 'free' ||
      depthOn(ws, problem, piece, ray[name], name) > AMPLIFICATION * defect,
  );
}

export function gradeRay(ws: Workspace, problem: PackedProblem, side: RaySide, ray: Solution): RayGrade {
  const { backward, defect } = errorsOf(ws, problem, side, ray);
  if (isInterior(ws, problem, side, ray, defect)) return 'interior';
  return backward <= AT_ROUNDING && rayHoldsByEntry(ws, problem, side, ray, ENTRY_SHARE) ? 'rounding' : 'doubtful';
}

/** The part of that test which a ray from a file can be put to. */
export function rulesOutHugePoints(ws: Workspace, problem: PackedProblem, side: RaySide, ray: Solution): boolean {
  const { defect } = errorsOf(ws, problem, side, ray);
  return isInterior(ws, problem, side, ray, defect) || rayHoldsByEntry(ws, problem, side, ray, STORED_SHARE);
}

// How far a certificate with a small error rules out a huge feasible point.

import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { PackedProblem } from '../packed.js';
import type { Solution } from '../types.js';
import { dualRayErrors, primalRayErrors, type RayErrors } from './certificate.js';
import { depthOn, piecesOf } from './pieces.js';
import { isExactRay, rayHoldsByEntry } from './ray-entries.js';
import { isRounded } from './terms.js';

/**
 * - `conclusive`: an exact certificate lies beside it, for this data or for data that rounds to it.
 * - `likely`: nearly exact, and for each entry too. Only higher precision could tell more.
 * - `doubtful`: neither.
 */
export type RayGrade = 'conclusive' | 'likely' | 'doubtful';

/** The backward error that a ray may have in norm, and the share of its terms by which it may miss an equation. */
export interface RayStandard {
  readonly backward: number;
  readonly share: number;
}

/**
 * Data that was rounded from a problem with a singular certificate is mostly feasible, at points of 10¹⁶ and beyond
 * that rest on its last bits. No more can be asked of a ray there than this.
 */
export const FOR_ROUNDED_DATA: RayStandard = { backward: 2e-14, share: 1e-10 };

/** Presolve leaves constraints independent enough that removing a defect moves a ray by less than this times it. */
const AMPLIFICATION = 1e6;
/**
 * The iterations stop at a ray error of 1e-13 in their own units, which may be more in the caller's. The rows of a true
 * ray that tend to zero do so as the root of its error.
 */
const LIKELY: RayStandard = { backward: 1e-12, share: 1e-4 };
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
  const meets = (standard: RayStandard): boolean =>
    backward <= standard.backward && rayHoldsByEntry(ws, problem, side, ray, standard.share);
  if (isInterior(ws, problem, side, ray, defect) || (isRounded(problem) && meets(FOR_ROUNDED_DATA)))
    return 'conclusive';
  return meets(LIKELY) ? 'likely' : 'doubtful';
}

/** The part of that test which a ray from a file can be put to. */
export function rulesOutHugePoints(ws: Workspace, problem: PackedProblem, side: RaySide, ray: Solution): boolean {
  const { defect } = errorsOf(ws, problem, side, ray);
  return isInterior(ws, problem, side, ray, defect) || rayHoldsByEntry(ws, problem, side, ray, STORED_SHARE);
}

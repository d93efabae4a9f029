// Which faces a problem has, and whether to go to them first.
//
// A reduction keeps the value only of the side that it confines. So the side that `objective` reports is reduced first,
// and the other side of what is left after that.

import { type Effort, Face } from '../../presolve/faces/face.js';
import type { ConfinedSide } from '../../presolve/faces/lines.js';
import { isNonsymmetric } from '../../problem/nonsymmetric.js';
import type { PackedProblem } from '../../problem/packed.js';

export interface FacePlan {
  /** In the order in which they apply. Each has a round. */
  readonly faces: readonly Face[];
  /**
   * Whether small errors on the whole problem would prove nothing. One round on the other side leaves the objective an
   * error that `objectiveError` shows, and a polyhedron leaves none. Those faces can wait for a solve that falls short.
   */
  readonly isUrgent: boolean;
  readonly isUnfinished: boolean;
}

/** The side whose value counts. If only the other has a constant, the problem asks whether that one is feasible. */
export function leadingSide({ blocks, b, convention }: PackedProblem): ConfinedSide {
  const hasB = b.some((value) => value !== 0);
  const hasC = blocks.some(({ cost }) => cost.some((value) => value !== 0));
  return hasB === hasC ? convention.form : hasB ? 'primal' : 'dual';
}

export function planFaces(problem: PackedProblem, effort: Effort, poll?: () => void): FacePlan {
  // The search knows the faces of symmetric cones only.
  if (problem.blocks.some(isNonsymmetric)) return { faces: [], isUrgent: false, isUnfinished: false };
  const form = leadingSide(problem);
  const own = new Face(problem, form, effort, false, poll);
  const [rest, isRounded] = own.rounds > 0 ? [own.problem, own.isRounded] : [problem, false];
  const other = own.contradiction
    ? null
    : new Face(rest, form === 'primal' ? 'dual' : 'primal', effort, isRounded, poll);
  const faces = [own, other].filter((face): face is Face => face !== null && face.rounds > 0);
  return {
    faces,
    isUrgent: faces.some((face) => face.isCurved && (face === own || face.rounds > 1 || face.contradiction !== null)),
    isUnfinished: own.isUnfinished || other?.isUnfinished === true,
  };
}

/** Such as "3 exact rounds of facial reduction". */
export function describeFaces(faces: readonly Face[]): string {
  const rounds = faces.reduce((sum, face) => sum + face.rounds, 0);
  return `${rounds} exact ${rounds === 1 ? 'round' : 'rounds'} of facial reduction`;
}

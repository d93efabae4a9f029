// Points and certificates of the problem on its faces, as the caller's.
import type { Face } from '../../presolve/faces/face.js';
import type { Allowance } from '../../presolve/faces/lift.js';
import { certificateTolerance } from '../../problem/measures/certificate.js';
import { errorScales } from '../../problem/measures/dimacs.js';
import { largestMagnitude } from '../../problem/operators.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { Solution } from '../../problem/types.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { type Certificate, checkCertificate, checkOptimum, type Optimum } from '../termination/answer.js';
import { gradeRay } from '../termination/ray-grade.js';
import type { Verdict } from '../termination/verdict.js';
import { describeFaces } from './plan.js';

/** The violations to try, in tolerances. A larger one needs a smaller point, and so reaches across more rounds. */
const VIOLATIONS = [0.3, 0.01, 0.9, 10, 300, 1e4, 1e6];
/** A ray is lifted only if that takes no more than this times its size, and so leaves it exact to rounding. */
const RAY_GROWTH = 1e3;

function restore(faces: readonly Face[], point: Solution, weight: number, allow?: (face: Face) => Allowance): Solution {
  return faces.reduceRight((reduced, face) => face.restore(reduced, weight, allow?.(face)), point);
}

/** The candidates for the caller's point. None is so large that the rounding of its entries exceeds its violation. */
export function liftPoint(
  ws: Workspace,
  problem: PackedProblem,
  faces: readonly Face[],
  point: Solution,
  tolerance: number,
): Optimum[] {
  const scales = errorScales(problem);
  const points = [checkOptimum(ws, problem, restore(faces, point, 1))];
  for (const share of VIOLATIONS) {
    const level = share * tolerance;
    if (points.some(({ error }) => error <= Math.max(tolerance, level))) break;
    const allow = ({ side }: Face): Allowance => {
      const scale = side === 'primal' ? scales.dual : scales.primal;
      return { ws, violation: level * scale, growth: (Math.max(level, tolerance / 2) * scale) / Number.EPSILON };
    };
    points.push(checkOptimum(ws, problem, restore(faces, point, 1, allow)));
  }
  return points;
}

/** A certificate that holds on the last face. It is measured on the caller's data if it can be made to hold there. */
export function liftCertificate(
  ws: Workspace,
  problem: PackedProblem,
  faces: readonly Face[],
  found: Certificate,
  tolerance: number,
): Verdict {
  const { side, solution } = found;
  const size = [...solution.X, ...solution.Z].reduce((most, part) => Math.max(most, largestMagnitude(part)), 0);
  const allowance = { ws, violation: Number.EPSILON * size, growth: RAY_GROWTH * size };
  const lifted = checkCertificate(
    ws,
    problem,
    side,
    restore(faces, solution, 0, () => allowance),
  );
  if (lifted.error <= certificateTolerance(tolerance) && gradeRay(ws, problem, side, lifted.solution) !== 'doubtful') {
    return { ending: 'converged', answer: lifted, isTrusted: true };
  }
  const note = `That is measured on a face of the cone, which holds every feasible point, as shown by ${describeFaces(faces)}. Off that face the certificate is not in the cone.`;
  return { ending: 'converged', answer: { ...found, solution: restore(faces, solution, 0) }, isTrusted: true, note };
}

// Small residuals do not make a problem feasible: a margin may be smaller still, and a weakly infeasible problem is met
// to any accuracy by large enough points. A value counts only once each side has given better evidence.
import { ddNorm, rounded } from '../../linalg/double-double/vector.js';
import type { DdPoint } from './point.js';
import type { DdProblem } from './problem.js';

/** A residual this small beside λmin(XZ) over the other side's size can be removed without leaving the cone. */
const INSIDE = 1e-3;
/** A residual may be this share of the least margin in the data. Data below the second is rounding in place of zero. */
const MARGIN_SHARE = 1e-3;
const LEAST_MARGIN = 1e-20;
/** A side has settled if it grew by less than the second factor while its residual fell by the first. */
const TREND_SPAN = 1000;
const SETTLED_GROWTH = 1.5;

class SideEvidence {
  private hasInterior = false;
  private readonly path: { residual: number; size: number }[] = [];
  private readonly allowed: number;

  constructor(margins: Float64Array, tolerance: number) {
    const least = margins.reduce((bound, value) => (value === 0 ? bound : Math.min(bound, Math.abs(value))), 1);
    this.allowed = Math.min(tolerance, MARGIN_SHARE * Math.max(LEAST_MARGIN, least));
  }

  /** `room` is a lower bound on this side's smallest eigenvalue. */
  update(residual: number, size: number, room: number): boolean {
    const rounding = Number.EPSILON ** 2 * size;
    this.hasInterior ||= residual + rounding <= INSIDE * room;
    const earlier = this.path.findLast((step) => step.residual >= TREND_SPAN * residual);
    this.path.push({ residual, size });
    const hasSettled = earlier !== undefined && size <= SETTLED_GROWTH * earlier.size;
    return this.hasInterior || (hasSettled && residual <= this.allowed);
  }
}

export class DdFeasibility {
  private readonly primal: SideEvidence;
  private readonly dual: SideEvidence;

  constructor(
    private readonly problem: DdProblem,
    tolerance: number,
  ) {
    const diagonal = problem.identity().map((entry, i) => entry * problem.C[2 * i]);
    this.primal = new SideEvidence(rounded(problem.b), tolerance);
    this.dual = new SideEvidence(diagonal, tolerance);
  }

  /** Whether both sides have shown themselves feasible. Call this for each iterate in turn. */
  isShown(point: DdPoint, { primalResidual, dualResidual }: { primalResidual: number; dualResidual: number }): boolean {
    const { ws } = this.problem;
    const [x, z] = [ddNorm(ws, point.X), Math.hypot(ddNorm(ws, point.y), ddNorm(ws, point.Z))];
    const lowest = point.centrality ** 2 * point.mu;
    const sides = [this.primal.update(primalResidual, x, lowest / z), this.dual.update(dualResidual, z, lowest / x)];
    return !sides.includes(false);
  }
}

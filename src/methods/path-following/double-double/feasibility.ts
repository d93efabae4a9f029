// Small residuals do not make a problem feasible: a margin may be smaller still, and a weakly infeasible problem is met
// to any accuracy by large enough points. A value counts only once each side has given better evidence.

import { type DdArray, ddNorm, rounded } from '../../../linalg/double-double/vector.js';
import { leverage } from '../../../problem/measures/margins.js';
import { SCALED_SLACK, TREND_SPAN } from '../follow.js';
import type { DdSide } from './directions.js';
import type { DdPoint } from './point.js';
import type { DdProblem } from './problem.js';

/** A residual within this many roundings of the point says nothing about where the feasible points are. */
const TELLING_ROUNDINGS = 100;
/** A residual may be this share of the least margin in the data. Data below the second is rounding in place of zero. */
const SETTLED_SHARE = 1e-3;
const LEAST_MARGIN = 1e-20;
/** A side has settled if it grew by less than this factor while its residual fell by `TREND_SPAN`. */
const SETTLED_GROWTH = 1.5;
/** A point that is large from the start need not grow for a while, so its residual must be smaller, up to this size. */
const MASKING_SIZE = 1e5;
/** With no objective, feasibility is the whole question, and the residual must come down to the rounding of the data. */
const BARE_RESIDUAL = 1e-15;

class SideEvidence {
  private hasInterior = false;
  private hasSettled = false;
  private readonly path: { residual: number; size: number }[] = [];
  private readonly allowed: number;

  constructor(
    margins: Float64Array,
    private readonly tolerance: number,
    hasObjective: boolean,
    lever: number,
  ) {
    const least = margins.reduce((bound, value) => (value === 0 ? bound : Math.min(bound, Math.abs(value))), 1);
    const ofMargin = (SETTLED_SHARE * Math.max(LEAST_MARGIN, least)) / lever;
    this.allowed = Math.min(hasObjective ? tolerance : BARE_RESIDUAL, ofMargin);
  }

  get isShown(): boolean {
    return this.hasInterior || this.hasSettled;
  }

  update(residual: number, size: number): void {
    const earlier = this.path.findLast((step) => step.residual >= TREND_SPAN * residual);
    this.path.push({ residual, size });
    const allowed = Math.min(this.allowed, (SCALED_SLACK * this.tolerance) / Math.min(size, MASKING_SIZE));
    this.hasSettled = earlier !== undefined && size <= SETTLED_GROWTH * earlier.size && residual <= allowed;
  }

  seekInterior(canRepair: () => boolean): void {
    const { residual, size } = this.path[this.path.length - 1];
    if (!this.isShown && residual >= TELLING_ROUNDINGS * Number.EPSILON ** 2 * size) this.hasInterior = canRepair();
  }
}

export class DdFeasibility {
  private readonly sides: Record<DdSide, SideEvidence>;

  constructor(
    private readonly problem: DdProblem,
    tolerance: number,
  ) {
    const lever = leverage(problem.presolved.problem);
    const diagonal = problem.identity().map((entry, i) => entry * problem.C[2 * i]);
    this.sides = {
      primal: new SideEvidence(rounded(problem.b), tolerance, problem.C.some(Boolean), lever),
      dual: new SideEvidence(diagonal, tolerance, problem.b.some(Boolean), lever),
    };
  }

  /** Whether each side has a point strictly inside its cone, or has settled with a negligible residual. */
  get isShown(): boolean {
    return this.sides.primal.isShown && this.sides.dual.isShown;
  }

  /** Call this for each iterate in turn. */
  update({ X, y, Z, primalResidual, dualResidual }: DdPoint): void {
    const size = (x: DdArray): number => ddNorm(this.problem.ws, x);
    this.sides.primal.update(size(primalResidual), size(X));
    this.sides.dual.update(size(dualResidual), Math.hypot(size(y), size(Z)));
  }

  /** Tries the latest iterate for the sides that are still in doubt. Each try is a solve. */
  seekInterior(canRepair: (side: DdSide) => boolean): void {
    for (const side of ['primal', 'dual'] as const) this.sides[side].seekInterior(() => canRepair(side));
  }
}

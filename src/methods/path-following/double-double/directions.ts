// Newton directions of the self-dual embedding. The point p itself solves the linear equations with η = −1 and
// D_v = 2V. So each direction is t p + Δ, where t is the relative change of τ and Δ leaves τ alone. Unlike the usual
// solve for b and C, that keeps every right-hand side as small as the residuals.
import { dotProduct } from '../../../linalg/dense/vector.js';
import {
  type DdArray,
  ddAddScaled,
  ddDot,
  ddNorm,
  ddZeros,
  negate,
  rounded,
  widen,
} from '../../../linalg/double-double/vector.js';
import type { DdPoint } from './point.js';
import { type DdProblem, type DdTriple, ddPart } from './problem.js';
import type { DdSystem } from './system.js';

/** A direction may miss the primal equations by this share of the residual, and move the gap by this share of μ. */
const ACCURACY = 1e-3;
const MOST_SOLVES = 6;
/** Refinement goes on while it cuts what is missed to this share. */
const REFINEMENT_GAIN = 0.5;

/** Δ, with ΔX also in V-space. */
interface Move extends DdTriple {
  readonly scaledX: DdArray;
}

export type DdSide = 'primal' | 'dual';

export interface DdDirection {
  /** Δ. The next call to `toward` overwrites it. */
  readonly move: DdTriple;
  /** t */
  readonly growth: number;
  /** Dₓ and D_z of t p + Δ, and the change of κ relative to κ. */
  readonly dx: Float64Array;
  readonly dz: Float64Array;
  readonly kappaGrowth: number;
  readonly refinements: number;
}

export class DdDirections {
  /** What t = 1 adds to Δ. */
  private readonly perGrowth: Move;
  private readonly move: Move;
  private readonly scaledResidual: DdArray;
  private readonly missed: DdArray;
  private readonly work: readonly DdArray[];

  constructor(
    private readonly problem: DdProblem,
    private readonly system: DdSystem,
  ) {
    [this.perGrowth, this.move] = [0, 1].map(() => ({ ...problem.triple(), scaledX: problem.vector() }));
    this.scaledResidual = problem.vector();
    this.missed = ddZeros(problem.ws, problem.m);
    this.work = [problem.vector(), problem.vector()];
  }

  /** Call this once the system is factored at the point. */
  prepare(point: DdPoint): void {
    this.scaleDual(point.dualResidual, this.scaledResidual);
    const target = point.v.map((value) => -2 * value);
    this.solve(point, [1, 1], target, this.perGrowth);
  }

  /** The direction with Dₓ + D_z = `target`, along which τκ changes at the relative rate `pairTarget`. */
  toward(point: DdPoint, target: Float64Array, pairTarget: number): DdDirection {
    const { problem, move, perGrowth } = this;
    const { ws } = problem;
    const total = (problem.degree + 1) * point.mu;
    const eta = -(dotProduct(point.v, target) + point.kappa * pairTarget) / total;
    const refinements = this.solve(point, [eta, eta], target, move);
    // The equation of the gap, with the other equations used to cancel its large terms.
    const shift = ({ X, y }: Move): number => ddDot(ws, y, point.primalResidual) - ddDot(ws, X, point.dualResidual);
    const growth = -shift(move) / (total + shift(perGrowth));
    for (const name of ['X', 'y', 'Z', 'scaledX'] as const) ddAddScaled(ws, move[name], growth, perGrowth[name]);
    const dx = point.v.map((value, i) => growth * value + move.scaledX[2 * i]);
    const dz = target.map((value, i) => value - dx[i]);
    return { move, growth, dx, dz, kappaGrowth: pairTarget - growth, refinements };
  }

  /** The predictor that leaves τ and the residuals as they are, and only lowers X•Z. */
  inward(point: DdPoint): Pick<DdDirection, 'move' | 'dx' | 'dz'> {
    const target = point.v.map((value) => -value);
    this.solve(point, [0, 0], target, this.move);
    const dx = rounded(this.move.scaledX);
    return { move: this.move, dx, dz: target.map((value, i) => value - dx[i]) };
  }

  /** The change of X or of Z, in V-space, that removes its residual alone. Null if it cannot be found accurately. */
  repair(point: DdPoint, side: DdSide): Float64Array | null {
    const zero = new Float64Array(point.v.length);
    this.solve(point, side === 'primal' ? [1, 0] : [0, 1], zero, this.move);
    const { ws } = this.problem;
    if (side === 'primal' && !(ddNorm(ws, this.missed) <= ACCURACY * ddNorm(ws, point.primalResidual))) return null;
    return rounded(this.move.scaledX).map((value) => (side === 'primal' ? value : -value));
  }

  /** Removes the given shares of r_p and R_d, with Dₓ + D_z = target. Returns the number of refinements. */
  private solve(point: DdPoint, [primalShare, dualShare]: number[], target: Float64Array, move: Move): number {
    const { problem, missed } = this;
    const { ws, free } = problem;
    const [image, scaled] = this.work;
    const freePart = (x: DdArray): DdArray => ddPart(x, free ?? { from: 0, length: 0 });
    const allowed = ACCURACY * ddNorm(ws, point.primalResidual);
    ddAddScaled(ws, move.Z.fill(0), dualShare, point.dualResidual);
    ddAddScaled(ws, widen(target, move.scaledX), -dualShare, this.scaledResidual);
    move.y.fill(0);
    freePart(move.X).fill(0);
    for (let solves = 0, before = Number.POSITIVE_INFINITY; ; solves++) {
      for (const span of problem.cones) span.cone.unscalePrimal(ddPart(move.scaledX, span), ddPart(move.X, span));
      problem.apply(move.X, missed);
      negate(missed);
      ddAddScaled(ws, missed, primalShare, point.primalResidual);
      const size = ddNorm(ws, missed);
      const isAccurate = size <= allowed && Math.abs(ddDot(ws, missed, point.y)) <= ACCURACY * point.mu;
      if (solves > 0 && (isAccurate || solves === MOST_SOLVES || !(size < REFINEMENT_GAIN * before))) {
        freePart(move.Z).fill(0);
        return solves - 1;
      }
      if (solves > 0) before = size;
      // Z has no free part, so what ΔZ holds there is what Δy still misses.
      freePart(scaled).set(freePart(move.Z));
      this.system.solve(missed, freePart(scaled));
      ddAddScaled(ws, freePart(move.X), 1, freePart(scaled));
      freePart(scaled).fill(0);
      ddAddScaled(ws, move.y, 1, missed);
      problem.adjoint(missed, image);
      ddAddScaled(ws, move.Z, -1, image);
      this.scaleDual(image, scaled);
      ddAddScaled(ws, move.scaledX, 1, scaled);
    }
  }

  private scaleDual(s: DdArray, out: DdArray): void {
    for (const span of this.problem.cones) span.cone.scaleDual(ddPart(s, span), ddPart(out, span));
  }
}

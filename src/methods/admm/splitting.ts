// Douglas–Rachford splitting between the cone and the affine constraints. Its state is one vector S = X − σZ:
//
//     X = Π(S)    Z = (X − S)/σ    y = (𝒜𝒜*)⁻¹ ((b − 𝒜X)/σ + 𝒜(C − Z))    F = σ (𝒜*y + Z − C)    S ← S + F
//
// F is the sum of two orthogonal parts: 𝒜*(𝒜𝒜*)⁻¹(b − 𝒜X), and σ times the least dual residual that any y leaves.
import { addScaled, combine, combineThree, dot, norm, scale } from '../../linalg/dense/vector.js';
import type { Solution } from '../../problem/types.js';
import { Anderson } from './anderson.js';
import type { AdmmInstance } from './instance.js';
import { ConeProjection } from './projection/cone.js';

/** σ stays between the reciprocal of this and this. */
const MOST_PENALTY = 1e6;
/** The estimate of a projection's error, which is on the safe side, may be this many times the last step's length. */
const ALLOWED_STEPS = 3;

/** Of the present X, y and Z, in the instance's units. */
export interface Residuals {
  readonly primal: number;
  readonly dual: number;
  readonly primalValue: number;
  readonly dualValue: number;
  /** How far the residuals, weighed by the point, move the values. */
  readonly shift: number;
  readonly sizeOfX: number;
  readonly sizeOfZ: number;
}

export class Splitting {
  readonly S: Float64Array;
  readonly X: Float64Array;
  readonly projection: ConeProjection;
  sigma = 1;
  /** ‖F‖, or 0 before the first step. */
  stepLength = 0;
  /** Whether X is Π(S) to the rounding of f64. */
  isExact = false;
  /** What `measure` leaves: y, b − 𝒜X, the latter times (𝒜𝒜*)⁻¹, and σ (𝒜*y + Z − C). */
  readonly y: Float64Array;
  readonly primalResidual: Float64Array;
  readonly correction: Float64Array;
  readonly dualResidual: Float64Array;
  private readonly F: Float64Array;
  /** σ times the last step's y, and 𝒜* of that less σC. Each step solves only for their change. */
  private readonly multipliers: Float64Array;
  private readonly image: Float64Array;
  private readonly anderson: Anderson;

  constructor(readonly instance: AdmmInstance) {
    const { ws, layout, b, C } = instance;
    [this.S, this.X, this.F, this.image, this.dualResidual] = Array.from({ length: 5 }, () => instance.vector());
    [this.y, this.primalResidual, this.correction, this.multipliers] = [0, 1, 2, 3].map(() => ws.f64(b.length));
    scale(ws, this.image, -1, C);
    this.projection = new ConeProjection(ws, layout, this.S, this.X);
    this.anderson = new Anderson(ws, layout.length);
  }

  startFrom(point: Solution): void {
    const { instance, S, X, F: Z } = this;
    const { ws } = instance;
    instance.load(point, X, Z);
    const ratio = norm(ws, X) / norm(ws, Z);
    if (ratio > 0 && ratio < Number.POSITIVE_INFINITY) this.sigma = clampPenalty(ratio);
    combine(ws, S, 1, X, -this.sigma, Z);
    scale(ws, this.image, -this.sigma, instance.C);
  }

  /** Finds X and F at the present S. */
  async evaluate(exactly: boolean): Promise<void> {
    const { S, X, F, image, correction } = this;
    const { ws, operator, gram, b } = this.instance;
    this.isExact = await this.projection.project(exactly ? 0 : ALLOWED_STEPS * this.stepLength);
    combineThree(ws, F, 2, X, -1, S, 1, image);
    operator.apply(F, correction);
    combine(ws, correction, 1, b, -1, correction);
    gram.solve(correction);
    addScaled(ws, this.multipliers, 1, correction);
    operator.addAdjoint(1, correction, image);
    combineThree(ws, F, 1, X, -1, S, 1, image);
    this.stepLength = norm(ws, F);
  }

  /** Moves S. It has to be evaluated anew after this, and after `scalePenalty`. */
  advance(): void {
    const { anderson, S, stepLength } = this;
    if (anderson.hasFailed(stepLength)) anderson.undo(S);
    else anderson.advance(S, this.F, stepLength);
  }

  /** Whether the present S is one that `advance` will take back. */
  get isAstray(): boolean {
    return this.anderson.hasFailed(this.stepLength);
  }

  /** Multiplies σ by about `wanted`, and keeps X and Z. */
  scalePenalty(wanted: number): void {
    const { S, X, image, multipliers } = this;
    const { ws, operator, C } = this.instance;
    const factor = clampPenalty(wanted * this.sigma) / this.sigma;
    this.sigma *= factor;
    combine(ws, S, 1 - factor, X, factor, S);
    scale(ws, multipliers, factor, multipliers);
    scale(ws, image, -this.sigma, C);
    operator.addAdjoint(1, multipliers, image);
    for (const { projection } of this.projection.large) projection.anchor.scaleNegative(factor);
    this.anderson.forget();
  }

  /** Z, in a vector of the caller's. */
  slack(Z: Float64Array): Float64Array {
    combine(this.instance.ws, Z, 1 / this.sigma, this.X, -1 / this.sigma, this.S);
    return Z;
  }

  measure(): Residuals {
    const { X, y, sigma, primalResidual, dualResidual, correction } = this;
    const { ws, operator, gram, b, C } = this.instance;
    const sizeOfZ = norm(ws, this.slack(dualResidual));
    operator.apply(X, primalResidual);
    combine(ws, primalResidual, 1, b, -1, primalResidual);
    scale(ws, correction, 1, primalResidual);
    gram.solve(correction);
    combine(ws, y, 1 / sigma, this.multipliers, -1 / sigma, correction);
    scale(ws, dualResidual, 1, this.F);
    operator.addAdjoint(-1, correction, dualResidual);
    return {
      primal: norm(ws, primalResidual),
      dual: norm(ws, dualResidual) / sigma,
      primalValue: dot(ws, C, X),
      dualValue: dot(ws, b, y),
      shift: Math.abs(dot(ws, y, primalResidual)) + Math.abs(dot(ws, X, dualResidual)) / sigma,
      sizeOfX: norm(ws, X),
      sizeOfZ,
    };
  }
}

function clampPenalty(sigma: number): number {
  return Math.min(MOST_PENALTY, Math.max(1 / MOST_PENALTY, sigma));
}

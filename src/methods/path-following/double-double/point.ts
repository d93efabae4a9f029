import { dotProduct } from '../../../linalg/dense/vector.js';
import { type DdArray, ddAddScaled, ddZeros, negate, widen } from '../../../linalg/double-double/vector.js';
import type { Solution } from '../../../problem/types.js';
import { type DdProblem, type DdTriple, ddPart, plainPart } from './problem.js';

/** The multiples of I that X and Z start as, where b and C have norms near 1. */
export type DdSizes = readonly [number, number];

/** Rounding to f64 may have pushed a guess out of N(θ), as far as this share of θ. */
const LEAST_CENTRALITY = 0.1;

/** A point of the self-dual embedding. The embedding is homogeneous, so each point is divided by its τ. */
export class DdPoint implements DdTriple {
  readonly X: DdArray;
  readonly y: DdArray;
  readonly Z: DdArray;
  kappa = 1;
  readonly v: Float64Array;
  mu = 1;
  /** √(λmin(XZ)/μ), or NaN outside the cone. */
  centrality = 1;
  /** r_p = b − 𝒜X */
  readonly primalResidual: DdArray;
  /** R_d = C − 𝒜*y − Z */
  readonly dualResidual: DdArray;

  constructor(private readonly problem: DdProblem) {
    ({ X: this.X, y: this.y, Z: this.Z } = problem.triple());
    this.v = new Float64Array(problem.length);
    this.primalResidual = ddZeros(problem.ws, problem.m);
    this.dualResidual = problem.vector();
  }

  /** Becomes `guess` if that is in N(θ), and otherwise a multiple of the identity. */
  start(guess: Solution | null, sizes: DdSizes, theta: number): void {
    const { problem } = this;
    if (guess) {
      problem.reduce(guess, this);
      this.rescale();
      this.kappa = dotProduct(this.v, this.v) / problem.degree;
      this.rescale();
    }
    if (!(guess && this.centrality >= LEAST_CENTRALITY * theta)) {
      const identity = problem.identity();
      [this.X, this.Z].forEach((x, side) => {
        const scaled = identity.map((entry) => entry * sizes[side]);
        widen(scaled, x);
      });
      this.kappa = sizes[0] * sizes[1];
      this.y.fill(0);
      this.rescale();
    }
    this.findResiduals();
  }

  /** Gives the cones this point's scaling. */
  rescale(): void {
    const { problem, v } = this;
    let lowest = Math.sqrt(this.kappa);
    for (const span of problem.cones) {
      lowest = Math.min(lowest, span.cone.rescale(ddPart(this.X, span), ddPart(this.Z, span), plainPart(v, span)));
    }
    this.mu = (dotProduct(v, v) + this.kappa) / (problem.degree + 1);
    this.centrality = lowest / Math.sqrt(this.mu);
  }

  findResiduals(): void {
    const { problem, primalResidual, dualResidual } = this;
    const { ws } = problem;
    problem.apply(this.X, primalResidual);
    ddAddScaled(ws, primalResidual, -1, problem.b);
    negate(primalResidual);
    problem.adjoint(this.y, dualResidual);
    ddAddScaled(ws, dualResidual, 1, this.Z);
    ddAddScaled(ws, dualResidual, -1, problem.C);
    negate(dualResidual);
  }
}

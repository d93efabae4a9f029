// Minimizes C • R Rᵀ over the spheres, by Riemannian trust regions with truncated conjugate gradients.
//
// With the least-squares multipliers y and Z = C − 𝒜*y, half the gradient is Z R, and half the Hessian takes a tangent
// U to the tangent part of Z U. The objective is bᵀy + Z • R Rᵀ, whose small second term gives a step's gain with no
// cancellation.
import { addScaled, clear, combine, dot, scale } from '../../linalg/dense/vector.js';
import type { Checkpoint } from '../../runtime/checkpoint.js';
import type { SlackOperator } from './slack.js';
import type { Multipliers, Spheres } from './spheres.js';

/** A step is taken if it gains the first share of what the model promised. The radius follows the other two. */
const [ACCEPTED, POOR, GOOD] = [0.1, 0.25, 0.75];
/** The first radius, as a share of the length of R. */
const FIRST_RADIUS = 0.125;
/** Conjugate gradients cut the residual to this share. Rotations of R make the Hessian singular, so more gains little. */
const FORCING = 0.1;
const MOST_INNER = 2000;

type Tall = Record<'gradient' | 'step' | 'residual' | 'direction' | 'image', Float64Array>;

function tallLike({ ws }: SlackOperator, r: Float64Array): Tall {
  const [gradient, step, residual, direction, image] = Array.from({ length: 5 }, () => ws.f64(r.length));
  return { gradient, step, residual, direction, image };
}

export class TrustRegion {
  readonly multipliers: Multipliers;
  /** Replaced by `place`. */
  r: Float64Array;
  /** ‖Z R‖ */
  slope = 0;
  /** Z • R Rᵀ, which is zero unless there are lower bounds. */
  product = 0;
  private radius: number;
  private readonly length: number;
  private readonly change: Multipliers;
  private readonly squares: Float64Array;
  private readonly factors: Float64Array;
  private tall: Tall;

  /** `r` is in the workspace, and is taken over. So it is in `place`. */
  constructor(
    private readonly z: SlackOperator,
    private readonly spheres: Spheres,
    r: Float64Array,
  ) {
    [this.multipliers, this.change] = [spheres.multipliers(), spheres.multipliers()];
    [this.squares, this.factors] = [z.ws.f64(z.n), z.ws.f64(z.n)];
    this.length = Math.sqrt(spheres.sizes.reduce((sum, size) => sum + size, 0));
    this.radius = FIRST_RADIUS * this.length;
    [this.r, this.tall] = [r, tallLike(z, r)];
    this.arrive();
  }

  /** ‖Z R‖ / ‖R‖. The scaling gives Z a size near 1. */
  get relativeSlope(): number {
    return this.slope / this.length;
  }

  /** Whether rounding has left no step. */
  get isStuck(): boolean {
    return !(this.radius > Number.EPSILON * this.length && this.relativeSlope > Number.EPSILON);
  }

  /** Moves to the nearest point to `r`, of any width. */
  place(r: Float64Array): void {
    this.z.ws.free(this.r, ...Object.values(this.tall));
    [this.r, this.tall] = [r, tallLike(this.z, r)];
    this.arrive();
  }

  /** Returns whether the step was taken, and how many products it took. */
  async step(checkpoint: Checkpoint): Promise<{ isTaken: boolean; products: number }> {
    const { z, r, tall } = this;
    const { products, promised, isCut } = await this.solveModel(tall, checkpoint);
    const { step: trial, image } = tall;
    addScaled(z.ws, trial, 1, r);
    this.retract(trial);
    const noise = Number.EPSILON * this.length ** 2;
    const ratio = (noise + this.product - z.apply(trial, image)) / (noise + promised);
    if (!(ratio >= POOR)) this.radius = Math.min(this.radius, tallDistance(z, trial, r, tall.residual)) / 4;
    else if (ratio > GOOD && isCut) this.radius = Math.min(2 * this.radius, this.length);
    const isTaken = ratio > ACCEPTED;
    if (isTaken) {
      scale(z.ws, r, 1, trial);
      this.settle(image);
    } else z.rescale(r, null, this.squares);
    return { isTaken, products };
  }

  private arrive(): void {
    this.retract(this.r);
    this.z.apply(this.r, this.tall.gradient);
    this.settle(this.tall.gradient);
  }

  private retract(r: Float64Array): void {
    this.z.rescale(r, null, this.squares);
    this.spheres.retraction(this.squares, this.factors);
    this.z.rescale(r, this.factors, this.squares);
  }

  /** Updates y, Z and the gradient, from the last product, which was that of the former Z with R. */
  private settle(image: Float64Array): void {
    const { z, change, factors, multipliers, tall } = this;
    this.spheres.normalPart(z.dots, this.squares, change, factors);
    z.lower(factors);
    for (const name of ['upper', 'lower'] as const) {
      for (let c = 0; c < change[name].length; c++) multipliers[name][c] += change[name][c];
    }
    this.slope = Math.sqrt(z.subtract(tall.gradient, 0, 1, image, factors, this.r));
    this.product = dot(z.ws, tall.gradient, this.r);
  }

  /** Steihaug's method. It leaves the step in `step`, and returns the fall of the objective that the model promises. */
  private async solveModel(
    { gradient, step, residual, direction, image }: Tall,
    checkpoint: Checkpoint,
  ): Promise<{ products: number; promised: number; isCut: boolean }> {
    const { z, r, radius } = this;
    clear(z.ws, step);
    scale(z.ws, residual, 1, gradient);
    scale(z.ws, direction, -1, gradient);
    let square = this.slope ** 2;
    let [stepStep, stepDirection, directionDirection, promised] = [0, 0, square, 0];
    for (let products = 1; ; products++) {
      await checkpoint();
      const curvature = z.apply(direction, image, r);
      const room = Math.sqrt(stepDirection ** 2 + directionDirection * (radius ** 2 - stepStep));
      const toBoundary = (room - stepDirection) / directionDirection;
      const isCut = !(curvature > 0 && square / curvature < toBoundary);
      const alpha = isCut ? toBoundary : square / curvature;
      promised += 2 * alpha * square - alpha ** 2 * curvature;
      this.spheres.normalPart(z.dots, this.squares, this.change, this.factors);
      const next = z.subtract(residual, 1, alpha, image, this.factors, r);
      const beta = next / square;
      z.advance(step, alpha, direction, beta, residual);
      if (isCut || next <= (FORCING * this.slope) ** 2 || products === MOST_INNER) return { products, promised, isCut };
      stepStep += 2 * alpha * stepDirection + alpha ** 2 * directionDirection;
      stepDirection = beta * (stepDirection + alpha * directionDirection);
      directionDirection = next + beta ** 2 * directionDirection;
      square = next;
    }
  }
}

function tallDistance({ ws }: SlackOperator, p: Float64Array, q: Float64Array, room: Float64Array): number {
  combine(ws, room, 1, p, -1, q);
  return Math.sqrt(dot(ws, room, room));
}

// A difference d of one cone's X and Z, split anew into a pair on the central path.
import { centerOf } from '../../problem/nonsymmetric.js';
import type { Barrier } from './barrier.js';
import { add, apply, applyTransposed, dot, invertTransposed, multiply, vectors } from './three.js';

/** The barrier's weight falls by this factor whenever the Newton decrement is below the next. */
const FALL = 0.1;
const CENTERED = 0.25;
/** At μ itself these many more steps take the decrement from there to rounding. */
const LAST_STEPS = 6;
const MOST_STEPS = 500;

const [p, gradient, slope, step, column] = vectors(5);
const [G, frame, inverse, system, solved] = Array.from({ length: 5 }, () => new Float64Array(9));

/**
 * Minimizes ‖x − d‖²/2 + μF(x) by damped Newton steps, so that z = x − d is −μF′(x). The weight starts large
 * and falls to μ. Each step is solved in the coordinates of x's base point, where its matrix is well scaled.
 */
export function splitOnPath(barrier: Barrier, d: Float64Array, mu: number, x: Float64Array, z: Float64Array): void {
  const coordinates = barrier.coordinates();
  let weight = Math.max(mu, dot(d, d));
  x.set(centerOf(barrier.alpha).map((value) => value * Math.sqrt(weight)));
  for (let steps = 0, left = LAST_STEPS; steps < MOST_STEPS && left > 0; steps++) {
    apply(coordinates, 0, x, p);
    const depth = barrier.rebase(p, G);
    multiply(G, coordinates, 0, frame, 0);
    barrier.gradient(depth, gradient);
    invertTransposed(frame, 0, inverse, 0);
    add(d, -1, x, p);
    apply(inverse, 0, p, slope);
    add(gradient, 1 / weight, slope, slope);
    barrier.hessian(depth, system);
    for (let i = 0; i < 9; i += 3) {
      apply(inverse, 0, inverse, column, i);
      for (let j = 0; j < 3; j++) system[i + j] += column[j] / weight;
    }
    invertTransposed(system, 0, solved, 0);
    apply(solved, 0, slope, step);
    const decrement = Math.sqrt(dot(slope, step));
    if (Number.isNaN(decrement)) break;
    if (decrement <= CENTERED && weight > mu) {
      weight = Math.max(mu, FALL * weight);
      continue;
    }
    if (decrement <= CENTERED) left--;
    applyTransposed(inverse, 0, step, p);
    add(x, 1 / (1 + decrement), p, x);
  }
  // The gradient would magnify the rounding of x by 1/μ, and leave that in the dual residual.
  add(x, -1, d, z);
}

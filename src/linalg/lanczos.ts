import { eigenvalues } from './eigen.js';
import { matrix, transposed } from './matrix.js';
import { multiplySymmetric, multiplyVector } from './product.js';
import { norm, scale } from './vector.js';
import type { Workspace } from './workspace.js';

/** Up to this order, reducing the whole matrix costs no more than the iteration. */
const EXACT_ORDER = 64;
/** An eigenvalue that the start nearly misses needs some steps to show, whatever the residual says. */
const MIN_STEPS = 12;
const MAX_STEPS = 200;
const STEPS_BETWEEN_CHECKS = 4;
/** Inside a tight cluster the residual is small before the cluster's lowest member is found. */
const CLUSTER_MARGIN = 0.01;

/** A fixed vector with none of the symmetries that a problem's eigenvectors may have. */
function fillStart(x: Float64Array): void {
  for (let i = 0, state = 0x2545f491; i < x.length; i++) {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) | 0;
    x[i] = state / 2 ** 31 + (state < 0 ? -0.5 : 0.5);
  }
}

/** The smallest eigenvalue of the first `steps` rows of the Lanczos matrix, and the norm of its residual. */
function smallestRitzPair(
  ws: Workspace,
  alphas: Float64Array,
  betas: Float64Array,
  steps: number,
  size: number,
): [number, number] {
  const [d, e, last] = [ws.temp(steps), ws.temp(steps), ws.temp(steps)];
  for (let i = 0; i < steps; i++) {
    d[i] = alphas[i] / size;
    e[i] = betas[i] / size;
    last[i] = i === steps - 1 ? 1 : 0;
  }
  ws.kernels.diagonalize(steps, d.byteOffset, e.byteOffset, last.byteOffset, 1, 8);
  let best = 0;
  for (let i = 1; i < steps; i++) if (d[i] < d[best]) best = i;
  return [size * d[best], Math.abs(betas[steps - 1] * last[best])];
}

/** Lanczos with full reorthogonalization. Gives up, with undefined, when the exact answer would be as cheap. */
function estimate(ws: Workspace, a: Float64Array, n: number, tolerance: number): number | undefined {
  const limit = Math.min(MAX_STEPS, n >> 1);
  const basis = ws.temp(limit * n);
  const [next, alphas, betas, projections] = [ws.temp(n), ws.temp(limit), ws.temp(limit), ws.temp(limit)];
  fillStart(next);
  let length = norm(ws, next);
  let size = 0;
  for (let steps = 1; steps <= limit; steps++) {
    const current = basis.subarray((steps - 1) * n, steps * n);
    scale(ws, current, 1 / length, next);
    multiplySymmetric(ws, next, a, n, current);
    const known = matrix(basis, steps, n);
    alphas[steps - 1] = 0;
    // The second pass removes what cancellation in the first left behind.
    for (let pass = 0; pass < 2; pass++) {
      multiplyVector(ws, projections, known, next);
      multiplyVector(ws, next, transposed(known), projections, -1, 1);
      alphas[steps - 1] += projections[steps - 1];
    }
    length = norm(ws, next);
    betas[steps - 1] = length;
    size = Math.max(size, length, Math.abs(alphas[steps - 1]));
    if (!(size > 1e-140 && size < 1e140)) return undefined;
    const exhausted = length <= n * Number.EPSILON * size;
    if (exhausted || (steps >= MIN_STEPS && steps % STEPS_BETWEEN_CHECKS === 0)) {
      const [value, residual] = ws.scope(() => smallestRitzPair(ws, alphas, betas, steps, size));
      if (exhausted) return value - residual;
      const allowed = tolerance * Math.max(1, Math.abs(value));
      if (residual <= allowed) return value - Math.max(residual, CLUSTER_MARGIN * allowed);
    }
  }
  return undefined;
}

function exact(ws: Workspace, a: Float64Array, n: number): number {
  const [copy, values] = [ws.temp(n * n), ws.temp(n)];
  ws.kernels.copyEntries(n * n, copy.byteOffset, a.byteOffset);
  eigenvalues(ws, copy, n, values);
  return values[0];
}

/**
 * The smallest eigenvalue of the symmetric a, which is preserved; NaN if a is not finite. For large n it is an
 * estimate, lowered by its error bound of at most `tolerance` × max(1, |λ|). That bounds the distance to some
 * eigenvalue, almost always the smallest: confirm by a factorization where it matters.
 */
export function smallestEigenvalue(ws: Workspace, a: Float64Array, n: number, tolerance: number): number {
  if (n <= EXACT_ORDER) return ws.kernels.smallestEigenvalueSmall(ws.scratch, n, a.byteOffset);
  return ws.scope(() => estimate(ws, a, n, tolerance)) ?? ws.scope(() => exact(ws, a, n));
}

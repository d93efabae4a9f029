import { tridiagonalize } from './householder.js';
import { multiplySymmetric } from './product.js';
import { addScaled, dot, norm, scale } from './vector.js';
import type { Workspace } from './workspace.js';

/** Up to this order, reducing the whole matrix costs no more than the iteration. */
const EXACT_ORDER = 40;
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

/**
 * The plain Lanczos recurrence: its loss of orthogonality only repeats eigenvalues that it has found. Gives up, with
 * undefined, when the exact answer would be as cheap or when squares leave the range of f64.
 */
function estimate(ws: Workspace, a: Float64Array, n: number, tolerance: number): number | undefined {
  const limit = Math.min(MAX_STEPS, n);
  const [d, e] = [ws.temp(limit), ws.temp(limit)];
  let [previous, current, next] = [ws.temp(n), ws.temp(n), ws.temp(n)];
  fillStart(current);
  scale(ws, current, 1 / norm(ws, current), current);
  let size = 0;
  for (let i = 0; i < limit; i++) {
    multiplySymmetric(ws, next, a, n, current);
    if (i > 0) addScaled(ws, next, -e[i - 1], previous);
    d[i] = dot(ws, next, current);
    addScaled(ws, next, -d[i], current);
    e[i] = norm(ws, next);
    size = Math.max(size, e[i], Math.abs(d[i]));
    if (!(size > 1e-100 && size < 1e100)) return undefined;
    const steps = i + 1;
    const exhausted = e[i] <= n * Number.EPSILON * size;
    if (exhausted || (steps >= MIN_STEPS && steps % STEPS_BETWEEN_CHECKS === 0)) {
      const value = ws.kernels.lowestEigenvalue(steps, d.byteOffset, e.byteOffset);
      if (exhausted) return value - e[i];
      const residual = ws.kernels.lanczosResidual(steps, d.byteOffset, e.byteOffset, value);
      const allowed = tolerance * Math.max(1, Math.abs(value));
      if (residual <= allowed) return value - Math.max(residual, CLUSTER_MARGIN * allowed);
    }
    scale(ws, next, 1 / e[i], next);
    [previous, current, next] = [current, next, previous];
  }
  return undefined;
}

function exact(ws: Workspace, a: Float64Array, n: number): number {
  const copy = ws.temp(n * n);
  const t = { d: ws.temp(n), e: ws.temp(n) };
  ws.kernels.copyEntries(n * n, copy.byteOffset, a.byteOffset);
  const size = ws.kernels.normalizeLower(n, copy.byteOffset);
  if (Number.isNaN(size)) return size;
  tridiagonalize(ws, copy, n, t);
  return size * ws.kernels.lowestEigenvalue(n, t.d.byteOffset, t.e.byteOffset);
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

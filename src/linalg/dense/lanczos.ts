import type { Workspace } from '../../runtime/wasm/workspace.js';
import { tridiagonalize } from './householder.js';
import { multiplySymmetric } from './product.js';
import { clear } from './vector.js';

/** Up to this order, reducing the whole matrix costs no more than the iteration. */
const EXACT_ORDER = 40;
/** An eigenvalue that the start nearly misses needs some steps to show, whatever the residual says. */
const MIN_STEPS = 12;
const MAX_STEPS = 200;
const STEPS_BETWEEN_CHECKS = 4;
/** Inside a tight cluster the residual is small before the cluster's lowest member is found. */
const CLUSTER_MARGIN = 0.01;

/**
 * The plain Lanczos recurrence on a, or on a z in z's inner product: its loss of orthogonality only repeats
 * eigenvalues that it has found. Gives up, with undefined, when the exact answer would be as cheap, when squares leave
 * the range of f64, or when z turns out not to be positive definite.
 */
function estimate(
  ws: Workspace,
  a: Float64Array,
  z: Float64Array | null,
  n: number,
  tolerance: number,
): number | undefined {
  const { kernels } = ws;
  const limit = Math.min(MAX_STEPS, n);
  const d = ws.temp(limit);
  const e = ws.temp(limit);
  const vectors = [ws.temp(n), ws.temp(n), clear(ws, ws.temp(n))];
  const room = ws.temp(n);
  const normalize = (x: Float64Array): number => {
    if (z) multiplySymmetric(ws, room, z, n, x);
    return Math.sqrt(kernels.lanczosNormalize(n, x.byteOffset, (z ? room : x).byteOffset));
  };
  kernels.lanczosStart(n, vectors[0].byteOffset);
  normalize(vectors[0]);
  for (let steps = 1, size = 0, coupling = 0; steps <= limit; steps++) {
    const current = vectors[(steps + 2) % 3];
    const next = vectors[steps % 3];
    const previous = vectors[(steps + 1) % 3];
    const image = z ? room : current;
    multiplySymmetric(ws, next, a, n, image);
    // biome-ignore format: the vector, then what is taken out of it
    d[steps - 1] = kernels.lanczosOrthogonalize(
      n, next.byteOffset,
      previous.byteOffset, coupling, current.byteOffset, image.byteOffset,
    );
    e[steps - 1] = coupling = normalize(next);
    size = Math.max(size, coupling, Math.abs(d[steps - 1]));
    if (!(size > 1e-100 && size < 1e100)) return undefined;
    const exhausted = coupling <= n * Number.EPSILON * size;
    if (!exhausted && (steps < MIN_STEPS || steps % STEPS_BETWEEN_CHECKS !== 0)) continue;
    const value = kernels.lowestEigenvalue(steps, d.byteOffset, e.byteOffset);
    if (exhausted) return value - coupling;
    const residual = kernels.lanczosResidual(steps, d.byteOffset, e.byteOffset, value);
    const allowed = tolerance * Math.max(1, Math.abs(value));
    if (residual <= allowed) return value - Math.max(residual, CLUSTER_MARGIN * allowed);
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
 * The smallest eigenvalue of a, of which the lower triangle is read; NaN if a is not finite. For large n it is an
 * estimate, lowered by its error bound of at most `tolerance` × max(1, |λ|). That bounds the distance to some
 * eigenvalue, almost always the smallest: confirm by a factorization where it matters.
 */
export function smallestEigenvalue(ws: Workspace, a: Float64Array, n: number, tolerance: number): number {
  if (n <= EXACT_ORDER) return ws.kernels.smallestEigenvalueSmall(ws.scratch, n, a.byteOffset);
  return ws.scope(() => estimate(ws, a, null, n, tolerance)) ?? ws.scope(() => exact(ws, a, n));
}

/**
 * An estimate, as `smallestEigenvalue` gives, for the product of symmetric x and positive definite z. It takes no
 * factorization and no product of matrices. Undefined if those would be the better way, or z is found indefinite.
 */
export function smallestOfProduct(
  ws: Workspace,
  x: Float64Array,
  z: Float64Array,
  n: number,
  tolerance: number,
): number | undefined {
  return n <= EXACT_ORDER ? undefined : ws.scope(() => estimate(ws, x, z, n, tolerance));
}

import { taskCount } from '../../runtime/wasm/tasks.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { scaleLower } from './diagonal.js';
import { tridiagonalize } from './householder.js';
import { FLOPS_PER_MOVE } from './matrix.js';
import { bandCount } from './product.js';
import { clear, scale } from './vector.js';

/** Up to this order, reducing the whole matrix costs no more than the iteration. */
const EXACT_ORDER = 40;
/** An eigenvalue that the start nearly misses needs some steps to show, whatever the residual says. */
const MIN_STEPS = 12;
const MAX_STEPS = 200;
const STEPS_BETWEEN_CHECKS = 4;
/** Inside a tight cluster the residual is small before the cluster's lowest member is found. */
const CLUSTER_MARGIN = 0.01;
/** What products in f32 leave in an eigenvalue, beside the size of the matrix. */
const ROUNDING = 5e-7;

/** S (factor × entries + diag(shifts)) S, with S = diag(scales). The lower triangle of `entries` is read. */
export interface ScaledSymmetric {
  readonly entries: Float64Array;
  readonly factor: number;
  readonly shifts: Float64Array;
  readonly scales: Float64Array;
}

type Product = (out: Float64Array, x: Float64Array) => void;

/** The product with a copy in f32, which lasts until the enclosing scope ends. */
function rounded(ws: Workspace, { entries, factor, shifts, scales }: ScaledSymmetric, n: number): Product {
  const width = 8 * Math.ceil(n / 8);
  const bands = bandCount(ws, n);
  const [copy, parts, room] = [4 * width * width, 8 * n * bands, 8 * width * bands].map((bytes) => ws.tempBytes(bytes));
  const tasks = taskCount(ws, (FLOPS_PER_MOVE * n * n) / 2);
  ws.parallel('lanczosRound', tasks, tasks, n, copy, entries.byteOffset, factor, shifts.byteOffset, scales.byteOffset);
  return (out, x) => {
    ws.parallel('lanczosProduct', bands, bands, n, parts, copy, x.byteOffset, room);
    ws.kernels.sumParts(bands, n, out.byteOffset, parts);
  };
}

/**
 * The plain Lanczos recurrence on a, or on a z in z's inner product: its loss of orthogonality only repeats
 * eigenvalues that it has found. Gives up, with undefined, when the exact answer would be as cheap, when f32 lacks the
 * range or the accuracy, or when z turns out not to be positive definite.
 */
function estimate(ws: Workspace, a: Product, z: Product | null, n: number, tolerance: number): number | undefined {
  const { kernels } = ws;
  const limit = Math.min(MAX_STEPS, n);
  const d = ws.temp(limit);
  const e = ws.temp(limit);
  const vectors = [ws.temp(n), ws.temp(n), clear(ws, ws.temp(n))];
  const room = ws.temp(n);
  const normalize = (x: Float64Array): number => {
    z?.(room, x);
    return Math.sqrt(kernels.lanczosNormalize(n, x.byteOffset, (z ? room : x).byteOffset));
  };
  kernels.lanczosStart(n, vectors[0].byteOffset);
  normalize(vectors[0]);
  for (let steps = 1, size = 0, coupling = 0; steps <= limit; steps++) {
    const current = vectors[(steps + 2) % 3];
    const next = vectors[steps % 3];
    const previous = vectors[(steps + 1) % 3];
    const image = z ? room : current;
    a(next, image);
    // biome-ignore format: the vector, then what is taken out of it
    d[steps - 1] = kernels.lanczosOrthogonalize(
      n, next.byteOffset,
      previous.byteOffset, coupling, current.byteOffset, image.byteOffset,
    );
    e[steps - 1] = coupling = normalize(next);
    size = Math.max(size, coupling, Math.abs(d[steps - 1]));
    if (!(size > 1e-10 && size < 1e10)) return undefined;
    const exhausted = coupling <= ROUNDING * size;
    if (!exhausted && (steps < MIN_STEPS || steps % STEPS_BETWEEN_CHECKS !== 0)) continue;
    const value = kernels.lowestEigenvalue(steps, d.byteOffset, e.byteOffset);
    const allowed = tolerance * Math.max(1, Math.abs(value));
    const residual = exhausted ? coupling : kernels.lanczosResidual(steps, d.byteOffset, e.byteOffset, value);
    const error = residual + ROUNDING * size;
    if (error <= allowed) return value - Math.max(error, CLUSTER_MARGIN * allowed);
    if (exhausted || 2 * ROUNDING * size > allowed) break;
  }
  return undefined;
}

function exact(ws: Workspace, { entries, factor, shifts, scales }: ScaledSymmetric, n: number): number {
  const copy = ws.temp(n * n);
  scaleLower(ws, copy, entries, n, scales);
  if (factor !== 1) scale(ws, copy, factor, copy);
  for (let i = 0; i < n; i++) copy[i * n + i] += shifts[i] * scales[i] ** 2;
  if (n <= EXACT_ORDER) return ws.kernels.smallestEigenvalueSmall(ws.scratch, n, copy.byteOffset);
  const t = { d: ws.temp(n), e: ws.temp(n) };
  const size = ws.kernels.normalizeLower(n, copy.byteOffset);
  if (Number.isNaN(size)) return size;
  tridiagonalize(ws, copy, n, t);
  return size * ws.kernels.lowestEigenvalue(n, t.d.byteOffset, t.e.byteOffset);
}

/**
 * The smallest eigenvalue of a; NaN if a is not finite. For large n it is an estimate, lowered by its error bound of at
 * most `tolerance` × max(1, |λ|). That bounds the distance to some eigenvalue, almost always the smallest: confirm by a
 * factorization where it matters.
 */
export function smallestOfScaled(ws: Workspace, a: ScaledSymmetric, n: number, tolerance: number): number {
  const estimated = n <= EXACT_ORDER ? undefined : ws.scope(() => estimate(ws, rounded(ws, a, n), null, n, tolerance));
  return estimated ?? ws.scope(() => exact(ws, a, n));
}

/** `smallestOfScaled` for a plain matrix, of which the lower triangle is read. */
export function smallestEigenvalue(ws: Workspace, entries: Float64Array, n: number, tolerance: number): number {
  return ws.scope(() => {
    const [shifts, scales] = [ws.temp(n).fill(0), ws.temp(n).fill(1)];
    return smallestOfScaled(ws, { entries, factor: 1, shifts, scales }, n, tolerance);
  });
}

/**
 * An estimate, as `smallestOfScaled` gives, for the product of symmetric x and positive definite z. It takes no
 * factorization and no product of matrices. Undefined if those would be the better way, or z is found indefinite.
 */
export function smallestOfProduct(
  ws: Workspace,
  x: ScaledSymmetric,
  z: ScaledSymmetric,
  n: number,
  tolerance: number,
): number | undefined {
  if (n <= EXACT_ORDER) return undefined;
  return ws.scope(() => estimate(ws, rounded(ws, x, n), rounded(ws, z, n), n, tolerance));
}

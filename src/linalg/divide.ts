// Cuppen's divide and conquer for the eigenpairs of a symmetric tridiagonal matrix. Eigenvectors are rows.
import type { Tridiagonal } from './householder.js';
import { type Matrix, matrix, submatrix } from './matrix.js';
import { multiply } from './product.js';
import { shareOf, taskCount } from './tasks.js';
import type { Workspace } from './workspace.js';

const LEAF_ORDER = 24;
/** Eigenvectors of the rank-one update are formed this many at a time, to bound the memory. */
const BATCH = 1024;
/** One division takes about as long as this many flops. */
const FLOPS_PER_DIVISION = 20;

// The halves of the columns in which a row has nonzeros.
const LEFT = 1;
const RIGHT = 2;
const BOTH = LEFT | RIGHT;

/** Two solved halves and their coupling: the matrix qᵀ (diag(d) + z zᵀ) q. */
interface Join {
  readonly d: Float64Array;
  readonly z: Float64Array;
  readonly q: Matrix;
  readonly half: number;
  readonly sides: Uint8Array;
}

function rowAddress(a: Matrix, row: number): number {
  return a.address + 8 * row * a.rowStride;
}

/**
 * Sets aside the rows that are eigenvectors already: those with a negligible z, and one of each pair of nearly equal
 * eigenvalues, after a rotation. Returns the others by ascending eigenvalue.
 */
function deflate(ws: Workspace, { d, z, q, sides }: Join): number[] {
  const order: number[] = [];
  let largest = 0;
  let weight = 0;
  for (let i = 0; i < d.length; i++) {
    order.push(i);
    largest = Math.max(largest, Math.abs(d[i]));
    weight += z[i] * z[i];
  }
  // The whole matrix has entries of size 1, so there is no call to resolve a block that is far smaller.
  const tolerance = 4 * Number.EPSILON * Math.max(largest, weight, Number.EPSILON);
  const kept: number[] = [];
  for (const i of order.sort((x, y) => d[x] - d[y])) {
    if (Math.abs(z[i]) * Math.sqrt(weight) <= tolerance) continue;
    const previous = kept.length > 0 ? kept[kept.length - 1] : i;
    const square = z[i] * z[i] + z[previous] * z[previous];
    const gap = d[i] - d[previous];
    if (previous !== i && Math.abs(gap * z[i] * z[previous]) <= tolerance * square) {
      const length = Math.sqrt(square);
      const sine = z[previous] / length;
      ws.kernels.rotateRows(q.cols, rowAddress(q, previous), rowAddress(q, i), z[i] / length, sine);
      d[previous] += gap * sine * sine;
      d[i] -= gap * sine * sine;
      z[i] = length;
      sides[i] |= sides[previous];
      kept.pop();
    }
    kept.push(i);
  }
  return kept;
}

/** The equation 1 + Σ weightⱼ² / (poleⱼ − λ) = 0, with its roots λᵢ = originᵢ + offsetᵢ. */
interface Secular {
  readonly poles: Float64Array;
  readonly weights: Float64Array;
  readonly origins: Float64Array;
  readonly offsets: Float64Array;
}

/** Solves the equation of the rows `kept`, and replaces their z by the weights for which its roots are exact. */
function solveSecular(ws: Workspace, { d, z }: Join, kept: readonly number[]): Secular {
  const n = kept.length;
  const [poles, weights, origins, offsets] = [ws.temp(n), ws.temp(n), ws.temp(n), ws.temp(n)];
  for (let j = 0; j < n; j++) {
    poles[j] = d[kept[j]];
    weights[j] = z[kept[j]];
  }
  const tasks = taskCount(ws, 4 * FLOPS_PER_DIVISION * n * n);
  for (const kernel of ['secularRoots', 'secularWeights'] as const) {
    ws.parallel(
      kernel,
      tasks,
      shareOf(n, tasks),
      n,
      poles.byteOffset,
      weights.byteOffset,
      origins.byteOffset,
      offsets.byteOffset,
    );
  }
  for (let j = 0; j < n; j++) z[kept[j]] = weights[j];
  return { poles, weights, origins, offsets };
}

/** Copies the given rows of q out, and moves the other eigenpairs behind the first `rows.length` places. */
function takeRows(ws: Workspace, { d, q }: Join, rows: readonly number[]): Matrix {
  const count = rows.length;
  const taken = matrix(ws.temp(count * q.cols), count, q.cols);
  const isTaken = new Uint8Array(q.rows);
  for (let j = 0; j < count; j++) {
    ws.kernels.copyEntries(q.cols, rowAddress(taken, j), rowAddress(q, rows[j]));
    isTaken[rows[j]] = 1;
  }
  for (let i = 0, vacant = count; i < count; i++) {
    if (isTaken[i]) continue;
    while (!isTaken[vacant]) vacant++;
    ws.kernels.copyEntries(q.cols, rowAddress(q, vacant), rowAddress(q, i));
    d[vacant++] = d[i];
  }
  return taken;
}

/** Replaces d and q by the eigenpairs of the joined matrix. */
function merge(ws: Workspace, join: Join): void {
  const { d, z, q, half, sides } = join;
  const kept = deflate(ws, join);
  const n = kept.length;
  if (n === 0) return;
  const { poles, weights, origins, offsets } = solveSecular(ws, join, kept);
  // Grouping the rows by side lets each half of the columns skip the rows that are zero there.
  const [left, both, right] = [LEFT, BOTH, RIGHT].map((side) => kept.filter((i) => sides[i] === side));
  const grouped = left.concat(both, right);
  for (let j = 0; j < n; j++) {
    poles[j] = d[grouped[j]];
    weights[j] = z[grouped[j]];
  }
  const taken = takeRows(ws, join, grouped);
  const batch = ws.temp(Math.min(n, BATCH) * n);
  for (let first = 0; first < n; first += BATCH) {
    const count = Math.min(BATCH, n - first);
    const tasks = taskCount(ws, FLOPS_PER_DIVISION * count * n);
    // biome-ignore format: the sizes, then the arrays
    ws.parallel(
      'secularVectors', tasks, shareOf(count, tasks), count, n,
      batch.byteOffset, poles.byteOffset, weights.byteOffset, origins.byteOffset + 8 * first, offsets.byteOffset + 8 * first,
    );
    const combineRows = (row: number, rows: number, col: number, cols: number): void => {
      const vectors = submatrix(matrix(batch, count, n), 0, row, count, rows);
      multiply(ws, submatrix(q, first, col, count, cols), vectors, submatrix(taken, row, col, rows, cols));
    };
    combineRows(0, n - right.length, 0, half);
    combineRows(left.length, n - left.length, half, q.cols - half);
  }
  for (let i = 0; i < n; i++) d[i] = origins[i] + offsets[i];
}

function solveRange(ws: Workspace, t: Tridiagonal, vectors: Float64Array, from: number, to: number): void {
  const { d, e } = t;
  const n = d.length;
  const order = to - from;
  const q = submatrix(matrix(vectors, n), from, from, order, order);
  if (order <= LEAF_ORDER) {
    ws.kernels.diagonalize(order, d.byteOffset + 8 * from, e.byteOffset + 8 * from, q.address, order, 8 * n);
    return;
  }
  const half = shareOf(order, 2);
  const middle = from + half;
  const coupling = e[middle - 1];
  d[middle - 1] -= Math.abs(coupling);
  d[middle] -= Math.abs(coupling);
  solveRange(ws, t, vectors, from, middle);
  solveRange(ws, t, vectors, middle, to);
  ws.scope(() => {
    const root = Math.sqrt(Math.abs(coupling));
    const z = ws.temp(order);
    for (let i = from; i < middle; i++) z[i - from] = root * vectors[i * n + middle - 1];
    for (let i = middle; i < to; i++) z[i - from] = Math.sign(coupling) * root * vectors[i * n + middle];
    merge(ws, { d: d.subarray(from, to), z, q, half, sides: new Uint8Array(order).fill(LEFT).fill(RIGHT, half) });
  });
}

/** Leaves the eigenvalues of t in t.d, in no order, and its eigenvectors in the rows of `vectors`. */
export function divideAndConquer(ws: Workspace, t: Tridiagonal, vectors: Float64Array): void {
  const n = t.d.length;
  ws.kernels.setIdentity(n, vectors.byteOffset);
  solveRange(ws, t, vectors, 0, n);
}

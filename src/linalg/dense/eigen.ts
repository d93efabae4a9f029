import { chunkOf, FLOPS_A_CALL, taskCount } from '../../runtime/wasm/tasks.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { type Tridiagonal, tridiagonalize } from './householder.js';

/** Up to this order the QL iteration, in one kernel call, is faster than divide and conquer. */
const SMALL_ORDER = 32;
const LEAF_ORDER = 20;
/** A thread forms at most this many eigenvectors of a join at a time, and all threads the second, to bound the memory. */
const MAX_BATCH = 256;
const MAX_BATCHES = 1024;
/** A task takes this many eigenvectors back through the reflectors: few enough to stay in the second-level cache. */
const MAX_FINISHED = 32;
/** The most rows in a subtree that one kernel call solves. */
const MAX_SUBTREE = 1024;
/** Solving a secular equation with n roots takes about as long as this times n² flops. */
const SECULAR_FLOPS = 80;

/** Leaves the eigenvalues of t in t.d, in no order, and its eigenvectors in the rows of q. */
function divideAndConquer(ws: Workspace, t: Tridiagonal, q: number): void {
  const { kernels, scratch } = ws;
  const n = t.d.length;
  const d = t.d.byteOffset;
  const e = t.e.byteOffset;
  const threads = taskCount(ws, SECULAR_FLOPS * n * n);
  const batch = Math.min(MAX_BATCH, chunkOf(Math.min(n, MAX_BATCHES), threads));
  const batchBytes = 8 * batch * n;
  const batches = ws.tempBytes(ws.threads * batchBytes);
  const room = ws.tempBytes(n * kernels.joinBytesPerRow(n));
  const leaves = 2 ** Math.ceil(Math.log2(n / LEAF_ORDER));
  // Each thread first solves a subtree alone. The joins above those are shared.
  const size = Math.max(1, leaves >> Math.ceil(Math.log2(Math.max(threads, n / MAX_SUBTREE))));
  ws.parallel('solveSubtree', leaves / size, size, n, leaves, d, e, q, room, scratch, batches, batchBytes);
  for (let span = 2 * size; span <= leaves; span *= 2) {
    for (let first = 0; first < leaves; first += span) {
      const count = kernels.beginJoin(room, n, leaves, first, span, d, e, q);
      const tasks = taskCount(ws, SECULAR_FLOPS * count * count);
      ws.parallel('joinRoots', tasks, tasks, room);
      ws.parallel('joinWeights', tasks, tasks, room);
      kernels.groupJoin(room);
      const chunk = chunkOf(count, tasks * Math.max(1, Math.ceil(count / (tasks * batch))));
      const each = ws.threads * Math.ceil(FLOPS_A_CALL / (count * n * chunk));
      for (let start = 0; start < count; start += each * chunk) {
        const parts = Math.min(each, Math.ceil((count - start) / chunk));
        ws.parallel('joinVectors', parts, start, chunk, room, scratch, batches, batchBytes);
      }
    }
  }
}

function decompose(ws: Workspace, a: Float64Array, n: number, values: Float64Array): void {
  const scale = ws.kernels.normalizeLower(n, a.byteOffset);
  if (Number.isNaN(scale)) {
    values.fill(Number.NaN, 0, n);
    return;
  }
  const t = { d: ws.temp(n), e: ws.temp(n) };
  const q = ws.tempBytes(8 * chunkOf(n, 1) ** 2);
  tridiagonalize(ws, a, n, t);
  ws.scope(() => divideAndConquer(ws, t, q));

  // Wider blocks of reflectors make longer sums, but their triangles grow as the square of the width.
  const width = 16 * Math.min(4, Math.ceil(Math.sqrt(n) / 8));
  const blocks = Math.ceil(n / width);
  const packed = ws.tempBytes(ws.kernels.reflectorOffset(blocks, width));
  const chunk = Math.min(MAX_FINISHED, chunkOf(n, taskCount(ws, 2 * n ** 3)));
  ws.parallel('packReflectors', blocks, width, n, a.byteOffset, packed);
  const batch = chunk * ws.threads * Math.ceil(FLOPS_A_CALL / (2 * n * n * chunk));
  for (let start = 0; start < n; start += batch) {
    // biome-ignore format: the sizes, the inputs, the outputs
    ws.parallel(
      'finishEigenpairs', Math.ceil(Math.min(batch, n - start) / chunk), start, chunk, width, n,
      packed, t.d.byteOffset, q, scale,
      values.byteOffset, a.byteOffset, ws.scratch,
    );
  }
}

/**
 * The ascending eigenvalues of a, of which the lower triangle is read; its rows become the unit eigenvectors.
 * If a is not finite, the values are NaN. Borrows 2n² numbers and about 1,000 more rows from the workspace.
 */
export function eigen(ws: Workspace, a: Float64Array, n: number, values: Float64Array): void {
  if (n <= SMALL_ORDER) ws.kernels.eigenSmall(ws.scratch, n, a.byteOffset, values.byteOffset);
  else ws.scope(() => decompose(ws, a, n, values));
}

/** As `eigen`, but a is merely destroyed. */
export function eigenvalues(ws: Workspace, a: Float64Array, n: number, values: Float64Array): void {
  const scale = ws.kernels.normalizeLower(n, a.byteOffset);
  const d = values.subarray(0, n);
  if (Number.isNaN(scale)) {
    d.fill(Number.NaN);
    return;
  }
  ws.scope(() => {
    const e = ws.temp(n);
    tridiagonalize(ws, a, n, { d, e });
    ws.kernels.diagonalize(n, d.byteOffset, e.byteOffset, 0, 0, 0);
  });
  for (let i = 0; i < n; i++) d[i] *= scale;
  d.sort();
}

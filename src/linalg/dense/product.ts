import { chunkOf, FLOPS_A_CALL, taskCount } from '../../runtime/wasm/tasks.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { type MatrixView, transposed } from './matrix.js';

/** With no size above this, packing costs more than it saves. */
const UNPACKED_SIZE = 10;
/** The kernel's scratch memory holds this many columns of b. */
const MAX_WIDTH = 256;
/** Tall enough to repay the packing of b, and short enough that a new tier of compiled code is soon picked up. */
const MAX_HEIGHT = 1024;
const MIN_HEIGHT = 32;
/** A matrix-vector product waits for memory: each entry takes about as long as this many flops. */
const FLOPS_PER_ENTRY = 4;
/** A solve with no product of more multiplications than this gains too little from wide tiles to try them. */
const LEAST_FOR_WIDE = 1e5;
/** The bit of the kernel's `shapes` that asks for f32. */
const SINGLE = 128;

function shapeBits({ shape }: MatrixView): number {
  if (shape === 'full') return 0;
  return shape === 'lower' ? 1 : 2;
}

/**
 * c = alpha a b + beta c, where c overlaps neither a nor b, and is not read if beta is 0. The zeros of triangular
 * operands cost nothing. Of a triangular c only that triangle is computed, and the other may be spoiled near the
 * diagonal.
 */
export function multiply(ws: Workspace, c: MatrixView, a: MatrixView, b: MatrixView, alpha = 1, beta = 0): void {
  if (c.colStride !== 1) {
    multiply(ws, transposed(c), transposed(b), transposed(a), alpha, beta);
  } else if (Math.max(c.rows, c.cols, a.cols) <= UNPACKED_SIZE) {
    // biome-ignore format: one line an operand
    ws.kernels.productSmall(
      c.rows, c.cols, a.cols,
      c.address, 8 * c.rowStride,
      a.address, 8 * a.rowStride, 8 * a.colStride,
      b.address, 8 * b.rowStride, 8 * b.colStride,
      alpha, beta,
    );
  } else {
    multiplyPacked(ws, c, a, b, alpha, beta, 0);
  }
}

/**
 * `multiply` in f32 arithmetic, at up to twice the speed. Each entry of a b is wrong by about 1e-7 of the size of its
 * terms. The operands must be of moderate size: entries under 1e-18 count as zeros, and those over 1e18 may overflow.
 */
export function multiplyRoughly(ws: Workspace, c: MatrixView, a: MatrixView, b: MatrixView, alpha = 1, beta = 0): void {
  if (c.colStride !== 1) multiplyPacked(ws, transposed(c), transposed(b), transposed(a), alpha, beta, SINGLE);
  else multiplyPacked(ws, c, a, b, alpha, beta, SINGLE);
}

function multiplyPacked(
  ws: Workspace,
  c: MatrixView,
  a: MatrixView,
  b: MatrixView,
  alpha: number,
  beta: number,
  mode: number,
): void {
  const { rows, cols } = c;
  if (rows === 0 || cols === 0) return;
  const shapes = shapeBits(a) | (shapeBits(b) << 2) | (shapeBits(c) << 4) | mode;
  const threads = taskCount(ws, rows * cols * a.cols);
  if (rows * cols * a.cols > LEAST_FOR_WIDE) ws.chooseTiles();
  // Bands of rows keep each thread on its own rows from one product to the next, but every band packs all of b.
  const down = Math.max(1, Math.min(threads, Math.floor(rows / Math.min(cols, MIN_HEIGHT))));
  const across = Math.ceil(threads / down);
  const bands = down * Math.ceil(rows / (down * MAX_HEIGHT));
  const width = chunkOf(cols, across * Math.ceil(cols / (across * MAX_WIDTH)));
  const tasks = bands * Math.ceil(cols / width);
  const batch = ws.threads * Math.ceil((FLOPS_A_CALL * tasks) / (2 * rows * cols * a.cols + 1));
  for (let first = 0; first < tasks; first += batch) {
    // biome-ignore format: one line an operand
    ws.parallel(
      'productBlock', Math.min(batch, tasks - first), first, ws.scratch, bands, width,
      rows, cols, a.cols,
      c.address, 8 * c.rowStride,
      a.address, 8 * a.rowStride, 8 * a.colStride,
      b.address, 8 * b.rowStride, 8 * b.colStride,
      alpha, beta, shapes,
    );
  }
}

/** y = alpha a x + beta y, where y does not overlap x, and is not read if beta is 0. */
export function multiplyVector(
  ws: Workspace,
  y: Float64Array,
  a: MatrixView,
  x: Float64Array,
  alpha = 1,
  beta = 0,
): void {
  const { rows, cols } = a;
  const chunk = chunkOf(rows, taskCount(ws, FLOPS_PER_ENTRY * rows * cols));
  // biome-ignore format: one line an operand
  ws.parallel(
    'productVector', Math.ceil(rows / chunk), chunk, rows, cols,
    y.byteOffset,
    a.address, 8 * a.rowStride, 8 * a.colStride,
    x.byteOffset,
    alpha, beta,
  );
}

/** How many bands to cut a symmetric matrix-vector product of order n into. */
export function bandCount(ws: Workspace, n: number): number {
  return taskCount(ws, FLOPS_PER_ENTRY * n * n);
}

/** y = a x, for a symmetric a of which the lower triangle is read. */
export function multiplySymmetric(ws: Workspace, y: Float64Array, a: Float64Array, n: number, x: Float64Array): void {
  const bands = bandCount(ws, n);
  if (bands === 1) {
    ws.kernels.productSymmetric(0, 0, 1, n, y.byteOffset, a.byteOffset, 8 * n, x.byteOffset);
    return;
  }
  ws.scope(() => {
    const parts = ws.tempBytes(8 * n * bands);
    ws.parallel('productSymmetric', bands, bands, n, parts, a.byteOffset, 8 * n, x.byteOffset);
    ws.kernels.sumParts(bands, n, y.byteOffset, parts);
  });
}

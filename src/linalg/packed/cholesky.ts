// The Cholesky factor of a packed triangle, in place, and solves with it.
import type { Checkpoint } from '../../runtime/checkpoint.js';
import { chunkOf, taskCount } from '../../runtime/wasm/tasks.js';
import { FLOPS_PER_MOVE, lower, transposed } from '../dense/matrix.js';
import { multiply, multiplyRoughly, multiplyVector } from '../dense/product.js';
import { BLOCK_ORDER, solveLower } from '../dense/triangular.js';
import type { PackedTriangle, RowSpan } from './triangle.js';

/** Cuts the panels into steps. Wide ones make the update efficient, but one thread factors each diagonal block. */
function stepsOf({ order, panels }: PackedTriangle): RowSpan[] {
  const steps: RowSpan[] = [];
  for (const panel of panels) {
    for (let start = panel.start, end = 0; start < panel.end; start = end) {
      const isWide = order - start <= BLOCK_ORDER || order - start > 8 * BLOCK_ORDER;
      end = Math.min(panel.end, start + (isWide ? BLOCK_ORDER : BLOCK_ORDER / 2));
      steps.push({ start, end });
    }
  }
  return steps;
}

/** Factors a, pausing after each product. Returns the smallest pivot, or −1. */
function* factorSteps(a: PackedTriangle, floor: number, product = multiply): Generator<void, number> {
  const { ws } = a;
  let smallest = Number.POSITIVE_INFINITY;
  for (const step of stepsOf(a)) {
    const corner = a.block(step, step);
    const pivot = ws.kernels.factorBlock(ws.scratch, corner.rows, corner.address, 8 * corner.rowStride, floor);
    if (pivot < 0) return -1;
    smallest = Math.min(smallest, pivot);
    const below = a.panels
      .filter(({ end }) => end > step.end)
      .map(({ start, end }) => ({ start: Math.max(start, step.end), end }));
    for (const [p, rows] of below.entries()) {
      const finished = a.block(rows, step);
      solveLower(ws, corner, transposed(finished));
      for (const columns of below.slice(0, p + 1)) {
        const target = a.block(rows, columns);
        product(ws, columns === rows ? lower(target) : target, finished, transposed(a.block(columns, step)), -1, 1);
        yield;
      }
    }
  }
  return smallest;
}

/**
 * Replaces a by L with L Lᵀ = a, in chunks between which it awaits `checkpoint`. Returns the smallest pivot (the square
 * of L's smallest diagonal entry), or −1, with a spoiled, as soon as one is not above `floor` ≥ 0. If `roughly`, nearly
 * all the work is in f32, for which a should have a unit diagonal.
 */
export async function factorPacked(
  a: PackedTriangle,
  floor: number,
  checkpoint: Checkpoint,
  roughly = false,
): Promise<number> {
  const steps = factorSteps(a, floor, roughly ? multiplyRoughly : multiply);
  let step = steps.next();
  for (; !step.done; step = steps.next()) await checkpoint();
  return step.value;
}

/** Spoils a. */
export function isPositiveDefinite(a: PackedTriangle): boolean {
  const steps = factorSteps(a, 0);
  let step = steps.next();
  while (!step.done) step = steps.next();
  return step.value > 0;
}

/** Forward, x[rows] −= l[rows, before] x[before]. Backward, x[before] −= l[rows, before]ᵀ x[rows]. */
function eliminate(l: PackedTriangle, rows: RowSpan, xs: readonly Float64Array[], backward: boolean): void {
  if (rows.start === 0) return;
  const { ws } = l;
  const a = l.block(rows, { start: 0, end: rows.start });
  const own = xs.map((x) => x.subarray(rows.start));
  const [from, to] = backward ? [own, xs] : [xs, own];
  if (xs.length === 1) {
    multiplyVector(ws, to[0], backward ? transposed(a) : a, from[0], -1, 1);
    return;
  }
  const length = backward ? a.cols : a.rows;
  const chunk = chunkOf(length, taskCount(ws, FLOPS_PER_MOVE * a.rows * a.cols));
  // biome-ignore format: one line an operand
  ws.parallel(
    backward ? 'subtractRowsTwice' : 'subtractDotsTwice', Math.ceil(length / chunk), chunk,
    a.rows, a.cols, a.address, 8 * a.rowStride,
    from[0].byteOffset, from[1].byteOffset,
    to[0].byteOffset, to[1].byteOffset,
  );
}

/** x = (l lᵀ)⁻¹ x for one or two vectors in the workspace, in one pass each way. */
export function solvePacked(l: PackedTriangle, xs: readonly Float64Array[]): void {
  const steps = stepsOf(l);
  const substitute = (step: RowSpan, kernel: typeof l.ws.kernels.substituteForward): void => {
    const { rows, address, rowStride } = l.block(step, step);
    for (const x of xs) kernel(rows, address, 8 * rowStride, x.byteOffset + 8 * step.start);
  };
  for (const step of steps) {
    eliminate(l, step, xs, false);
    substitute(step, l.ws.kernels.substituteForward);
  }
  for (const step of steps.reverse()) {
    substitute(step, l.ws.kernels.substituteBackward);
    eliminate(l, step, xs, true);
  }
}

// The operators 𝒜 and 𝒜* on the caller's own data, in plain TypeScript. They check answers, so they share nothing
// with the kernels that find them.
import { dotProduct } from '../linalg/dense/vector.js';
import { addFactors, applyFactors, splitFactors, squaredNormOfRow } from './factors.js';
import {
  type EntryRows,
  entryRows,
  fullLength,
  isMatrix,
  type PackedProblem,
  packedLength,
  type Rows,
  rowOf,
  type SparseRows,
  triangle,
} from './packed.js';
import type { Block } from './types.js';

/** Below this share of a block's entries, it is quicker to look each up than to pass over all. */
const FEW_ENTRIES = 0.1;

/** For each triangle of a matrix block, the sign that relates entry (j, i) to entry (i, j). */
function mirrorSigns({ type }: Block): number[] {
  return type === 'hermitian' ? [1, -1] : [1];
}

/** A block as a `Solution` holds it, from its packed form. */
export function unpackBlock(block: Block, packed: Float64Array): Float64Array {
  if (!isMatrix(block)) return packed.slice();
  const n = block.size;
  const full = new Float64Array(fullLength(block));
  mirrorSigns(block).forEach((sign, part) => {
    const base = part * n * n;
    for (let i = 0, p = part * triangle(n); i < n; i++) {
      for (let j = 0; j <= i; j++, p++) {
        if (packed[p] === 0) continue;
        full[base + j * n + i] = sign * packed[p];
        full[base + i * n + j] = packed[p];
      }
    }
  });
  return full;
}

/** The packed form of a block. With `offDiagonal` 2, its dot product with a packed A is A•X. */
export function packBlock(block: Block, full: Float64Array, offDiagonal = 1): Float64Array {
  if (!isMatrix(block)) return full.slice();
  const n = block.size;
  const packed = new Float64Array(packedLength(block));
  for (let base = 0, p = 0; base < full.length; base += n * n) {
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < i; j++, p++) {
        const value = full[base + i * n + j];
        if (value !== 0) packed[p] = offDiagonal * value;
      }
      packed[p++] = full[base + i * n + i];
    }
  }
  return packed;
}

export function largestMagnitude(values: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  return largest;
}

/** The squared Frobenius norm of a packed block. */
export function squaredNorm(block: Block, packed: Float64Array): number {
  const sum = dotProduct(packed, packed);
  if (!isMatrix(block)) return sum;
  let diagonal = 0;
  for (let i = 1; i <= block.size; i++) diagonal += packed[triangle(i) - 1] ** 2;
  return sum + Math.max(0, sum - diagonal);
}

function rowDot(given: Rows, r: number, x: Float64Array): number {
  const rows = entryRows(given);
  if (rows.kind === 'dense') return dotProduct(rows.values[r], x);
  let sum = 0;
  for (let e = rows.start[r]; e < rows.start[r + 1]; e++) sum += rows.value[e] * x[rows.position[e]];
  return sum;
}

/** Adds each row's product with x to its constraint's item. Dense rows go four at a time, which doubles the speed. */
function applyRows(rows: EntryRows, x: Float64Array, result: Float64Array): void {
  const { constraints } = rows;
  let r = 0;
  for (; rows.kind === 'dense' && r + 4 <= constraints.length; r += 4) {
    const sums = fourDots(rows.values[r], rows.values[r + 1], rows.values[r + 2], rows.values[r + 3], x);
    for (const [k, sum] of sums.entries()) result[constraints[r + k]] += sum;
  }
  for (; r < constraints.length; r++) result[constraints[r]] += rowDot(rows, r, x);
}

function fourDots(a: Float64Array, b: Float64Array, c: Float64Array, d: Float64Array, x: Float64Array): number[] {
  let sumA = 0;
  let sumB = 0;
  let sumC = 0;
  let sumD = 0;
  for (let p = 0; p < x.length; p++) {
    sumA += a[p] * x[p];
    sumB += b[p] * x[p];
    sumC += c[p] * x[p];
    sumD += d[p] * x[p];
  }
  return [sumA, sumB, sumC, sumD];
}

/** Adds each row times its constraint's item of y, likewise. */
function addRows(sum: Float64Array, rows: EntryRows, y: Float64Array): void {
  if (rows.kind === 'sparse') {
    for (let r = 0; r < rows.constraints.length; r++) {
      const factor = y[rows.constraints[r]];
      if (factor === 0) continue;
      for (let e = rows.start[r]; e < rows.start[r + 1]; e++) sum[rows.position[e]] += factor * rows.value[e];
    }
    return;
  }
  const used = Array.from(rows.constraints.keys()).filter((r) => y[rows.constraints[r]] !== 0);
  for (let at = 0; at < used.length; at += 4) {
    // Past the end the first row stands in, times zero.
    const four = [0, 1, 2, 3].map((k) => used[at + k] ?? used[at]);
    const factors = four.map((r, k) => (at + k < used.length ? y[rows.constraints[r]] : 0));
    addFour(
      sum,
      four.map((r) => rows.values[r]),
      factors,
    );
  }
}

function addFour(sum: Float64Array, [a, b, c, d]: Float64Array[], [s, t, u, v]: number[]): void {
  for (let p = 0; p < sum.length; p++) sum[p] = sum[p] + s * a[p] + t * b[p] + u * c[p] + v * d[p];
}

/** `applyRows` on a matrix block that is not packed first. That pays where the rows touch few of its entries. */
function applyFewEntries({ size: n }: Block, rows: SparseRows, full: Float64Array, result: Float64Array): void {
  const real = triangle(n);
  for (const [r, constraint] of rows.constraints.entries()) {
    let sum = 0;
    for (let e = rows.start[r]; e < rows.start[r + 1]; e++) {
      const [base, p] = rows.position[e] < real ? [0, rows.position[e]] : [n * n, rows.position[e] - real];
      const i = rowOf(p);
      const j = p - triangle(i);
      sum += rows.value[e] * ((i === j ? 1 : 2) * full[base + i * n + j]);
    }
    result[constraint] += sum;
  }
}

/** 𝒜X, for X as a `Solution` holds it. */
export function applyConstraints({ blocks, b }: PackedProblem, X: readonly Float64Array[]): Float64Array {
  const result = new Float64Array(b.length);
  blocks.forEach((block, k) => {
    const { rest, factors } = splitFactors(block);
    const { rows } = rest;
    if (!factors && isMatrix(block) && rows.kind === 'sparse' && rows.value.length < FEW_ENTRIES * block.cost.length) {
      applyFewEntries(block, rows, X[k], result);
      return;
    }
    const x = packBlock(block, X[k], 2);
    applyRows(rows, x, result);
    if (factors) applyFactors(block, factors, x, result);
  });
  return result;
}

/** 𝒜*y, packed. */
export function combineConstraints({ blocks }: PackedProblem, y: Float64Array): Float64Array[] {
  return blocks.map((block) => {
    const { rest, factors } = splitFactors(block);
    const { rows } = rest;
    const sum = new Float64Array(packedLength(block));
    addRows(sum, rows, y);
    if (factors) addFactors(sum, block, factors, y);
    return sum;
  });
}

/** weight × C − 𝒜*y, as a `Solution` holds Z. */
export function slackOf(problem: PackedProblem, y: Float64Array, weight: number): Float64Array[] {
  return combineConstraints(problem, y).map((sum, k) => {
    const block = problem.blocks[k];
    // Pages that are only read take no memory, and those of a large sparse block are mostly zero.
    for (let p = 0; p < sum.length; p++)
      if (sum[p] !== 0 || block.cost[p] !== 0) sum[p] = weight * block.cost[p] - sum[p];
    return unpackBlock(block, sum);
  });
}

/** A•X for a packed A and a block of a `Solution`. */
function packedDot(block: Block, packed: Float64Array, full: Float64Array): number {
  if (!isMatrix(block)) return dotProduct(packed, full);
  const n = block.size;
  let sum = 0;
  for (let base = 0, p = 0; base < full.length; base += n * n) {
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++, p++)
        if (packed[p] !== 0) sum += packed[p] * (i === j ? 1 : 2) * full[base + i * n + j];
    }
  }
  return sum;
}

/** C•X */
export function costOf({ blocks }: PackedProblem, X: readonly Float64Array[]): number {
  return blocks.reduce((sum, block, k) => sum + packedDot(block, block.cost, X[k]), 0);
}

/** ‖𝒜*y + Z − weight × C‖ */
export function dualResidualNorm(
  problem: PackedProblem,
  y: Float64Array,
  Z: readonly Float64Array[],
  weight: number,
): number {
  const sums = combineConstraints(problem, y);
  let squares = 0;
  problem.blocks.forEach((block, k) => {
    const residual = sums[k];
    const z = packBlock(block, Z[k]);
    for (let p = 0; p < residual.length; p++) {
      const value = z[p] - (weight * block.cost[p] - residual[p]);
      if (value !== residual[p]) residual[p] = value;
    }
    squares += squaredNorm(block, residual);
  });
  return Math.sqrt(squares);
}

/** The Frobenius norm of each A[i]. */
export function constraintNorms({ blocks, b }: PackedProblem): Float64Array {
  const squares = new Float64Array(b.length);
  for (const block of blocks) {
    const { rest, factors } = splitFactors(block);
    const { rows } = rest;
    factors?.constraints.forEach((i, r) => {
      squares[i] += squaredNormOfRow(block, factors, r);
    });
    const matrix = isMatrix(block);
    const real = triangle(block.size);
    for (let r = 0; r < rows.constraints.length; r++) {
      const i = rows.constraints[r];
      if (rows.kind === 'dense') squares[i] += squaredNorm(block, rows.values[r]);
      else {
        for (let e = rows.start[r]; e < rows.start[r + 1]; e++) {
          const p = rows.position[e];
          const once = !matrix || (p < real && p === triangle(rowOf(p) + 1) - 1);
          squares[i] += (once ? 1 : 2) * rows.value[e] ** 2;
        }
      }
    }
  }
  return squares.map(Math.sqrt);
}

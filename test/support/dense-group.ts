// Random dense groups, and f64 oracles for what a Schur backend makes of them.
import { expect } from 'vitest';
import { positionOf, triangle } from '../../src/problem/packed.js';
import { seeded } from './random.js';

const random = seeded(7);
export const proceed = async () => {};
export const dot = (x, y) => x.reduce((sum, value, k) => sum + value * y[k], 0);
export const length = (x) => Math.sqrt(dot(x, x));
export const combination = (rows, x) => rows[0].map((_, k) => rows.reduce((sum, row, i) => sum + x[i] * row[k], 0));

export function inWorkspace(ws, values) {
  const vector = ws.f64(values.length);
  vector.set(values);
  return vector;
}
export const gaussian = (count) => Float64Array.from({ length: count }, random.normal);
export const dirty = (ws, count) => ws.f64(count).fill(Number.NaN);

/** With several blocks, every third matrix is missing. */
export function randomGroup(orders, m) {
  const isMissing = (block, row) => orders.length > 1 && (block + row) % 3 === 0;
  return {
    orders,
    matrices: orders.map((n, block) =>
      Array.from({ length: m }, (_, row) => (isMissing(block, row) ? null : gaussian(triangle(n)))),
    ),
    scales: Float64Array.from({ length: m }, () => 0.01 + 0.01 * random.uniform()),
  };
}

export function randomFactor(n, columnSize = (_column) => 1) {
  const keys = gaussian(n);
  return {
    lower: gaussian(n * n).map((value, at) => (at % n <= Math.floor(at / n) ? value * columnSize(at % n) : 0)),
    pivots: Int32Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b]),
  };
}

export function scaledRows({ orders, matrices, scales }) {
  return Array.from(scales, (scale: number, row) =>
    orders.flatMap((n, block) =>
      Array.from(matrices[block][row] ?? new Float64Array(triangle(n)), (value: number) => scale * value),
    ),
  );
}

/** B by its definition. */
export function exactB(group, factors) {
  return scaledRows(group).map((row) => {
    let offset = 0;
    return group.orders.flatMap((n, block) => {
      const { lower, pivots } = factors[block];
      const indices = [...Array(n).keys()];
      const columns = indices.map((j) => indices.map((k) => lower[k * n + j]));
      const a = indices.map((i) => indices.map((j) => row[offset + positionOf(pivots[i], pivots[j])]));
      const products = columns.map((column) => a.map((line) => dot(line, column)));
      offset += triangle(n);
      return indices.flatMap((i) =>
        indices.slice(0, i + 1).map((j) => (i === j ? 1 : Math.SQRT2) * dot(columns[i], products[j])),
      );
    });
  });
}

export async function assemble(ws, schur, factors, precision, m, checkpoint = proceed) {
  const placed = factors.map(({ lower, pivots }) => {
    const copy = ws.i32(pivots.length);
    copy.set(pivots);
    return { lower: inWorkspace(ws, lower), pivots: copy };
  });
  const gram = dirty(ws, m * m);
  await schur.assemble(placed, precision, gram, checkpoint);
  return gram;
}

/** The largest error in the lower triangle, relative to the norms of the two rows. */
export function gramError(gram, b) {
  const norms = b.map(length);
  let worst = 0;
  for (let i = 0; i < b.length; i++) {
    for (let j = 0; j <= i; j++) {
      const error = Math.abs(gram[i * b.length + j] - dot(b[i], b[j]));
      if (error !== 0) worst = Math.max(worst, error / norms[i] / norms[j]);
    }
  }
  return worst;
}

function expectClose(actual, expected, tolerance) {
  expect(length(expected.map((value, k) => value - actual[k]))).toBeLessThanOrEqual(tolerance * length(expected));
}

/** Checks a linear map and its transpose against `rows`, for one vector and for two. */
export async function expectMaps(ws, rows, forward, backward, tolerance) {
  for (const count of [1, 2]) {
    const wide = Array.from({ length: count }, () => inWorkspace(ws, gaussian(rows[0].length)));
    const tall = wide.map(() => inWorkspace(ws, gaussian(rows.length)));
    const products = wide.map(() => dirty(ws, rows.length));
    const sums = wide.map(() => dirty(ws, rows[0].length));
    await forward(wide, products);
    await backward(tall, sums);
    for (let k = 0; k < count; k++) {
      expectClose(
        products[k],
        rows.map((row) => dot(row, wide[k])),
        tolerance,
      );
      expectClose(sums[k], combination(rows, tall[k]), tolerance);
    }
  }
}

/** Only three columns of this B are large, so a combination x of four rows that cancels them has a tiny xᵀ B Bᵀ x. */
export function cancellingCase() {
  const group = randomGroup([12], 30);
  const factors = [randomFactor(12, (column) => (column < 2 ? 1 : 1e-5))];
  const b = exactB(group, factors).slice(0, 4);
  const minor = ([p, q, r]) =>
    [0, 1, 2].reduce((sum, k) => sum + p[k] * (q[(k + 1) % 3] * r[(k + 2) % 3] - q[(k + 2) % 3] * r[(k + 1) % 3]), 0);
  const x = b.map((_, i) => (-1) ** i * minor(b.toSpliced(i, 1)));
  const errorOf = (gram) => {
    const lines = x.map((_, i) => x.map((_, j) => gram[30 * Math.max(i, j) + Math.min(i, j)]));
    return Math.abs(dot(x, combination(lines, x)) / length(combination(b, x)) ** 2 - 1);
  };
  return { group, factors, errorOf };
}

/** Checks the Gram matrix of the data and the kept terms of a partial matrix, and that B is left a copy of the data. */
export async function expectPartial(ws, schur, group, rank, tolerance) {
  const [n] = group.orders;
  const m = group.scales.length;
  const indices = [...Array(n).keys()];
  const identity = { lower: new Float64Array(n * n).map((_, at) => Number(at % (n + 1) === 0)), pivots: indices };
  const copy = exactB(group, [identity]);
  const kept = gaussian(rank * n).map((value) => value / n);
  const rest = randomFactor(n, () => 1 / n).lower;
  const u = Array.from({ length: rank }, (_, j) => kept.subarray(j * n, j * n + n));
  const gamma = indices.map((j) => indices.map((k) => rest[k * n + j]));
  const columns = scaledRows(group).map((row) => {
    const a = indices.map((i) => indices.map((j) => row[positionOf(i, j)]));
    const images = u.map((vector) => a.map((line) => dot(line, vector)));
    return images.flatMap((image) => [...u.map((x) => dot(x, image)), ...gamma.map((x) => Math.SQRT2 * dot(x, image))]);
  });
  const gram = dirty(ws, m * m);
  const terms = { rank, kept: inWorkspace(ws, kept), rest: inWorkspace(ws, rest) };
  await schur.assemblePartial(terms, gram, proceed);
  expect(gramError(gram, columns)).toBeLessThan(tolerance);
  await expectMaps(ws, copy, schur.multiply.bind(schur), schur.multiplyTransposed.bind(schur), 1e-5);
  await schur.assembleData(gram, proceed);
  expect(gramError(gram, copy)).toBeLessThan(tolerance);
}

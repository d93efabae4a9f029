// The kernels against exact integer arithmetic.
import { expect, it } from 'vitest';
import { byColumns, byRows, DdCholesky, ddAddProduct } from '../../src/linalg/double-double/matrix.js';
import { ddZeros, widen } from '../../src/linalg/double-double/vector.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import { seeded } from '../support/random.js';

const SETS = ['plain', 'fused'] as const;

it.each(SETS)('multiplies 48-bit integers exactly, with %s kernels', async (set) => {
  const ws = await Workspace.create(1, set);
  const { uniform } = seeded(1);
  const [rows, columns, depth] = [67, 35, 70];
  const draw = (count: number) => Array.from({ length: count }, () => Math.floor((uniform() - 0.5) * 2 ** 48));
  const [a, b] = [draw(rows * depth), draw(depth * columns)];
  const [left, right] = [a, b].map((values) => widen(values, ddZeros(ws, values.length)));
  const c = ddZeros(ws, rows * columns);
  ddAddProduct(ws, c, byRows(left, depth), byColumns(right, columns), { rows, columns, depth });
  for (let at = 0; at < rows * columns; at++) {
    const [i, j] = [Math.floor(at / columns), at % columns];
    let exact = 0n;
    for (let k = 0; k < depth; k++) exact += BigInt(a[i * depth + k]) * BigInt(b[k * columns + j]);
    expect(BigInt(c[2 * at]) + BigInt(c[2 * at + 1])).toBe(exact);
  }
});

it.each(SETS)('solves with a Pascal matrix that f64 cannot invert, with %s kernels', async (set) => {
  const ws = await Workspace.create(1, set);
  const n = 19;
  const pascal = new Array(n * n).fill(1);
  for (let at = n; at < n * n; at++) if (at % n > 0) pascal[at] = pascal[at - 1] + pascal[at - n];
  // The factor 3 makes every root irrational.
  const entries = pascal.map((value) => 3 * value);
  const sums = Array.from({ length: n }, (_, i) => entries.slice(i * n, (i + 1) * n).reduce((p, q) => p + q));
  const factor = new DdCholesky(ws, n);
  widen(entries, factor.entries);
  expect(factor.factor(0)).toBe(0);
  const x = widen(sums, ddZeros(ws, n));
  factor.solveLower(x);
  factor.solveUpper(x);
  for (let i = 0; i < n; i++) expect(x[2 * i]).toBeCloseTo(1, 10);
});

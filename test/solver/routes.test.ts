// A block can be sparse enough for products on its pattern, and still be cheapest on the dense route.
import { expect, it } from 'vitest';
import { seeded } from '../support/random.js';
import { expectValue, solveOnCpu } from '../support/solving.js';

/** Every matrix has the same three bands. X = I is feasible, and C is positive definite. */
function banded(n: number, m: number) {
  const { normal } = seeded(1);
  const row = Array.from({ length: 3 * n }, (_, e) => e % n);
  const col = row.map((i, e) => (i + [0, 1, 7][Math.floor(e / n)]) % n);
  const random = (shift: number) => ({ row, col, value: row.map((_, e) => normal() + (e < n ? shift : 0)) });
  const A = Array.from({ length: m }, () => [random(0)]);
  const b = A.map(([{ value }]) => value.slice(0, n).reduce((sum, entry) => sum + entry));
  return { blocks: [{ type: 'psd', size: n }], C: [random(10)], A, b };
}

it.each(['auto', 'split'])('follows the f64 path with precision %s where all rows share a band', async (precision) => {
  const problem = banded(100, 40);
  const exact = await solveOnCpu(problem, { precision: 'f64' });
  const rounded = await solveOnCpu(problem, { precision });
  expect([exact.status, rounded.status]).toEqual(['optimal', 'optimal']);
  expect(rounded.history[0].precision).not.toBe('f64');
  expectValue(rounded.objective, exact.objective);
  expect(rounded.iterations).toBeLessThanOrEqual(exact.iterations + 2);
});

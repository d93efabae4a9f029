// A block can be sparse enough for products on its pattern, and still be cheapest on the dense route.
import { expect, it } from 'vitest';
import { feasibleProblem, psd, zeros } from '../support/problems.js';
import { seeded } from '../support/random.js';
import { expectValue, solveChecked, solveOnCpu } from '../support/solving.js';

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

it('takes a small block of full matrices down the sparse route, beside a larger one', async () => {
  const large = feasibleProblem([psd(40)], 60, 1, 0.05).problem;
  const small = feasibleProblem([psd(8)], 3, 2).problem;
  const { objective } = await solveChecked({
    blocks: [...large.blocks, ...small.blocks],
    C: [...large.C, ...small.C],
    A: [...large.A.map((a) => [...a, ...zeros(small.blocks)]), ...small.A.map((a) => [...zeros(large.blocks), ...a])],
    b: Float64Array.of(...large.b, ...small.b),
  });
  expectValue(objective, (await solveChecked(large)).objective + (await solveChecked(small)).objective);
});

// Entries that are small in any units must not lead the balancing astray.
import { expect, it } from 'vitest';
import { detRoot, Model } from '../../src/model/index.js';
import { balanceBlocks } from '../../src/presolve/balance.js';
import { reshape } from '../../src/presolve/presolve.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { seeded } from '../support/random.js';

const range = (n, f) => Array.from({ length: n }, (_, i) => f(i));

/** What balancing multiplies the diagonal of the last block's Z by, as logarithms to base 2. */
function scalesOf(input) {
  const { problem } = reshape(packProblem(input), false);
  const ones = problem.blocks.map(({ type, size }) => new Float64Array(type === 'psd' ? size * size : size).fill(1));
  const { size } = problem.blocks.at(-1);
  const Z = (balanceBlocks(problem)?.reduce({ X: ones, y: problem.b, Z: ones }).Z ?? ones).at(-1);
  return range(size, (i) => Math.log2(Z[i * size + i]));
}

const spread = (logs) => Math.max(...logs) - Math.min(...logs);

it.each([0, 6])('a decaying covariance over %d decades is scaled by its diagonal alone', (decades) => {
  const n = 30;
  const sd = range(n, (i) => 10 ** ((decades * ((7 * i) % n)) / n));
  const model = new Model();
  const X = model.symmetric(n);
  model.constrain(X.dot(range(n, (i) => range(n, (j) => sd[i] * sd[j] * 0.3 ** Math.abs(i - j)))), '<=', n);
  model.maximize(detRoot(X));
  const logs = scalesOf(model.toProblem()).slice(0, n);
  expect(spread(logs.map((log, i) => log - 2 * Math.log2(sd[i])))).toBeLessThanOrEqual(5);
});

it('sensors at distances over many decades keep one scale', () => {
  // ‖xᵢ − xⱼ‖² + e⁺ − e⁻ = d², with each error at most 80 d². Every fourth sensor has only very close neighbors.
  const [n, { uniform, below }] = [40, seeded(1)];
  const edges = range(4 * n, (k) => [k % n, ((k % n) + 1 + below(n - 1)) % n]);
  const squares = edges.map((ends) => uniform() * (ends.some((i) => i % 4 === 0) ? 1e-6 : 0.1));
  const errors = range(2 * edges.length, (k) => k);
  const entries = (block, row, col, value) => ({ block, row, col, value });
  const A = [
    ...edges.map(([i, j], k) =>
      entries([0, 0, 1, 1, 1], [2 * k, 2 * k + 1, i, j, i], [2 * k, 2 * k + 1, i, j, j], [1, -1, 1, 1, -1]),
    ),
    ...errors.map((k) => entries([0, 0], [k, errors.length + k], [k, errors.length + k], [1, 1])),
  ];
  const blocks = [
    { type: 'nonnegative', size: 2 * errors.length },
    { type: 'psd', size: n },
  ];
  const C = entries(
    errors.map(() => 0),
    errors,
    errors,
    errors.map(() => 1),
  );
  expect(
    spread(scalesOf({ blocks, A, C, b: [...squares, ...errors.map((k) => 80 * squares[k >> 1])] })),
  ).toBeLessThanOrEqual(4);
});

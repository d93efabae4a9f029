// Long work is cut into calls, between which a solve can stop. Here the calls are so short that a small problem has many.
import { expect, test, vi } from 'vitest';
import { solve } from '../../src/index.js';

vi.mock('../../src/runtime/wasm/tasks.js', async (original) => ({ ...(await original()), FLOPS_A_CALL: 2e4 }));

test.each([1, 2])('the Lovász number of an odd cycle is right on %i thread(s)', async (threads) => {
  const n = 81;
  const all = Array.from({ length: n }, (_, i) => i);
  const edges = all.map((i) => [{ row: [i], col: [(i + 1) % n], value: [1] }]);
  const problem = {
    blocks: [{ type: 'psd', size: n }],
    C: [new Float64Array((n * (n + 1)) / 2).fill(-1)],
    A: [[{ row: all, col: all, value: all.map(() => 1) }], ...edges],
    b: [1, ...all.map(() => 0)],
  };
  const { status, objective, iterations } = await solve(problem, { threads });
  const cosine = Math.cos(Math.PI / n);
  expect([status, iterations < 15]).toEqual(['optimal', true]);
  expect(-objective).toBeCloseTo((n * cosine) / (1 + cosine), 4);
});

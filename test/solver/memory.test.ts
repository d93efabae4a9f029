import { expect, it, vi } from 'vitest';
import { memoryRefusal } from '../../src/methods/path-following/resources.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import { solveOnCpu } from '../support/solving.js';

/** The max-cut relaxation of a cycle. */
function cycle(n: number) {
  const row = Array.from({ length: n }, (_, i) => i);
  return {
    blocks: [{ type: 'psd' as const, size: n }],
    C: [{ row, col: row.map((i) => (i + 1) % n), value: row.map(() => 1) }],
    A: row.map((i) => [{ row: [i], col: [i], value: [1] }]),
    b: row.map(() => 1),
  };
}

it('admits a block of order 5,000', () => {
  expect(memoryRefusal(packProblem(cycle(5000)))).toBeUndefined();
  expect(memoryRefusal(packProblem(cycle(5200))).message).toMatch(/limit is 4 GiB/);
});

it('holds no more vectors than that estimate counts', async () => {
  const lengths: number[] = [];
  const { f64 } = Workspace.prototype;
  const spy = vi.spyOn(Workspace.prototype, 'f64').mockImplementation(function (this: Workspace, length) {
    lengths.push(length);
    return f64.call(this, length);
  });
  const { status } = await solveOnCpu(cycle(61)).finally(() => spy.mockRestore());
  expect(status).toBe('optimal');
  // Each has one more entry than the block, for (τ, κ).
  expect(lengths.filter((length) => length === 61 ** 2 + 1)).toHaveLength(18);
});

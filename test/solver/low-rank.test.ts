// Constraints given as factors, against the same problems multiplied out.
import { describe, expect, it } from 'vitest';
import { factoredProblem, type Kind } from '../support/factored.js';
import { block, EVERY_CONE, psd } from '../support/problems.js';
import { expectEarned, expectValue, METHODS, solveChecked, solveOnCpu } from '../support/solving.js';

const cycle = (kinds: Kind[], m: number) => Array.from({ length: m }, (_, i) => kinds[i % kinds.length]);

describe.each([
  { name: 'real', blocks: [psd(12)], kinds: cycle([1, 2, 3], 25) },
  { name: 'Hermitian', blocks: [block('hermitian', 7)], kinds: cycle([1, 2], 20) },
  { name: 'of a rank above the order', blocks: [psd(5)], kinds: cycle([9, 1], 8) },
  { name: 'beside sparse rows', blocks: [psd(14)], kinds: cycle([2, 'sparse'], 24) },
  { name: 'beside dense and sparse rows', blocks: [psd(14)], kinds: cycle([2, 'dense', 'sparse', 'dense'], 40) },
  { name: 'beside every cone', blocks: [psd(9), ...EVERY_CONE], kinds: cycle([1, 'dense', 3, 'sparse'], 24) },
])('factors, $name', ({ blocks, kinds }) => {
  const { full, factored } = factoredProblem(blocks, kinds, 5);

  it.each(METHODS)('give the optimum of the full matrices under %s, cold or warm', async (method) => {
    const general = await solveChecked(full, { method, precision: 'f64' });
    const cold = await solveOnCpu(factored, { method });
    expectEarned(full, cold);
    expectValue(cold.objective, general.objective);
    expect(Math.abs(cold.iterations - general.iterations)).toBeLessThanOrEqual(2);
    expectEarned(full, await solveOnCpu(factored, { method, start: cold }));
  });
});

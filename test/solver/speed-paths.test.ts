// The short cuts that the solver takes on large problems must lead to the same answers.
import { describe, expect, it } from 'vitest';
import type { Problem } from '../../src/problem/types.js';
import { expectValue, solveOnCpu } from '../support/solving.js';

/** The Lovász number of the Paley graph of a prime order q ≡ 1 (mod 4), which is √q. */
function paley(q: number): Problem {
  const squares = new Set(Array.from({ length: q }, (_, i) => (i * i) % q));
  const all = Array.from({ length: q }, (_, i) => i);
  const edges = all.flatMap((i) =>
    all.filter((j) => j < i && squares.has(i - j)).map((j) => [{ row: [i], col: [j], value: [1] }]),
  );
  return {
    blocks: [{ type: 'psd', size: q }],
    C: [new Float64Array(q * q).fill(-1)],
    A: [[{ row: all, col: all, value: all.map(() => 1) }], ...edges],
    b: [1, ...edges.map(() => 0)],
  };
}

describe('a Schur matrix that is large beside its blocks', () => {
  const problem = paley(73);

  it('is factored in f32 while that serves, and then in f64', async () => {
    const result = await solveOnCpu(problem, { method: 'predictor-corrector', tolerance: 1e-10 });
    expect(result.status).toBe('optimal');
    expect(result.objective).toBeCloseTo(-Math.sqrt(73), 8);
    expect(result.history.map(({ factor }) => factor).join(' ')).toMatch(/^(f32 ){3,}(f64 )*f64$/);
  });

  it('is factored in f64 throughout if that precision is pinned', async () => {
    const { history } = await solveOnCpu(problem, { precision: 'f64', maxIterations: 2 });
    expect(history.map(({ factor }) => factor)).toEqual(['f64', 'f64']);
  });
});

it('is feasible after one step where I is a combination of the constraints, but for the paper’s method', async () => {
  const problem = paley(13);
  const [fast, printed] = [await solveOnCpu(problem), await solveOnCpu(problem, { method: 'long-step' })];
  for (const result of [fast, printed]) expectValue(result.objective, -Math.sqrt(13));
  for (const { primalResidual, dualResidual } of fast.history)
    expect(primalResidual + dualResidual).toBeLessThan(1e-10);
  expect(printed.history[0].dualResidual).toBeGreaterThan(1e-3);
});

// A status is earned on the caller's own data.
import { describe, expect, it } from 'vitest';
import { dimacsErrors, worstDimacsError } from '../support/answers.js';
import { maxDifference } from '../support/oracle.js';
import {
  block,
  dualInfeasibleProblem,
  EVERY_CONE,
  feasibleProblem,
  inner,
  primalInfeasibleProblem,
  psd,
} from '../support/problems.js';
import { expectValue, METHODS, solveChecked, solveOnCpu } from '../support/solving.js';
import { dot } from '../support/spectra.js';

const { problem } = feasibleProblem(EVERY_CONE, 12, 1);
const twoByTwo = (C: number[], A: number[][], b: number[]) => ({ blocks: [psd(2)], C: [C], A: A.map((a) => [a]), b });

describe.each(METHODS)('%s', (method) => {
  it.each([1e-2, 1e-5, 1e-12])('is optimal to the tolerance %d', async (tolerance) => {
    const result = await solveChecked(problem, { method, tolerance });
    expect(maxDifference(result.errors, dimacsErrors(problem, result))).toBeLessThan(1e-12);
    expectValue(result.objective, inner(problem.C, result.X), 1e-12);
    expectValue(result.dualObjective, dot(problem.b, result.y), 1e-12);
    expect(result.certificateError).toBeNull();
  });

  describe.each([
    { status: 'primal-infeasible', make: primalInfeasibleProblem, unused: (result) => result.X },
    { status: 'dual-infeasible', make: dualInfeasibleProblem, unused: (result) => [result.y, ...result.Z] },
  ])('$status', ({ status, make, unused }) => {
    it.each(EVERY_CONE)('comes with a certificate, beside a $type block', async (own) => {
      for (const seed of [1, 2, 3]) {
        const result = await solveChecked(make([own, psd(seed + 1)], 2 * seed, seed), { method }, status);
        expect(result.certificateError).toBeLessThanOrEqual(1e-8);
        expect([result.objective, result.dualObjective, ...result.errors].every(Number.isNaN)).toBe(true);
        expect(unused(result).every((part) => part.every((value) => value === 0))).toBe(true);
      }
    });

    it('comes with a certificate on dense data', async () => {
      await solveChecked(make([psd(20)], 70, 1), { method }, status);
    });

    it('is proved no more roughly at a loose tolerance', async () => {
      const result = await solveChecked(make(EVERY_CONE, 10, 4), { method, tolerance: 1e-2 }, status);
      expect(result.certificateError).toBeLessThanOrEqual(1e-8);
    });
  });

  it.each([1e3, 1e6, 1e9])('does not take a solution of size %d for infeasibility', async (size) => {
    // The least X₁₁ with X₀₀ = 1/size and X₀₁ = 1.
    const far = twoByTwo(
      [0, 0, 1],
      [
        [1, 0, 0],
        [0, 1, 0],
      ],
      [1 / size, 2],
    );
    const result = await solveOnCpu(far, { method });
    expect(result.status).toBe('optimal');
    expectValue(result.objective, size, 1e-4);
  });

  it('never calls a weakly infeasible problem optimal', async () => {
    for (const C of [
      [0, 0, 0],
      [1, 0, 1],
      [0, 0, 1],
      [1, 0, 0],
    ]) {
      const result = await solveOnCpu(
        twoByTwo(
          C,
          [
            [1, 0, 0],
            [0, 1, 0],
          ],
          [0, 2],
        ),
        { method },
      );
      expect(['stalled', 'iteration-limit', 'primal-infeasible'], `C = ${C}`).toContain(result.status);
    }
  });

  it('returns its best point, and says why, when the tolerance is out of reach', async () => {
    const result = await solveOnCpu(problem, { method, tolerance: 1e-30 });
    expect(result.status).toBe('stalled');
    expect(result.message).toMatch(/larger tolerance/);
    expect(worstDimacsError(problem, result)).toBeLessThan(1e-10);
  });
});

it('is near-optimal only within 1000 times the tolerance', async () => {
  const statuses = new Set();
  for (let tolerance = 1e-11; tolerance > 1e-21; tolerance /= 10) {
    const { status, errors } = await solveOnCpu(problem, { tolerance });
    const ratio = Math.max(...errors.map(Math.abs)) / tolerance;
    expect(status).toBe(ratio <= 1 ? 'optimal' : ratio <= 1000 ? 'near-optimal' : 'stalled');
    statuses.add(status);
  }
  expect(statuses.size).toBe(3);
});

it('proves one side infeasible when both are', async () => {
  const both = { blocks: [block('nonnegative', 2)], C: [[-1, 0]], A: [[[0, 1]]], b: [-1] };
  expect((await solveOnCpu(both)).status).toMatch(/^(primal|dual)-infeasible$/);
});

it("speaks in the problem's convention", async () => {
  const convention = { form: 'dual', sign: -1, offset: 10 };
  const rough = { tolerance: 1e-2 };
  const [plain, turned] = [await solveOnCpu(problem, rough), await solveOnCpu({ ...problem, convention }, rough)];
  expect([turned.objective, turned.dualObjective]).toEqual([10 - plain.dualObjective, 10 - plain.objective]);
  expect(turned.history[0]).toMatchObject({
    objective: 10 - plain.history[0].dualObjective,
    primalResidual: plain.history[0].dualResidual,
  });
  const infeasible = await solveOnCpu({ ...primalInfeasibleProblem([psd(3)], 3, 1), convention });
  expect(infeasible.status).toBe('dual-infeasible');
  expect(infeasible.message).toMatch(/^The dual problem has no feasible point/);
});

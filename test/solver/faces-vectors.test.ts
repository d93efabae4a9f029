// Facial reduction of second-order cones and nonnegative entries.
import { describe, expect, it } from 'vitest';
import { expectSolved, faceOf, full, shapeOf } from '../support/face-checks.js';
import { DUAL_FORM, inVariables } from '../support/faces.js';
import { block } from '../support/problems.js';
import { solveOnCpu } from '../support/solving.js';

describe('second-order cones and nonnegative entries', () => {
  const soc = [block('second-order', 3), block('nonnegative', 2)];
  const rotated = [block('rotated-second-order', 4), block('nonnegative', 2)];
  const cases = {
    'a cone held at its tip': [
      full(
        soc,
        [
          [0, 1, 5],
          [1, 2],
        ],
        [
          [
            [2, 1, 1],
            [1, 0],
          ],
          [
            [0, 3, 0],
            [1, 1],
          ],
        ],
        [0, 3],
      ),
      6,
    ],
    'a cone held on a ray': [
      full(
        soc,
        [
          [0, 1, 7],
          [0, 1],
        ],
        [
          [
            [5, 3, -4],
            [1, 0],
          ],
          [
            [1, 0, 0],
            [0, -1],
          ],
        ],
        [0, 5],
      ),
      25,
    ],
    'a cone held on an axis': [
      full(
        soc,
        [
          [1, 1, 7],
          [0, 1],
        ],
        [
          [
            [1, -1, 0],
            [1, 0],
          ],
          [
            [1, 0, 0],
            [0, -1],
          ],
        ],
        [0, 5],
      ),
      10,
    ],
    'a rotated cone held on an axis': [
      full(
        rotated,
        [
          [0, 2, 1, 1],
          [0, 1],
        ],
        [
          [
            [1, 0, 0, 0],
            [0, 0],
          ],
          [
            [0, 1, 4, 0],
            [0, 1],
          ],
        ],
        [0, 3],
      ),
      3,
    ],
    'a rotated cone held on a ray': [
      full(
        rotated,
        [
          [1, 0, 1, 2],
          [0, 1],
        ],
        [
          [
            [1, 18, 6, 0],
            [1, 0],
          ],
          [
            [0, 1, 0, 0],
            [0, -1],
          ],
        ],
        [0, 1],
      ),
      12,
    ],
    'entries that uncover a cone': [
      full(
        soc,
        [
          [0, 1, 0],
          [0, 1],
        ],
        [
          [
            [0, 0, 0],
            [1, 0],
          ],
          [
            [1, -1, 0],
            [-1, 0],
          ],
          [
            [1, 0, 1],
            [0, 0],
          ],
        ],
        [0, 0, 2],
      ),
      2,
    ],
  } as const;

  it.each(Object.entries(cases))('%s', async (_, [problem, value]) => {
    expect(faceOf(problem, 'primal').isCurved).toBe(true);
    await expectSolved(problem, value, ['optimal', 'near-optimal']);
    for (const equations of ['free', 'pairs'] as const) {
      const written = inVariables(problem, equations);
      expect(faceOf(written, 'dual').isCurved).toBe(true);
      await expectSolved(written, value);
    }
  });

  it('finds the weak infeasibility of x₀ = x₁ with x₂ = 1', async () => {
    const problem = full([soc[0]], [[0, 0, 0]], [[[1, -1, 0]], [[0, 0, 1]]], [0, 1]);
    expect((await solveOnCpu(problem)).status).toBe('primal-infeasible');
    expect((await solveOnCpu(inVariables(problem, 'free'))).status).toBe('primal-infeasible');
  });

  it('finds that ‖(3, 4, y)‖ ≤ 5 leaves only y = 0', async () => {
    const problem = {
      ...full([block('second-order', 4)], [[5, 3, 4, 0]], [[[0, 0, 0, 1]]], [1]),
      convention: DUAL_FORM,
    };
    expect(faceOf(problem, 'dual').rounds).toBe(1);
    await expectSolved(problem, 0);
  });

  it('follows a long chain of entries', () => {
    const n = 5000;
    const A = Array.from({ length: n }, (_, i) =>
      i > 0 ? { row: [i - 1, i], value: [-1, 1] } : { row: [0], value: [1] },
    );
    const face = faceOf({ blocks: [block('nonnegative', n + 1)], C: [null], A, b: new Float64Array(n) }, 'primal');
    expect([face.rounds, shapeOf(face)]).toEqual([n, ['nonnegative 1']]);
  });
});

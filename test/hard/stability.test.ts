import { expect, it } from 'vitest';
import { seeded } from '../support/random.js';
import { expectValue, solveOnCpu } from '../support/solving.js';
import { cascade, drawSystem, leastTrace, lyapunov, SYSTEM_KINDS } from '../support/systems.js';

const DRAWS = 24;
const SOLVED = ['optimal', 'near-optimal', 'optimal-value'];

it.each(SYSTEM_KINDS)('gives no false status to %s systems over twelve decades', async (kind) => {
  const random = seeded(1 + SYSTEM_KINDS.indexOf(kind));
  let undecided = 0;
  for (let draw = 0; draw < DRAWS; draw++) {
    const [isStable, isBounded, hasObjective, hasFloor] = [1, 2, 4, 8].map((bit) => (draw & bit) === 0);
    const A = drawSystem(random, kind, 2 + random.below(3), isStable);
    const margin = 10 ** (-9 * random.uniform());
    // An upper bound could make a stable system's inequality infeasible, so that gets a lower one.
    const bound = isBounded ? (isStable ? -1 : 1) * 10 ** (12 * random.uniform()) : 0;
    const floor = hasFloor ? margin : 0;
    const { status, objective } = await solveOnCpu(lyapunov(A, { margin, floor, bound, hasObjective }));
    if (status === 'stalled') undecided++;
    else expect(status, `draw ${draw}`).toBeOneOf(isStable ? SOLVED : ['primal-infeasible']);
    if (kind === 'cascade' && SOLVED.includes(status) && hasObjective && !hasFloor)
      expectValue(objective, leastTrace(A, margin));
  }
  expect(undecided).toBeLessThanOrEqual(DRAWS / 6);
});

it.each([
  [2, 1e5],
  [2, 1e12],
  [4, 1e3],
  [9, 7.3],
])('solves a cascade of %i stages with a gain of %d', async (n, gain) => {
  const A = cascade(new Array(n).fill(-1), new Array(n).fill(gain));
  const { status, objective, message } = await solveOnCpu(lyapunov(A));
  expect(status, message).toBeOneOf(SOLVED);
  expectValue(objective, leastTrace(A));
});

it.each([20, 24, 27, 29, 32])(
  'is not misled by an exact stable system within rounding of an unstable one: 2^%i',
  async (power) => {
    // [[−1, k], [0, −1]] after a shear, so both poles are at −1.
    const k = 2 ** power;
    const { status } = await solveOnCpu(
      lyapunov([
        [-1 - k, k],
        [-k, k - 1],
      ]),
    );
    expect(status).toBeOneOf([...SOLVED, 'stalled']);
  },
);

it('names the option when double-double would take too long', async () => {
  // Variables between bounds of their own make a dense Schur matrix large, and change nothing else.
  const { blocks, C, A, b } = lyapunov(cascade([-1, -1, -1], [1e3, 1e3]));
  const idle = Array.from({ length: 2000 }, (_, i) => [null, null, { row: [2 * i, 2 * i + 1], value: [1, -2] }]);
  const { status, message, history } = await solveOnCpu({
    blocks: [...blocks, { type: 'nonnegative', size: 2 * idle.length }],
    C: [...(C as number[][][]), new Array(2 * idle.length).fill(1)],
    A: [...A.map((a) => [...(a as number[][][]), null]), ...idle],
    b: [...Array.from(b), ...idle.map(() => 1)],
  });
  expect(status).toBe('stalled');
  expect(message).toContain("precision: 'double-double'");
  expect(history.map(({ precision }) => precision)).not.toContain('double-double');
});

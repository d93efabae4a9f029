// The kinds of problem in problems/, at other sizes and scales.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Rational } from '../../src/linalg/exact/rational.js';
import { blocks, constant, identity, Model, norm } from '../../src/model/index.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { measure } from '../../src/problem/measures/dimacs.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import { psd } from '../support/problems.js';
import { solveOnCpu } from '../support/solving.js';
import { cascade } from '../support/systems.js';

const SOLVED = ['optimal', 'near-optimal', 'optimal-value'];
const ON_CPU = { backend: 'cpu', threads: 1 } as const;
const range = (n: number, f) => Array.from({ length: n }, (_, i) => f(i));

describe.each([
  [1990, 33, 3, 1e-3],
  [1990, 33, 4, 5e-4],
  [1900, 129, 5, 1],
  [1.7e9, 129, 1, 0.37],
])('a fit from %d on, of %i values and degree %i, in units of %d', (first, count, degree, unit) => {
  // Differences of the next order are orthogonal to every such polynomial, so they are the residual.
  let residual = range(count - degree - 1, (i) => Math.round(2 * Math.sin(i * i)));
  for (let k = 0; k <= degree; k++)
    residual = range(residual.length + 1, (i) => ((residual[i] ?? 0) - (residual[i - 1] ?? 0)) / 2);
  const data = residual.map((r, i) => r + 100 * ((2 * i) / (count - 1) - 1) ** degree);
  const powers = range(count, (i) => range(degree + 1, (k) => ((first + i) * unit) ** k));
  const expectRight = ({ status, objective }) => {
    expect(status).toBeOneOf(SOLVED);
    expect(objective / Math.hypot(...residual)).toBeCloseTo(1, 5);
  };

  it('keeps constraints that are nearly dependent', async () => {
    const model = new Model();
    model.minimize(
      norm(
        constant(powers)
          .times(model.vector(degree + 1))
          .minus(data),
      ),
    );
    expectRight(await model.solve(ON_CPU));
  });

  it('keeps free variables that are nearly dependent', async () => {
    const cones = [
      { type: 'free', size: degree + 1 },
      { type: 'second-order', size: count + 1 },
    ];
    const A = powers.map((row, i) => [row, { row: [i + 1], value: [1] }]);
    expectRight(await solveOnCpu({ blocks: cones, C: [null, { row: [0], value: [1] }], A, b: data }));
  });
});

/** The bounded real lemma. The first two states have the eigenvalues growth ± i, and the output does not see them. */
function hiddenMode(n: number, growth: number, margin: number): Model {
  const A = range(n, (i) =>
    range(n, (j) => (i === j ? (i < 2 ? growth : -1 - i / n) : i + j === 1 ? j - i : Number(j === i + 1))),
  );
  const model = new Model();
  const [P, gain] = [model.symmetric(n), model.scalar()];
  const PB = P.times(range(n, (i) => [Number(i === n - 1)]));
  const flow = P.times(A).plus(P.times(A).transpose());
  const seen = range(n, (i) => range(n, (j) => Number(i === 2 && j === 2)));
  model.lmi(P, '>=', identity(n).times(margin));
  model.lmi(
    blocks([
      [flow.plus(seen), PB],
      [PB.transpose(), identity(1).times(gain).times(-1)],
    ]),
    '<=',
    0,
  );
  model.minimize(gain);
  return model;
}

it.each([
  [1e-3, 1e-6],
  [1e-4, 1e-5],
  [1e-2, 1e-8],
  [1e-5, 1e-4],
])('tells a mode that grows by %d from one that decays, with a margin of %d, in f64 alone', async (growth, margin) => {
  const options = { ...ON_CPU, precision: 'f64' } as const;
  expect((await hiddenMode(8, growth, margin).solve(options)).status).toBe('infeasible');
  expect((await hiddenMode(8, -growth, margin).solve(options)).status).toBeOneOf(SOLVED);
});

it('finds the huge Lyapunov matrix of a stable chain in other coordinates', async () => {
  const n = 14;
  const chain = constant(cascade(new Array(n).fill(-1), new Array(n).fill(2.5)));
  const mirror = constant(range(n, (i) => range(n, (j) => Number(i === j) - 2 / n)));
  const model = new Model();
  const P = model.symmetric(n);
  const PA = P.times(mirror.times(chain).times(mirror));
  model.lmi(P, '>=', identity(n));
  model.lmi(PA.plus(PA.transpose()), '<=', identity(n).times(-1));
  const { status, message } = await model.solve(ON_CPU);
  expect(status).toBeOneOf(SOLVED);
  expect(message).not.toMatch(/infeasible/);
});

it('speaks of its own constraints, and of no flag, where a model falls short', async () => {
  const model = new Model();
  const P = model.symmetric(3);
  const PA = P.times(cascade([-1, -1, -1], [1e3, 1e3]));
  model.lmi(P, '>=', 0);
  model.lmi(PA.plus(PA.transpose()), '<=', identity(3).times(-1));
  const { message } = await model.solve({ ...ON_CPU, precision: 'f64' });
  expect(message).toMatch(/model's 2 constraints/);
  expect(message).not.toMatch(/(constraint|block) \d|--|infeasible/);
});

describe('the errors of a point with a huge Z', () => {
  it('are those of exact arithmetic', async () => {
    const problem = JSON.parse(readFileSync(new URL('problems/gap-by-rounding.json', import.meta.url), 'utf8'));
    const { X, Z, errors, objective, dualObjective } = await solveOnCpu(problem);
    const terms = X.flatMap((x, k) => Array.from(x, (value, at) => Rational.of(value).times(Rational.of(Z[k][at]))));
    const product = terms.reduce((sum, term) => sum.plus(term)).toNumber();
    expect(errors[5]).toBeCloseTo(product / (1 + Math.abs(objective) + Math.abs(dualObjective)), 12);
  });

  it.each([0, 2 ** -10])('show an eigenvalue of −%d beside one of 1e13', async (miss) => {
    // Every entry is exact in f64.
    const v = [3, -1, 2, 5];
    const Z = Float64Array.from(range(16, (p) => 2 ** 38 * v[p >> 2] * v[p % 4] - (p % 5 === 0 ? miss : 0)));
    const problem = packProblem({ blocks: [psd(4)], C: [null], A: [], b: [] });
    const ws = await Workspace.create();
    const { errors } = measure(ws, problem, { X: [new Float64Array(16)], y: new Float64Array(0), Z: [Z] });
    ws.dispose();
    expect(errors[3]).toBeCloseTo(miss, 10);
  });
});

describe('a small problem whose iterates grow', () => {
  const entries = (...list: number[][]) =>
    range(3, (i) => range(3, (j) => list.find(([p, q]) => p === Math.min(i, j) && q === Math.max(i, j))?.[2] ?? 0));
  const lmi = (C, A, b) => ({
    blocks: [psd(3)],
    C: [C],
    A: A.map((a) => [a]),
    b,
    convention: { form: 'dual', sign: 1, offset: 0 },
  });

  it('is not solved where only the rounding of a reflection has made it feasible', async () => {
    const v = range(3, (i) => Math.sin(2.3 * (i + 1)));
    const squares = v.reduce((sum, x) => sum + x * x, 0);
    const H = range(3, (i) => range(3, (j) => Number(i === j) - (2 * v[i] * v[j]) / squares));
    const times = (P, Q) => P.map((row) => range(3, (j) => row.reduce((sum, x, k) => sum + x * Q[k][j], 0)));
    const reflected = (M) => {
      const R = times(times(H, M), H);
      return range(3, (i) => range(3, (j) => R[Math.max(i, j)][Math.min(i, j)]));
    };
    const A = [entries([0, 0, -1]), entries([2, 2, 1])].map(reflected);
    const problem = lmi(reflected(entries([0, 1, 1], [2, 2, 1])), A, [0, 1]);
    expect((await solveOnCpu(problem, { precision: 'double-double' })).status).not.toBeOneOf(SOLVED);
  });

  it('is not taken for weakly infeasible where its residuals hide next to nothing', async () => {
    const A = [entries([0, 2, 1]), entries([0, 0, 1], [1, 2, 1]), entries([1, 1, 1])];
    const problem = lmi(entries([0, 0, 1], [1, 1, 1], [2, 2, 1e-40]), A, [1, 0, 1]);
    expect((await solveOnCpu(problem, { precision: 'f64' })).status).toBeOneOf(SOLVED);
  });
});

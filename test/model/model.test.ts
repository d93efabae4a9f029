import { describe, expect, test } from 'vitest';
import { readProblem, solve, writeProblem } from '../../src/index.js';
import { blocks, constant, identity, Model } from '../../src/model/index.js';
import { isNearlyPsd } from '../support/conic.js';
import { seeded } from '../support/random.js';

const rows = (text) => text.split(';').map((row) => row.trim().split(' ').map(Number));
const near = (value) => (Array.isArray(value) ? value.map(near) : expect.closeTo(value, 3));
const shapeOf = (model) => [model.toProblem().convention.form, model.toProblem().A.length];

// Its eigenvalues are 2 and 2 ± √2, and the eigenvector of the largest is (1, √2, 1)/2.
const M = rows('2 1 0; 1 2 1; 0 1 2');
const LARGEST = 2 + Math.SQRT2;
const TOP = [0.5, Math.SQRT1_2, 0.5];
const PROJECTOR = TOP.map((a) => TOP.map((b) => a * b));

describe('the largest eigenvalue', () => {
  test('as an LMI compiles to the dual form, and its dual is the projector', async () => {
    const model = new Model();
    const t = model.scalar();
    const bound = model.lmi(M, '<=', identity(3).times(t));
    model.minimize(t.plus(10));
    expect(shapeOf(model)).toEqual(['dual', 1]);
    const { status, objective, value, dual } = await model.solve();
    expect([status, objective, value(t), dual(bound)]).toEqual([
      'optimal',
      ...near([LARGEST + 10, LARGEST, PROJECTOR]),
    ]);
  });

  test.each(['psd', 'symmetric'])('over a %s matrix compiles to the primal form', async (kind) => {
    const model = new Model();
    const X = model[kind](3);
    if (kind === 'symmetric') model.lmi(X, '>=', 0);
    const unit = model.constrain(X.trace(), '==', 1);
    model.maximize(X.dot(M));
    expect(shapeOf(model)).toEqual(['primal', 1]);
    const { objective, value, dual } = await model.solve();
    expect([objective, value(X), dual(unit)]).toEqual(near([LARGEST, PROJECTOR, LARGEST]));
  });
});

test('the least Lyapunov matrix solves the Lyapunov equation', async () => {
  const model = new Model();
  const P = model.symmetric(2);
  const PA = P.times(rows('0 1; -2 -3'));
  model.lmi(PA.transpose().plus(PA), '<=', identity(2).times(-1));
  model.minimize(P.trace());
  expect((await model.solve()).value(P)).toEqual(near(rows('1.25 0.25; 0.25 0.25')));
});

test('an LMI that is symmetric only up to rounding is accepted', async () => {
  const { normal } = seeded(3);
  const A = constant(Array.from({ length: 4 }, () => Array.from({ length: 4 }, () => normal() / 5)));
  const model = new Model();
  const P = model.psd(4);
  const decrease = P.minus(A.transpose().times(P).times(A));
  model.lmi(decrease, '>=', identity(4));
  model.minimize(P.trace());
  const { value } = await model.solve();
  expect(value(decrease)).toEqual(near(value(identity(4))));
});

test('the distance from a point to a plane', async () => {
  const model = new Model();
  const [x, t] = [model.vector(3), model.scalar()];
  const plane = model.constrain(x.dot([1, 2, 2]), '==', 11);
  const ball = model.norm(x.minus([1, 1, 1]), '<=', t);
  model.minimize(t);
  const { objective, value, dual } = await model.solve();
  expect([objective, value(x), dual(plane), dual(ball)]).toEqual(near([2, [5 / 3, 7 / 3, 7 / 3], 1 / 3, 1]));
});

test.each([
  ['symmetric', '1 2; 2 1', 1],
  ['unsymmetric', '1 3; 1 1', Math.sqrt(3)],
])('the Frobenius distance from a %s matrix to the PSD cone', async (_, target, distance) => {
  const model = new Model();
  const [X, t] = [model.psd(2), model.scalar()];
  model.norm(X.minus(rows(target)), '<=', t);
  model.minimize(t);
  const { objective, value } = await model.solve({ tolerance: 1e-9 });
  expect([objective, value(X)]).toEqual(near([distance, rows('1.5 1.5; 1.5 1.5')]));
});

describe.each(['minimize', 'maximize'])('duals are the documented rates of change, when told to %s', (sense) => {
  const direction = rows('1 0.5; 0.5 -0.3');
  const build = (shift) => {
    const model = new Model();
    const [X, Y, x] = [model.psd(2), model.symmetric(2), model.vector(2)];
    const moved = (name, data, step) => constant(data).plus(constant(step).times(shift[name] ?? 0));
    const constraints = {
      equality: model.constrain(Y.minus(X), '==', moved('equality', rows('1 0; 0 1'), direction)),
      atLeast: model.constrain(x, '>=', moved('atLeast', [0.5, -5], [1, 1])),
      atMost: model.constrain(X, '<=', moved('atMost', rows('9 0.2; 0.2 9'), direction)),
      lmi: model.lmi(Y, '<=', moved('lmi', rows('3 1; 1 4'), direction)),
      norm: model.norm(x, '<=', moved('norm', 2, 1)),
    };
    const gain = Y.dot(rows('1 2; 2 1')).plus(x.dot([-1, 1]));
    model[sense](gain.times(sense === 'maximize' ? 1 : -1));
    return { model, constraints };
  };
  const improves = sense === 'maximize' ? 1 : -1;

  test.each([
    ['equality', direction, 1],
    ['atLeast', [1, 1], -improves],
    ['atMost', direction, improves],
    ['lmi', direction, improves],
    ['norm', 1, improves],
  ])('%s', async (name, step, sign) => {
    const { model, constraints } = build({});
    const { dual, value } = await model.solve({ tolerance: 1e-9 });
    const optimum = async (h) => (await build({ [name]: h }).model.solve({ tolerance: 1e-9 })).objective;
    const rate = ((await optimum(1e-3)) - (await optimum(-1e-3))) / 2e-3;
    expect(Math.abs(rate)).toBeGreaterThan(0.01);
    expect(sign * value(constant(dual(constraints[name])).dot(step))).toBeCloseTo(rate, 3);
    expect(isNearlyPsd(dual(constraints.lmi))).toBe(true);
  });
});

test('an infeasible model names the constraints in conflict', async () => {
  const model = new Model();
  const [t, other] = [model.scalar(), model.scalar()];
  const disc = model.lmi(
    blocks([
      [1, t],
      [t, 1],
    ]),
    '>=',
    0,
  );
  const far = model.constrain(t, '>=', 2);
  const innocent = model.constrain(other, '>=', 1);
  model.maximize(t);
  const { status, objective, value, dual } = await model.solve();
  expect([status, objective]).toEqual(['infeasible', Number.NEGATIVE_INFINITY]);
  // disc•[[1, t], [t, 1]] + far·(t − 2) is −1 whatever t is.
  const [[a, b], [, c]] = dual(disc);
  expect([2 * b + dual(far), a + c - 2 * dual(far), dual(innocent)]).toEqual(near([0, -1, 0]));
  expect(() => value(t)).toThrow(/status is "infeasible"/);
});

test('an unbounded model gives a ray', async () => {
  const model = new Model();
  const x = model.vector(2);
  const tied = model.constrain(x.at(0), '==', x.at(1).plus(5));
  model.constrain(x, '>=', 1);
  model.minimize(x.sum().times(-1));
  const { status, objective, ray, dual } = await model.solve();
  expect([status, objective, ray(x.plus(3))]).toEqual(['unbounded', Number.NEGATIVE_INFINITY, near([0.5, 0.5])]);
  expect(() => dual(tied)).toThrow(/status is "unbounded"/);
});

describe.each([
  ['primal', (model) => model.psd(3).trace()],
  ['dual', (model) => model.scalar()],
])('a model with an improving ray, in the %s form', (form, makeGain) => {
  const build = (upper) => {
    const model = new Model();
    const t = model.scalar();
    const bounds = [model.constrain(t, '>=', 1), model.constrain(t, '<=', upper)];
    if (form === 'dual') model.lmi(identity(3).times(t), '<=', constant(M).times(9));
    model.maximize(makeGain(model));
    expect(shapeOf(model)[0]).toBe(form);
    return { model, bounds };
  };

  test('is infeasible if its constraints conflict', async () => {
    const { model, bounds } = build(0.9);
    const { status, dual } = await model.solve();
    expect(status).toBe('infeasible');
    for (const bound of bounds) expect(dual(bound)).toBeGreaterThan(1);
  });

  test('is unbounded if they do not', async () => {
    const { status, message } = await build(2).model.solve();
    expect([status, message]).toEqual(['unbounded', expect.stringContaining('can be met')]);
  });
});

test('a ray comes with a doubt if the search for a feasible point is cut short', async () => {
  const model = new Model();
  model.lmi(identity(3).times(model.scalar()), '>=', M);
  model.minimize(model.scalar());
  const { status, message } = await model.solve({ maxIterations: 0 });
  expect([status, message]).toEqual(['unbounded', expect.stringContaining('ended as "iteration-limit"')]);
});

test('an earlier result warm-starts a nearby model', async () => {
  const build = (diagonal) => {
    const { normal } = seeded(5);
    const model = new Model();
    const X = model.psd(20);
    model.constrain(X.diagonal(), '==', diagonal);
    model.maximize(X.dot(Array.from({ length: 20 }, () => Array.from({ length: 20 }, normal))));
    return model;
  };
  const first = await build(1).solve();
  const [cold, warm] = [await build(1.001).solve(), await build(1.001).solve({ start: first.result })];
  expect(warm.objective).toBeCloseTo(1.001 * first.objective, 3);
  expect(warm.result.iterations).toBeLessThan(cold.result.iterations);
  await expect(build(1).solve({ start: first })).rejects.toThrow(/pass solution\.result/);
});

test('a model can grow and be solved again, and the earlier solution stays as it was', async () => {
  const model = new Model();
  const x = model.scalar();
  model.constrain(x, '>=', 1);
  model.minimize(x);
  const pending = model.solve();
  const y = model.scalar();
  const tighter = model.constrain(x, '>=', 2);
  const [first, second] = [await pending, await model.solve()];
  expect([first.value(x), second.value(x), second.dual(tighter)]).toEqual(near([1, 2, 1]));
  expect(() => first.value(y)).toThrow(/added after/);
  expect(() => first.dual(tighter)).toThrow(/when it was solved/);
  expect(() => first.value(new Model().scalar())).toThrow(/another model/);
  expect(() => first.ray(x)).toThrow(/status is "optimal"/);
});

test("options reach the solver, and the log shows the model's objective", async () => {
  const model = new Model();
  const X = model.psd(3);
  model.constrain(X.trace(), '==', 1);
  model.maximize(X.dot(M).plus(100));
  const log = [];
  const { objective } = await model.solve({ onIteration: (iteration) => log.push(iteration.objective) });
  expect([objective, log.at(-1)]).toEqual(near([LARGEST + 100, LARGEST + 100]));
  expect((await model.solve({ maxIterations: 1 })).status).toBe('iteration-limit');
  const fromFile = await solve(await readProblem(writeProblem(model.toProblem(), 'cbf')));
  expect(fromFile.objective).toBeCloseTo(objective, 5);
});

test('with the status optimal-value the objective is right, and the best point can be read', async () => {
  const [n, decay, gain] = [8, 1.1, 31 / 3];
  const table = (entry) => Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
  // The least P solves AᵀP + PA = −I. It is so large that rounding it to f64 leaves a residual.
  const least = (i, j) =>
    i < 0 || j < 0 ? 0 : (Number(i === j) + gain * (least(i - 1, j) + least(i, j - 1))) / (2 * decay);
  const trace = table(least).reduce((sum, row, i) => sum + row[i], 0);
  const model = new Model();
  const P = model.symmetric(n);
  const PA = P.times(table((i, j) => (i === j ? -decay : j === i + 1 ? gain : 0)));
  const decrease = model.lmi(PA.transpose().plus(PA), '<=', identity(n).times(-1));
  model.minimize(P.trace());
  const { status, objective, value, dual } = await model.solve({ tolerance: 1e-9 });
  expect(status).toBe('optimal-value');
  expect(objective / trace).toBeCloseTo(1, 8);
  expect([value(P.trace()) / trace, value(constant(dual(decrease)).trace()) / trace]).toEqual(near([1, 1]));
});

// What the functions with exponential and power cones accept, and what is stated once in a symmetric matrix.
import { expect, test } from 'vitest';
import {
  abs,
  constant,
  entropy,
  exp,
  identity,
  log,
  logDet,
  logistic,
  logSumExp,
  Model,
  max,
  min,
  norm,
  power,
  relativeEntropy,
  stack,
} from '../../src/model/index.js';
import { near, rows, table } from '../support/complex-matrices.js';

test.each([
  [(x) => log(norm(x)), /^log got norm\(\), which is convex. It is concave and increasing/],
  [(x) => exp(log(x)), /^exp got log\(\), which is concave. It is convex and increasing/],
  [(x) => logistic(min(x)), /^logistic got min\(\)/],
  [(x) => logSumExp(log(x)), /^logSumExp got log\(\)/],
  [(x) => max(entropy(x)), /^max got entropy\(\)/],
  [(x) => min(abs(x)), /^min got abs\(\)/],
  [(x) => entropy(log(x)), /^entropy needs an affine argument/],
  [(x) => relativeEntropy(x, exp(x)), /^relativeEntropy got exp\(\).* convex and decreasing/],
  [(x) => relativeEntropy(x, [1, 2, 3]), /equal shapes/],
  [(x) => relativeEntropy(x, [1, -2]), /no finite value at -2 in entry 1/],
  [(x) => power(abs(x), -1), /^power got abs\(\).* convex and decreasing/],
  [(x) => power(abs(x).minus(1), 2), /may be negative/],
  [(x) => power(abs(x).times(-1), 3), /^power got a negative multiple of abs/],
  [(x) => power(2, x), /exponent that is a finite number/],
  [(x) => power(x, 1e20), /exponent of 0, or of a size/],
  [(x) => norm(x, 0.5), /from 1 to Infinity, not 0.5/],
  [(x) => max(x, 0), /write max\(stack/],
  [(x) => exp(x.times({ re: 0, im: 1 })), /needs a real expression/],
  [(x) => log(stack([x, 0])), /^log has no finite value at 0 in entry 2: it needs positive entries/],
  [() => entropy(rows('1 2; -3 4')), /at -3 in entry \(1, 0\)/],
  [() => power(-8, 1 / 3), /no finite value at -8/],
  [() => exp(1000), /no finite value at 1000/],
  [() => logDet(rows('1 2; 2 1')), /positive definite/],
  [(x) => logDet(x), /square matrix/],
])('mistake %# is refused', (make, message) => {
  expect(() => make(new Model().vector(2))).toThrow(message);
});

test('an odd power keeps its argument in its domain, and values outside a domain are infinitely bad', async () => {
  const model = new Model();
  const x = model.scalar();
  model.minimize(power(x, 3).plus(x));
  const { status, objective, value } = await model.solve();
  expect([status, objective]).toEqual(['optimal', expect.closeTo(0, 5)]);
  const below = x.minus(1);
  expect([log(below), entropy(below), power(below, 1.5), power(below, 0)].map((f) => value(f))).toEqual([
    -Infinity,
    -Infinity,
    Infinity,
    1,
  ]);
});

test('the distribution of most entropy with a given mean is geometric', async () => {
  const model = new Model();
  const p = model.vector(3);
  model.constrain(p.sum(), '==', 1);
  const mean = model.constrain(p.dot([0, 1, 2]), '==', 4 / 7);
  model.maximize(entropy(p).sum());
  const { value, dual } = await model.solve({ tolerance: 1e-10 });
  expect([...value(p), dual(mean)]).toEqual([4 / 7, 2 / 7, 1 / 7, Math.LN2].map((entry) => expect.closeTo(entry, 4)));
});

test('infeasible and unbounded models are told apart', async () => {
  const model = new Model();
  const x = model.vector(2);
  model.constrain(logSumExp(x), '<=', 0);
  model.minimize(x.sum());
  expect((await model.solve()).status).toBe('unbounded');
  model.constrain(x, '>=', -0.5);
  expect((await model.solve()).status).toBe('infeasible');
});

test('abs of a symmetric or Hermitian matrix takes one cone for each pair', async () => {
  const cones = (model) => model.toProblem().blocks.filter(({ type }) => type === 'second-order').length;
  for (const declare of [(model) => model.psd(4), (model) => model.hermitian(4, { psd: true })]) {
    const model = new Model();
    model.minimize(norm(declare(model), 1));
    expect(cones(model)).toBe(10);
  }
  const model = new Model();
  const X = model.symmetric(2);
  const box = model.constrain(abs(X), '<=', 1);
  model.maximize(X.dot(rows('1 -2; -2 3')));
  expect(cones(model)).toBe(3);
  expect((await model.solve()).dual(box)).toEqual(near(rows('1 2; 2 3')));
});

test('an LMI takes data that was rounded unevenly, and says how far off other data is', async () => {
  const exact = table(3, 3, (i, j) => 1 / (1 + i + j));
  const rounded = exact.map((row, i) => row.map((entry, j) => (i < j ? Number(entry.toPrecision(6)) : entry)));
  const model = new Model();
  const t = model.scalar();
  model.lmi(constant(rounded).times(t), '<=', rounded);
  model.maximize(t);
  expect((await model.solve()).objective).toBeCloseTo(1, 5);
  expect(() => model.lmi(identity(2).times(t), '>=', rows('2 1; 1.01 2'))).toThrow(
    /entry \(0, 1\) differs from entry \(1, 0\). Their constants differ by 0.01, which is 0.005 of the data nearby/,
  );
  // Neither large data elsewhere nor a small factor hides a true asymmetry.
  expect(() => model.lmi(identity(3).times(t), '>=', rows('1e7 0 0; 0 1 2; 0 3 1'))).toThrow(/differ by 1,/);
  expect(() => model.lmi(identity(2).times(t), '>=', model.matrix(2, 2).times(1e-7))).toThrow(/coefficients there/);
});

/** Each states a model in three variables whose optimum has them all equal to s, and returns that optimum. */
const IN_UNITS = {
  log(model, x, s) {
    model.maximize(
      log(x)
        .sum()
        .minus(x.sum().times(1 / s)),
    );
    return 3 * Math.log(s) - 3;
  },
  entropy(model, x, s) {
    model.constrain(x.sum(), '==', 3 * s);
    model.maximize(entropy(x).sum());
    return -3 * s * Math.log(s);
  },
  cube(model, x, s) {
    model.constrain(x.sum(), '>=', 3 * s);
    model.minimize(power(x, 3).sum());
    return 3 * s ** 3;
  },
  inverse(model, x, s) {
    model.constrain(x.sum(), '<=', 3 * s);
    model.minimize(power(x, -1).sum());
    return 3 / s;
  },
};

test.each(Object.entries(IN_UNITS))('the optimum has its digits in any units: %s', async (_, state) => {
  for (const s of [1e-8, 1e-4, 1e4, 1e8]) {
    const model = new Model();
    const optimum = state(model, model.vector(3), s);
    const { status, objective } = await model.solve();
    expect([s, status, objective / optimum]).toEqual([s, 'optimal', expect.closeTo(1, 5)]);
  }
});

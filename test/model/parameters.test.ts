import { expect, test } from 'vitest';
import { blocks, constant, identity, lambdaMax, Model, norm, quadForm, sumSquares } from '../../src/model/index.js';
import { near, rows } from '../support/complex-matrices.js';

const TIGHT = { tolerance: 1e-9 };

test('a sweep solves one model again, and each solution keeps the values that it was solved with', async () => {
  const model = new Model();
  const [x, weight] = [model.vector(2), model.parameter(0)];
  const penalty = weight.times(norm(x, 1));
  model.minimize(
    sumSquares(x.minus([3, -1]))
      .times(0.5)
      .plus(penalty),
  );
  const pending = [0, 0.5, 2].map((lambda) => {
    weight.set(lambda);
    return model.solve(TIGHT);
  });
  const found = (await Promise.all(pending)).map(({ value }) => [value(weight), value(x), value(penalty)]);
  expect(found).toEqual(
    near([
      [0, [3, -1], 0],
      [0.5, [2.5, -0.5], 1.5],
      [2, [1, 0], 2],
    ]),
  );
});

test('vectors and matrices can change on either side of a constraint, and the duals follow', async () => {
  const model = new Model();
  const [x, A, b] = [model.vector(2), model.parameter(rows('1 0; 0 1')), model.parameter([0, 0])];
  const equations = model.constrain(A.times(x), '==', b.times(2));
  model.minimize(x.sum());
  const data = [1, 2];
  b.set(data);
  data[0] = 99;
  const first = await model.solve();
  A.set({ rows: 2, cols: 2, row: [0, 1, 1], col: [0, 0, 1], value: [2, 1, 4] });
  const second = await model.solve();
  expect([first.value(x), first.dual(equations)]).toEqual(
    near([
      [2, 4],
      [1, 1],
    ]),
  );
  expect([second.value(x), second.dual(equations)]).toEqual(
    near([
      [1, 0.75],
      [0.375, 0.25],
    ]),
  );
});

test('parameters multiply one another, and go inside functions', async () => {
  const model = new Model();
  const [x, P, scale] = [model.vector(2), model.parameter(rows('1 0; 0 1')), model.parameter(1)];
  model.constrain(x.sum(), '==', lambdaMax(P).times(scale).times(scale));
  model.minimize(quadForm(x, P));
  P.set(rows('1 0; 0 3'));
  scale.set(2);
  const { value, objective } = await model.solve(TIGHT);
  expect([value(x), objective]).toEqual(near([[9, 3], 108], 2));
});

test('a complex parameter takes real data too, and an earlier result is a start', async () => {
  const model = new Model();
  const [rho, H] = [
    model.hermitian(2, { psd: true }),
    model.parameter({ re: rows('0 0; 0 0'), im: rows('0 -2; 2 0') }),
  ];
  model.constrain(rho.trace(), '==', 1);
  model.maximize(rho.dot(H));
  const first = await model.solve();
  H.set(rows('3 0; 0 1'));
  const second = await model.solve({ start: first.result });
  expect([first.objective, second.objective, second.value(H).im]).toEqual(near([2, 3, rows('0 0; 0 0')]));
});

test('a value that breaks a rule is refused by the solve, and the model works again once it is mended', async () => {
  const model = new Model();
  const [t, weight] = [model.scalar(), model.parameter(1)];
  model.minimize(norm(t.minus(2)).times(weight));
  weight.set(-1);
  await expect(model.solve()).rejects.toThrow(/parameters now have, minimize needs.*negative multiple of norm\(\)/);
  expect(() => model.toProblem()).toThrow(/parameters now have/);
  weight.set(3);
  expect((await model.solve()).value(t)).toBeCloseTo(2, 4);
});

test('mistakes with parameters throw, and leave the value as it was', async () => {
  const model = new Model();
  const [p, zero] = [model.parameter([1, 2]), model.parameter(0)];
  expect(() => p.set([1, 2, 3])).toThrow(
    /needs a vector of length 2, as the parameter is, but got a vector of length 3/,
  );
  expect(() => p.set([1, Number.NaN])).toThrow(/finite/);
  expect(() => p.set(model.vector(2))).toThrow(/needs data/);
  expect(() => p.set({ re: [1, 2], im: [0, 1] })).toThrow(/complex data for a real parameter/);
  expect(() => new Model().minimize(p.sum())).toThrow(/another model/);
  // Unlike the number 0, it cannot stand for a matrix.
  expect(() => identity(2).plus(zero)).toThrow(/for t·I/);
  expect(() => blocks([[identity(2), zero]])).toThrow(/call for 2×1/);
  expect(() => Object.assign(p, { value: [5, 6] })).toThrow(/write parameter\.set/);
  expect(() => model.parameter()).toThrow(/needs data/);
  p.set(constant([3, 4]));
  expect((await model.solve()).value(norm(p))).toBe(5);
});

// Diagonals of A X Aᴴ, beside the same constraints written with dense matrices.
import { describe, expect, test } from 'vitest';
import { constant, identity, Model, norm, quadForm, stack } from '../../src/model/index.js';
import { conj, fromValue, near, projector, table, toData } from '../support/complex-matrices.js';
import { seeded } from '../support/random.js';

const TIGHT = { tolerance: 1e-9 };
const [ORDER, COUNT] = [6, 9];
const factorCounts = (model) =>
  model
    .toProblem()
    .A.map((matrix) => (Array.isArray(matrix) && matrix.find((item) => item?.factors)?.factors.length) || 0);

function randomRows(isComplex, count = COUNT, seed = 1) {
  const { normal } = seeded(seed);
  const data = toData(table(count, ORDER, () => [normal(), isComplex ? normal() : 0]));
  return isComplex ? data : data.re;
}

/** aXaᴴ for each row a, by a dense matrix. */
const written = (data, X) => stack(fromValue(data).map((row) => X.dot(projector(row.map(conj))).real()));

const psd = (model) => model.psd(ORDER);
const hermitian = (model) => model.hermitian(ORDER, { psd: true });
const constrained = (kind, factor) => (model) => {
  const X = model[kind](ORDER);
  model.lmi(X.times(factor), '>=', 0);
  return X;
};
const diagonal = (data, X) => constant(data).times(X).times(constant(data).adjoint()).diagonal();

async function compare(declare, measure, reference, count = COUNT) {
  const [ours, theirs] = [measure, reference].map((each) => {
    const model = new Model();
    const X = declare(model);
    const measured = each(X);
    const floor = model.constrain(
      measured,
      '>=',
      Array.from({ length: count }, (_, k) => 1 + k / count),
    );
    model.minimize(X.trace());
    return { model, X, measured, floor };
  });
  const read = async ({ model, X, measured, floor }) => {
    const { objective, value, dual } = await model.solve(TIGHT);
    return [objective, value(X), value(measured), dual(floor)];
  };
  expect(await read(ours)).toEqual(near(await read(theirs)));
  return factorCounts(ours.model);
}

describe('reach the solver as factors', () => {
  test.each([
    ['a PSD variable', psd, false, 1],
    ['a symmetric one that is then constrained', constrained('symmetric', 2), false, 1],
    ['a Hermitian one', hermitian, true, 1],
    ['a Hermitian one that is then constrained', constrained('hermitian', 1), true, 1],
    ['a real variable between complex data', psd, true, 2],
  ])('for %s', async (_, declare, isComplex, rank) => {
    const data = randomRows(isComplex);
    const counts = await compare(
      declare,
      (X) => diagonal(data, X),
      (X) => written(data, X),
    );
    expect(counts).toEqual(Array(COUNT).fill(rank));
  });

  const data = randomRows(false);
  const A = constant(data);
  test.each([
    ['from the right', (X) => A.times(X.times(A.transpose())).diagonal()],
    ['entry by entry', (X) => stack(data.map((_, i) => A.times(X).times(A.transpose()).at(i, i)))],
    ['as dot products', (X) => stack(data.map((a) => X.times(a).dot(a)))],
    ['as quadratic forms', (X) => stack(data.map((a) => quadForm(a, X)))],
    [
      'scaled',
      (X) =>
        A.times(3)
          .times(X.times(0.5))
          .times(A.transpose())
          .times(2 / 3)
          .diagonal(),
    ],
    [
      'shifted',
      (X) =>
        A.times(X.plus(identity(ORDER)))
          .times(A.transpose())
          .minus(A.times(A.transpose()))
          .diagonal(),
    ],
  ])('when written %s', async (_, measure) => {
    expect(await compare(psd, measure, (X) => written(data, X))).toEqual(Array(COUNT).fill(1));
  });

  test('two to a row, for the diagonal of A X Bᵀ', async () => {
    const other = randomRows(false, COUNT, 2).map((row, i) => row.map((entry, j) => 1000 * (data[i][j] + entry / 4)));
    const reference = (X) => stack(data.map((a, i) => X.dot(a.map((p) => other[i].map((q) => (p * q) / 1000)))));
    const measure = (X) => A.times(X).times(constant(other).transpose()).diagonal().times(1e-3);
    expect(await compare(psd, measure, reference)).toEqual(Array(COUNT).fill(2));
  });

  test('inside a norm, and recover a planted matrix', async () => {
    const measurements = randomRows(false, 15);
    const x = [1, -1, 0.5, 0, 2, 1];
    const model = new Model();
    const X = psd(model);
    const squares = measurements.map((a) => a.reduce((sum, entry, k) => sum + entry * x[k], 0) ** 2);
    model.minimize(norm(diagonal(measurements, X).minus(squares)));
    expect(factorCounts(model)).toEqual(Array(15).fill(1));
    expect((await model.solve(TIGHT)).value(X)).toEqual(
      near(
        x.map((p) => x.map((q) => p * q)),
        2,
      ),
    );
  });
});

describe.each([false, true])('are multiplied out, with complex data: %s,', (isComplex) => {
  const declare = isComplex ? hermitian : psd;
  const data = randomRows(isComplex);

  test('beside other entries of the variable', async () => {
    const beside = (measure) => (X) => measure(data, X).minus(X.at(0, 1).real());
    expect(await compare(declare, beside(diagonal), beside(written))).toEqual(Array(COUNT).fill(0));
  });

  test('when there are more of them than entries, so that the dual form is the smaller', async () => {
    const many = randomRows(isComplex, 50);
    const counts = await compare(
      declare,
      (X) => diagonal(many, X),
      (X) => written(many, X),
      50,
    );
    expect(counts).toEqual(Array(isComplex ? 36 : 21).fill(0));
  });

  test('in the objective, and in an LMI', async () => {
    const optimum = async (measure) => {
      const model = new Model();
      const X = declare(model);
      const d = measure(data, X);
      model.lmi(X, '<=', identity(ORDER).times(d.at(0).times(-1).plus(1)));
      model.maximize(d.sum());
      return (await model.solve(TIGHT)).objective;
    };
    expect(await optimum(diagonal)).toBeCloseTo(await optimum(written), 5);
  });
});

test('a product that has too many terms to hold still has a diagonal, a trace, slices and a value', async () => {
  const [n, m] = [40, 700];
  const { normal } = seeded(3);
  const A = constant(table(m, n, normal));
  const model = new Model();
  const X = model.psd(n);
  const image = A.times(X).times(A.transpose());
  model.constrain(image.slice([0, 5], [0, 5]).diagonal(), '>=', 1);
  model.minimize(
    image
      .trace()
      .plus(image.sum())
      .times(1 / m),
  );
  const { objective, value } = await model.solve();
  const whole = constant(value(image));
  expect(value(whole.trace().plus(whole.sum())) / m).toBeCloseTo(objective, 6);
  expect(value(image.dot(whole)) / value(whole.dot(whole))).toBeCloseTo(1, 10);
});

test('entries that a mask leaves out are not constraints', () => {
  const model = new Model();
  const X = model.psd(50);
  const mask = { rows: 50, cols: 50, row: [0, 3, 7], col: [1, 3, 2], value: [1, 1, 1] };
  model.constrain(X.multiply(mask), '==', mask);
  expect(model.toProblem().b.length).toBe(3);
});

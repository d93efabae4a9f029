// Each function's optimum, minimizer and duals, against closed forms.
import { describe, expect, test } from 'vitest';
import { LongstepError } from '../../src/index.js';
import {
  abs,
  blocks,
  constant,
  detRoot,
  diag,
  entropy,
  exp,
  geoMean,
  identity,
  lambdaMax,
  lambdaMin,
  log,
  logDet,
  logistic,
  logSumExp,
  Model,
  max,
  min,
  norm,
  nuclearNorm,
  power,
  quadForm,
  relativeEntropy,
  spectralNorm,
  stack,
  sum,
  sumSquares,
} from '../../src/model/index.js';
import { near, rows, table } from '../support/complex-matrices.js';
import { seeded } from '../support/random.js';

const TIGHT = { tolerance: 1e-9 };
const { E, LN2, SQRT2, SQRT1_2 } = Math;
const scaled = (A, factor) => (Array.isArray(A) ? A.map((item) => scaled(item, factor)) : factor * A);
const outer = (u, v) => u.map((a) => v.map((b) => a * b));

// Its eigenvalues are 2 and 2 ± √2, with the eigenvectors (1, ±√2, 1)/2 for the extremes. Its determinant is 4.
const M = rows('2 1 0; 1 2 1; 0 1 2');
const M_INVERSE = scaled(rows('3 -2 1; -2 4 -2; 1 -2 3'), 1 / 4);
const [TOP, BOTTOM] = [1, -1].map((sign) => [0.5, sign * SQRT1_2, 0.5]);
// 5·u₁v₁ᵀ + 2·u₂v₂ᵀ with u₁ = (0.6, 0.8), u₂ = (−0.8, 0.6), v₁ = (1, 0, 0) and v₂ = (0, 0.6, 0.8).
const WIDE = rows('3 -0.96 -1.28; 4 0.72 0.96');
// Its eigenvalues are 3 and −1, with the eigenvectors (1, ±1)/√2.
const INDEFINITE = rows('1 2; 2 1');
// 2·I + σ_y, whose eigenvalues are 3 and 1.
const H = { re: rows('2 0; 0 2'), im: rows('0 -1; 1 0') };
const spin = (diagonal, y) => ({ re: scaled(rows('1 0; 0 1'), diagonal), im: scaled(H.im, y) });
// diag(3i, 4), with its columns swapped.
const TWISTED = { re: rows('0 0; 4 0'), im: rows('0 3; 0 0') };

const I = { re: 0, im: 1 };
const vector = (n) => (model) => model.vector(n);
const matrix = (m, n) => (model) => model.matrix(m, n);
const symmetric = (n) => (model) => model.symmetric(n);
const hermitian = (model) => model.hermitian(2);
const complex = (make) => (model) => make(model).plus(make(model).times(I));
const [CONVEX, CONCAVE] = [1, -1];

// The dual of a constraint that fixes the argument is the function's gradient.
describe.each([
  ['abs', (t) => abs(t), CONVEX, (model) => model.scalar(), -3, 3, -1],
  ['weighted abs', (x) => abs(x).dot([1, 2]), CONVEX, vector(2), [-3, 4], 11, [-1, 2]],
  ['modulus', abs, CONVEX, complex((model) => model.scalar()), { re: 3, im: -4 }, 5, { re: 0.6, im: -0.8 }],
  ['1-norm', (x) => norm(x, 1), CONVEX, matrix(2, 2), rows('1 -2; -3 4'), 10, rows('1 -1; -1 1')],
  ['2-norm', norm, CONVEX, vector(3), [1, -2, 2], 3, scaled([1, -2, 2], 1 / 3)],
  ['Frobenius norm', norm, CONVEX, symmetric(3), M, 4, scaled(M, 1 / 4)],
  ['complex Frobenius norm', norm, CONVEX, hermitian, H, 10 ** 0.5, spin(2 / 10 ** 0.5, 1 / 10 ** 0.5)],
  ['∞-norm', (x) => norm(x, Infinity), CONVEX, matrix(2, 2), rows('1 -5; -3 4'), 5, rows('0 -1; 0 0')],
  [
    'complex ∞-norm',
    (x) => norm(x, Infinity),
    CONVEX,
    complex(vector(2)),
    { re: [4, 3], im: [0, 4] },
    5,
    { re: [0, 0.6], im: [0, 0.8] },
  ],
  ['complex 1-norm', (x) => norm(x, 1), CONVEX, hermitian, H, 6, spin(1, 1)],
  ['sumSquares', sumSquares, CONVEX, matrix(2, 3), WIDE, 29, scaled(WIDE, 2)],
  ['complex sumSquares', sumSquares, CONVEX, hermitian, H, 10, spin(4, 2)],
  ['quadForm', (x) => quadForm(x, M), CONVEX, vector(3), [1, 2, -1], 12, [8, 8, 0]],
  [
    'singular quadForm',
    (x) => quadForm(x, outer([0.1, 0.3, 0], [0.1, 0.3, 0])),
    CONVEX,
    vector(3),
    [10, 10, 7],
    16,
    [0.8, 2.4, 0],
  ],
  ['concave quadForm', (x) => quadForm(x, scaled(M, -1)), CONCAVE, vector(3), [1, 2, -1], -12, [-8, -8, 0]],
  [
    'complex quadForm',
    (x) => quadForm(x, H),
    CONVEX,
    complex(vector(2)),
    { re: [1, 0], im: [0, 1] },
    6,
    { re: [6, 0], im: [0, 6] },
  ],
  ['affine quadForm', (P) => quadForm([1, 2, -1], P), CONVEX, symmetric(3), M, 12, outer([1, 2, -1], [1, 2, -1])],
  ['lambdaMax', lambdaMax, CONVEX, symmetric(3), M, 2 + SQRT2, outer(TOP, TOP)],
  ['lambdaMin', lambdaMin, CONCAVE, symmetric(3), M, 2 - SQRT2, outer(BOTTOM, BOTTOM)],
  ['complex lambdaMax', lambdaMax, CONVEX, hermitian, H, 3, spin(0.5, 0.5)],
  ['complex lambdaMin', lambdaMin, CONCAVE, hermitian, H, 1, spin(0.5, -0.5)],
  ['spectralNorm', spectralNorm, CONVEX, matrix(2, 3), WIDE, 5, outer([0.6, 0.8], [1, 0, 0])],
  [
    'symmetric spectralNorm',
    spectralNorm,
    CONVEX,
    symmetric(2),
    scaled(INDEFINITE, -1),
    3,
    rows('-0.5 -0.5; -0.5 -0.5'),
  ],
  [
    'complex spectralNorm',
    spectralNorm,
    CONVEX,
    complex(matrix(2, 2)),
    TWISTED,
    4,
    { re: rows('0 0; 1 0'), im: rows('0 0; 0 0') },
  ],
  ['nuclearNorm', nuclearNorm, CONVEX, matrix(2, 3), WIDE, 7, rows('0.6 -0.48 -0.64; 0.8 0.36 0.48')],
  ['symmetric nuclearNorm', nuclearNorm, CONVEX, symmetric(2), INDEFINITE, 4, rows('0 1; 1 0')],
  ['Hermitian nuclearNorm', nuclearNorm, CONVEX, hermitian, spin(1, 2), 4, spin(0, 1)],
  [
    'complex nuclearNorm',
    nuclearNorm,
    CONVEX,
    complex(matrix(2, 2)),
    TWISTED,
    7,
    { re: rows('0 0; 1 0'), im: rows('0 1; 0 0') },
  ],
  ['nuclearNorm of a vector', nuclearNorm, CONVEX, vector(2), [3, 4], 5, [0.6, 0.8]],
  ['detRoot', detRoot, CONCAVE, symmetric(3), M, Math.cbrt(4), scaled(M_INVERSE, Math.cbrt(4) / 3)],
  ['complex detRoot', detRoot, CONCAVE, hermitian, H, 3 ** 0.5, spin(3 ** -0.5, -0.5 * 3 ** -0.5)],
  ...[1, 2, 3, 5, 6, 8].map((n) => {
    const x = Array.from({ length: n }, (_, k) => k + 2);
    const mean = x.reduce((a, b) => a * b) ** (1 / n);
    return [`geoMean of ${n}`, geoMean, CONCAVE, vector(n), x, mean, x.map((entry) => mean / n / entry)];
  }),
  ['exp', (x) => exp(x).sum(), CONVEX, vector(2), [0, 1], 1 + E, [1, E]],
  ['log', (x) => log(x).dot([1, 3]), CONCAVE, vector(2), [2, 0.5], -2 * LN2, [0.5, 6]],
  ['entropy', (x) => entropy(x).sum(), CONCAVE, vector(2), [0.5, 2], -1.5 * LN2, [LN2 - 1, -LN2 - 1]],
  ['relativeEntropy', (x) => relativeEntropy(x.at(0), x.at(1)), CONVEX, vector(2), [4, 2], 4 * LN2, [LN2 + 1, -2]],
  [
    'relativeEntropy from data with a zero',
    (x) => relativeEntropy([0, 2], x).sum(),
    CONVEX,
    vector(2),
    [3, 1],
    2 * LN2,
    [0, -2],
  ],
  ['relativeEntropy to a scalar', (x) => relativeEntropy(x, 2).sum(), CONVEX, vector(2), [2, 1], -LN2, [1, 1 - LN2]],
  ['logistic', (x) => logistic(x).sum(), CONVEX, vector(2), [0, Math.log(3)], 3 * LN2, [0.5, 0.75]],
  ['an even power', (x) => power(x, 4).sum(), CONVEX, vector(2), [-1, 0.5], 17 / 16, [-4, 0.5]],
  ...[3, 1.5, 0.5, 0.2, -0.5, -2].map((p) => [
    `the power ${p}`,
    (x) => power(x, p).sum(),
    p > 0 && p < 1 ? CONCAVE : CONVEX,
    vector(2),
    [1, 1.5],
    1 + 1.5 ** p,
    [p, p * 1.5 ** (p - 1)],
  ]),
  ['logSumExp', logSumExp, CONVEX, vector(2), [0, Math.log(3)], 2 * LN2, [0.25, 0.75]],
  ['logDet', logDet, CONCAVE, symmetric(3), M, 2 * LN2, M_INVERSE],
  ['complex logDet', logDet, CONCAVE, hermitian, H, Math.log(3), spin(2 / 3, -1 / 3)],
  ['max', max, CONVEX, matrix(2, 2), rows('1 -5; 3 2'), 3, rows('0 0; 1 0')],
  ['min', min, CONCAVE, vector(3), [1, -5, 3], -5, [0, 1, 0]],
  ['3-norm', (x) => norm(x, 3), CONVEX, vector(3), [3, -4, 5], 6, scaled([9, -16, 25], 1 / 36)],
  [
    'complex 3-norm',
    (x) => norm(x, 3),
    CONVEX,
    complex(vector(3)),
    { re: [0, -4, 3], im: [3, 0, 4] },
    6,
    { re: scaled([0, -16, 15], 1 / 36), im: scaled([9, 0, 20], 1 / 36) },
  ],
  ['1-norm of a symmetric matrix', (X) => norm(X, 1), CONVEX, symmetric(2), rows('1 -2; -2 4'), 9, rows('1 -1; -1 1')],
  [
    'exp of a symmetric matrix',
    (X) => exp(X).sum(),
    CONVEX,
    symmetric(2),
    rows('0 1; 1 0'),
    2 + 2 * E,
    [
      [1, E],
      [E, 1],
    ],
  ],
  ['exp of a norm', (x) => exp(norm(x)), CONVEX, vector(2), [0.6, 0.8], E, [0.6 * E, 0.8 * E]],
  ['log of a minimum', (x) => log(min(x)), CONCAVE, vector(2), [2, 3], LN2, [0.5, 0]],
  ['the inverse of a root', (x) => power(power(x, 0.5), -1), CONVEX, (model) => model.scalar(), 4, 0.5, -1 / 16],
  ['the cube of a hinge', (x) => power(max(stack([x, 0])), 3), CONVEX, (model) => model.scalar(), 1, 1, 3],
  [
    'a norm of norms',
    (x) => norm(stack([norm(x.slice(0, 2), 1), abs(x.at(2)).plus(1)])),
    CONVEX,
    vector(3),
    [1, -2, 3],
    5,
    [0.6, -0.6, 0.8],
  ],
  ['the square of a concave negative', (x) => sumSquares(norm(x).times(-2)), CONVEX, vector(2), [3, 4], 100, [24, 32]],
  [
    'a mean of concave entries',
    (x) => geoMean(constant([5, 13]).minus(abs(x))),
    CONCAVE,
    vector(2),
    [1, -4],
    6,
    [-0.75, 1 / 3],
  ],
  [
    'convex less concave',
    (X) => lambdaMax(X).minus(lambdaMin(X)),
    CONVEX,
    symmetric(2),
    INDEFINITE,
    4,
    rows('0 1; 1 0'),
  ],
])('%s', (_, f, bend, declare, point, expected, gradient) => {
  const sense = bend === CONVEX ? 'minimize' : 'maximize';

  test('as the objective has its value, and its gradient as the dual', async () => {
    const model = new Model();
    const x = declare(model);
    const fixed = model.constrain(x, '==', point);
    model[sense](f(x));
    const { status, objective, value, dual } = await model.solve(TIGHT);
    expect(status).toBe('optimal');
    expect([objective, value(f(x))]).toEqual(near([expected, expected], 5));
    expect(value(f(point))).toBeCloseTo(expected, 11);
    expect(dual(fixed)).toEqual(near(gradient, 2));
  });

  test('scaled in a constraint has the dual 1 over its scale, and its true value when that is slack', async () => {
    const model = new Model();
    const [x, t] = [declare(model), model.scalar()];
    model.constrain(x, '==', point);
    const [active, slack] = [f(x), f(x)];
    const relation = bend === CONVEX ? '<=' : '>=';
    const tight = model.constrain(active.times(4), relation, t.times(4));
    const loose = model.constrain(slack, relation, expected + 50 * bend);
    model[sense](t);
    const { objective, value, dual } = await model.solve(TIGHT);
    expect([objective, value(slack), dual(tight), dual(loose)]).toEqual(near([expected, expected, 0.25, 0], 4));
  });
});

test('a lasso with orthonormal columns thresholds softly', async () => {
  const model = new Model();
  const x = model.vector(4);
  model.minimize(
    sumSquares(x.minus([3, -0.5, 0.2, -2]))
      .times(0.5)
      .plus(norm(x, 1)),
  );
  const { value, objective } = await model.solve(TIGHT);
  expect([value(x), objective]).toEqual(near([[2, 0, 0, -1], 4.145]));
});

test('the nuclear norm thresholds singular values', async () => {
  const model = new Model();
  const X = model.matrix(2, 3);
  model.minimize(sumSquares(X.minus(WIDE)).times(0.5).plus(nuclearNorm(X).times(3)));
  expect((await model.solve(TIGHT)).value(X)).toEqual(near(outer([1.2, 1.6], [1, 0, 0])));
});

test('nonnegative variables cut off a least-squares fit, and count as nonnegative in the rules', async () => {
  const model = new Model();
  const options = { nonnegative: true };
  const [t, x, X] = [model.scalar(options), model.vector(2, options), model.matrix(1, 2, options)];
  const free = model.scalar({ nonnegative: false });
  const all = stack([t, x, X.row(0), free]);
  model.minimize(sumSquares(all.minus([-1, 2, -3, -4, 5, -6])));
  const { value } = await model.solve(TIGHT);
  expect(value(all)).toEqual(near([0, 2, 0, 0, 5, -6]));
  expect(value(sumSquares(norm(x).plus(t)))).toBeCloseTo(4, 2);
  expect(() => sumSquares(norm(x).plus(free))).toThrow(/may be negative/);
});

test('a bound on absolute values holds entry by entry, with a dual for each', async () => {
  const model = new Model();
  const x = model.vector(3);
  const box = model.constrain(abs(x), '<=', [1, 2, 3]);
  model.maximize(x.dot([4, -5, 6]));
  const { value, dual } = await model.solve();
  expect([value(x), value(abs(x)), dual(box)]).toEqual(
    near([
      [1, -2, 3],
      [1, 2, 3],
      [4, 5, 6],
    ]),
  );
});

test.each([
  [1, 4],
  [2, 5],
  [Infinity, 7],
])('model.norm with p = %d has the dual norm for its dual', async (p, dualNorm) => {
  const model = new Model();
  const x = model.vector(2);
  const ball = model.norm(x, '<=', 2, p);
  model.maximize(x.dot([3, -4]));
  const { objective, dual } = await model.solve();
  expect([objective, dual(ball)]).toEqual(near([2 * dualNorm, dualNorm]));
});

test('values of random data agree with the semidefinite programs that bound them', async () => {
  const { normal } = seeded(7);
  const G = constant({ re: table(6, 4, normal), im: table(6, 4, normal) });
  const gram = G.adjoint().times(G);
  for (const [f, sense, data] of [
    [spectralNorm, 'minimize', G],
    [nuclearNorm, 'minimize', G.real()],
    [nuclearNorm, 'minimize', G],
    [lambdaMin, 'maximize', gram],
    [detRoot, 'maximize', gram],
  ]) {
    const model = new Model();
    const t = model.scalar();
    model.constrain(t, '==', 1);
    model[sense](f(data.times(t)));
    const { objective, value } = await model.solve(TIGHT);
    expect(objective).toBeCloseTo(value(f(data)), 6);
  }
});

test('a function that is made but not used changes nothing, and a mean is −∞ outside its domain', async () => {
  const model = new Model();
  const x = model.vector(2);
  model.constrain(x, '==', [-1, 2]);
  const mean = geoMean(x);
  model.maximize(mean);
  const outside = await model.solve();
  model.maximize(0);
  const { status, value } = await model.solve();
  expect([outside.status, status, value(mean), value(detRoot(diag(x)))]).toEqual([
    'infeasible',
    'optimal',
    -Infinity,
    -Infinity,
  ]);
  expect(value(stack([norm(x, 1), geoMean(x.plus(2))]))).toEqual(near([3, 2]));
});

test('functions nest deeper than calls may', async () => {
  const model = new Model();
  const t = model.scalar();
  model.constrain(t, '==', -1);
  const { value } = await model.solve();
  let nested = t;
  for (let k = 0; k < 5000; k++) nested = abs(nested).plus(1);
  expect(value(nested)).toBeCloseTo(5001, 3);
});

describe('a use that is not convex throws at that call, and names the function and the rule', () => {
  const model = new Model();
  const [t, x, X, K] = [model.scalar(), model.vector(2), model.symmetric(2), model.matrix(2, 2)];
  const [size, least] = [norm(x), lambdaMin(X)];
  test.each([
    [
      /maximize needs the objective to be concave.*norm\(\), which is convex.*only be minimized/,
      () => model.maximize(size),
    ],
    [/minimize needs the objective to be convex.*lambdaMin\(\), which is concave/, () => model.minimize(least)],
    [/a negative multiple of norm\(\), which is concave/, () => model.minimize(t.minus(size))],
    [/larger side to be concave.*norm\(\).*bounded from above/, () => model.constrain(size, '>=', 1)],
    [/smaller side to be convex.*detRoot\(\)/, () => model.constrain(detRoot(X), '<=', 1)],
    [/larger side to be concave.*abs\(\)/, () => model.constrain(x, '<=', abs(x))],
    [/"==" to be affine.*sumSquares\(\)/, () => model.constrain(sumSquares(x), '==', 1)],
    [/plus would add norm\(\), which is convex, to lambdaMin\(\), which is concave/, () => size.plus(least)],
    [/minus would add.*negative multiple of abs\(\)/, () => size.minus(abs(t))],
    [/dot would add abs\(\)/, () => abs(x).dot([1, -1])],
    [/times would add abs\(\)/, () => constant(rows('1 1; 1 -1')).times(abs(x))],
    [/sum would add/, () => sum([size, t, least])],
    [/abs got norm\(\).*may be negative.*convex and nonnegative/, () => abs(size.minus(1))],
    [/norm got lambdaMax\(\).*may be negative/, () => norm(lambdaMax(X))],
    [/sumSquares got geoMean\(\), which is concave.*may be positive/, () => sumSquares(geoMean(x))],
    [/geoMean got abs\(\).*must be concave or affine/, () => geoMean(abs(x))],
    [/lambdaMax needs an affine argument, but got abs\(\)/, () => lambdaMax(abs(X))],
    [/nuclearNorm needs an affine argument/, () => nuclearNorm(abs(K))],
    [/quadForm needs an affine argument/, () => quadForm(abs(x), identity(2))],
    [/lmi needs both sides to be affine.*norm\(\)/, () => model.lmi(blocks([[size]]), '<=', 1)],
    [/norm needs its bound to be concave.*abs\(\)/, () => model.norm(x, '<=', abs(t))],
    [/norm\(\), which is convex, and can only be scaled by data/, () => size.times(size)],
    [/norm\(\).*only multiply that by real numbers/, () => size.times(I)],
    [/quadForm needs P to be positive or negative semidefinite/, () => quadForm(x, INDEFINITE)],
    [/semidefinite/, () => quadForm(x, rows('0 1; 1 0'))],
    [/semidefinite/, () => quadForm(x, rows('1e12 0; 0 -1'))],
    [/quadForm needs x or P to be constant/, () => quadForm(x, X)],
    [/lambdaMax needs symmetric matrices.*model\.symmetric/, () => lambdaMax(K)],
    [/detRoot has no finite value.*positive semidefinite/, () => detRoot(INDEFINITE)],
  ])('%s', (message, mistake) => {
    expect(mistake).toThrow(LongstepError);
    expect(mistake).toThrow(message);
  });
});

test('bounds on norms and absolute values need no variables of their own', async () => {
  const model = new Model();
  const [centre, radius] = [model.vector(2), model.scalar()];
  const points = Array.from({ length: 30 }, (_, k) => (k < 2 ? [2 * k - 1, 0] : [Math.sin(k) / 2, Math.cos(k) / 2]));
  const inside = points.map((point) => model.constrain(norm(centre.minus(point)).times(2), '<=', radius.times(2)));
  model.constrain(abs(constant(points).times(centre)), '<=', 9);
  model.minimize(radius);
  expect(model.toProblem().b.length).toBe(3);
  const { objective, dual } = await model.solve();
  expect([objective, inside.slice(0, 3).map(dual)]).toEqual(near([1, [0.25, 0.25, 0]]));
});

test('one function can have several limits, and an entry of abs that is not used costs nothing', async () => {
  const model = new Model();
  const x = model.vector(40);
  const limits = model.constrain(abs(x).at(7), '<=', [3, 2]);
  model.maximize(x.at(7));
  expect(model.toProblem().blocks.filter(({ type }) => type === 'second-order')).toHaveLength(1);
  const { objective, dual } = await model.solve();
  expect([objective, dual(limits)]).toEqual(near([2, [0, 1]]));
});

test.each([1e4, 1e6, 1e8, 1e11])('least squares is solved with data of size %d', async (size) => {
  const model = new Model();
  const x = model.vector(3);
  const plane = model.constrain(x.dot([1, 2, 2]), '==', 9 * size);
  model.minimize(sumSquares(x));
  const { status, objective, value, dual } = await model.solve();
  expect(status).toBe('optimal');
  expect([objective / size ** 2, scaled(value(x), 1 / size), dual(plane) / size]).toEqual(near([9, [1, 2, 2], 2], 2));
});

test.each([1, 1e4])('squares in the objective do not hide a conflict at size %d', async (size) => {
  const model = new Model();
  const x = model.vector(2);
  const floor = model.constrain(x, '>=', 2 * size);
  const budget = model.constrain(x.sum(), '<=', 3.9 * size);
  model.minimize(sumSquares(x));
  const { status, dual } = await model.solve();
  expect(status).toBe('infeasible');
  expect(scaled(dual(floor), 1 / dual(budget))).toEqual(near([1, 1], 2));
});

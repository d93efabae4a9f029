// A model's data, objective and variables in other units: the status and the relative accuracy stay as they are.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { constant, detRoot, identity, Model, norm, quadForm, stack, sumSquares } from '../../src/model/index.js';
import { seeded } from '../support/random.js';
import { solveOnCpu } from '../support/solving.js';

const range = (n, f) => Array.from({ length: n }, (_, i) => f(i));
const times = (data, k) => data.map((item) => (item.map ? times(item, k) : item * k));
const dot = (p, q) => p.reduce((sum, value, i) => sum + value * q[i], 0);
const SAME = { data: 1, cost: 1, variable: 1 };

/** t ≥ ‖r‖², as CVXPY writes it. */
function writtenOut(r, model) {
  const t = model.scalar();
  model.norm(stack([constant(1).minus(t), r.times(2)]), '<=', t.plus(1));
  return t;
}

// Each model returns a point and a constraint, and the factors that its units put on the objective and on that one's dual.
const fitting =
  (loss, power, noise) =>
  ({ normal }, { data, cost, variable }) => {
    const [A, planted] = [range(20, () => range(4, normal)), noise ? [1, -1, 2, 0.5] : [1, 3, 2, 0.5]];
    const b = A.map((row) => dot(row, planted) + noise * normal());
    const model = new Model();
    const x = model.vector(4).times(1 / variable);
    const constraint = model.constrain(x, '>=', 0);
    model.minimize(loss(constant(times(A, data)).times(x).minus(times(b, data)), model).times(cost));
    return { model, point: x, constraint, ofValue: cost * data ** power, ofDual: cost * data ** power };
  };

function portfolio({ normal }, { data, cost, variable }) {
  const F = range(8, () => range(16, normal));
  const S = F.map((p) => F.map((q) => dot(p, q) / 16));
  const model = new Model();
  const w = model.vector(8, { nonnegative: true }).times(1 / variable);
  model.constrain(w.sum(), '==', 1);
  const constraint = model.constrain(w.dot(range(8, (i) => (data * i) / 8)), '>=', 0.7 * data);
  model.minimize(quadForm(w, times(S, data ** 2)).times(cost));
  return { model, point: w, constraint, ofValue: cost * data ** 2, ofDual: cost * data };
}

function determinant({ uniform }, { data, cost, variable }) {
  const [model, rho] = [new Model(), 0.1 + 0.6 * uniform()];
  const X = model.psd(6).times(1 / variable);
  const constraint = model.constrain(X.dot(range(6, (i) => range(6, (j) => data * rho ** Math.abs(i - j)))), '<=', 6);
  model.maximize(detRoot(X).times(cost));
  return { model, point: X.times(data), constraint, ofValue: cost / data, ofDual: cost / data };
}

function lyapunov({ uniform }, { data, cost, variable }) {
  const A = constant(range(4, (i) => range(4, (j) => data * (uniform() - (i === j ? 3 : 0.5)))));
  const model = new Model();
  const P = model.symmetric(4).times(1 / variable);
  const constraint = model.lmi(A.transpose().times(P).plus(P.times(A)), '<=', identity(4).times(-1));
  model.lmi(P, '>=', 0);
  model.minimize(P.trace().times(cost));
  return { model, point: P.times(data), constraint, ofValue: cost / data, ofDual: cost / data };
}

const MODELS = {
  'least squares': fitting((r) => sumSquares(r), 2, 0.3),
  'least squares in a second-order cone': fitting(writtenOut, 2, 0.3),
  'least norm': fitting((r) => norm(r), 1, 0.3),
  portfolio,
  determinant,
  lyapunov,
};

async function answerOf(build, seed, units) {
  const { model, point, constraint, ofValue, ofDual } = build(seeded(seed), units);
  const { status, message, objective, value, dual, result } = await model.solve({ backend: 'cpu', threads: 1 });
  expect(status, message).toBe('optimal');
  const duals = times([dual(constraint)].flat(2), 1 / ofDual);
  return { objective: objective / ofValue, point: [value(point)].flat(2), duals, iterations: result.iterations };
}

function distance(found, wanted) {
  return Math.hypot(...found.map((value, i) => value - wanted[i])) / Math.hypot(...wanted);
}

it.each(Object.keys(MODELS))('%s has one answer over sixteen decades', async (name) => {
  const examples = Object.keys(SAME).flatMap((which) => [-8, 8].map((power) => [1, which, power]));
  const inputs = [fc.nat(1000), fc.constantFrom(...Object.keys(SAME)), fc.integer({ min: -8, max: 8 })];
  const property = fc.asyncProperty(...inputs, async (seed, which, power) => {
    const wanted = await answerOf(MODELS[name], seed, SAME);
    const found = await answerOf(MODELS[name], seed, { ...SAME, [which]: 10 ** power });
    expect(distance([found.objective], [wanted.objective])).toBeLessThan(2e-6);
    // On a curved cone these are accurate to the square root of the gap.
    expect(distance(found.point, wanted.point)).toBeLessThan(1e-3);
    expect(distance(found.duals, wanted.duals)).toBeLessThan(2e-3);
  });
  await fc.assert(property, { seed: 18, numRuns: 12, examples, endOnFailure: true });
});

it.each([1e-8, 1e-4, 1, 100])('an exact fit to data of size %d is optimal in few iterations', async (data) => {
  const exact = fitting((r) => sumSquares(r), 2, 0);
  const { objective, point, iterations } = await answerOf(exact, 3, { ...SAME, data });
  expect(Math.abs(objective)).toBeLessThan(1e-7);
  expect(distance(point, [1, 3, 2, 0.5])).toBeLessThan(1e-4);
  expect(iterations).toBeLessThan(13);
});

it.each(Object.keys(MODELS))('%s as a plain problem keeps its digits in small units', async (name) => {
  const { objective: wanted } = await answerOf(MODELS[name], 2, SAME);
  for (const units of [{ cost: 1e-8 }, { data: 1e-5 }]) {
    const { model, ofValue } = MODELS[name](seeded(2), { ...SAME, ...units });
    const { status, message, objective } = await solveOnCpu(model.toProblem());
    expect(status, message).toBe('optimal');
    expect(distance([objective / ofValue], [wanted])).toBeLessThan(2e-6);
  }
});

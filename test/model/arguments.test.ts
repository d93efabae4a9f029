import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { LongstepError } from '../../src/index.js';
import {
  abs,
  blocks,
  constant,
  diag,
  geoMean,
  identity,
  kron,
  Model,
  norm,
  partialTrace,
  partialTranspose,
  stack,
  sum,
  sumSquares,
} from '../../src/model/index.js';
import { near, rows } from '../support/complex-matrices.js';

const A = rows('1 2; 3 4');

function watchWarnings() {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return warn;
}

describe('an argument that cannot work as meant throws or warns, and says what to write', () => {
  const model = new Model();
  const [t, x, X, H] = [model.scalar(), model.vector(2), model.matrix(2, 2), model.hermitian(4)];
  const sparse = { rows: 2, cols: 2, row: [0], col: [1], value: [1] };
  test.each([
    [/no option "PSD"; write \{ psd: true \}/, () => model.hermitian(2, { PSD: true })],
    [/model\.matrix\(2, 3\)/, () => model.vector([2, 3])],
    [/model\.matrix\(2, 3\)/, () => model.matrix(2)],
    [/repeat a vector/, () => X.minus(x)],
    [/first value and nothing else/, () => model.parameter(1, { nonneg: true })],
    [/write nuclearNorm/, () => norm(X, 'nuc')],
    [/write norm\(x, Infinity\)/, () => norm(x, 'inf')],
    [/X\.row\(i\)/, () => norm(X, 2, 0)],
    [/X\.row\(i\)/, () => sumSquares(X, 0)],
    [/repeat an entry/, () => geoMean(x, [1, 2])],
    [/detRoot/, () => geoMean(X)],
    [/the function norm\(x\) is an import/, () => model.norm(x)],
    [/needs two sides/, () => model.lmi(X)],
    [/write model\.lmi/, () => model.constrain(X, '>>', 0)],
    [/leave a margin/, () => model.constrain(x, '>', 0)],
    [/real expression.*model\.lmi/, () => model.constrain(H, '>=', 0)],
    [/Hermitian matrices.*adjoint/, () => model.lmi(H.times({ re: 1, im: 1 }), '>=', 0)],
    [/X\.sum\(axis\)/, () => sum(X, 0)],
    [/stack\(\[a, b\]\)/, () => stack(x, x)],
    [/blocks\(\[\[a, b\], \[c, d\]\]\)/, () => blocks([X, X])],
    [/kron\(a, kron\(b, c\)\)/, () => kron(A, A, X)],
    [/transpose\(\) first/, () => X.reshape(4, 1, 'F')],
    [/4 entries of a 2×2 matrix the shape 3×-1/, () => X.reshape(3, -1)],
    [/two ranges/, () => X.slice(0, 1)],
    [/no range from 1 up to 3/, () => x.slice(1, 3)],
    [/no row 2/, () => X.row(2)],
    [/multiply to 6/, () => partialTrace(H, [2, 3], 0)],
    [/subsystem from 0 to 1.*not 2/, () => partialTranspose(H, [2, 2], 2)],
    [/subsystem from 0 to 1.*not undefined/, () => partialTrace(H, [2, 2])],
    [/sumSquares\(x\)/, () => x.dot(x)],
    [/x\.at\(i\)/, () => t.plus(x[0])],
    [/leave an infinite bound out/, () => model.constrain(t, '<=', Infinity)],
    [/data\.cols is missing/, () => constant({ ...sparse, cols: undefined })],
    [/data\.col\[0\] must be an integer from 0 to 1/, () => constant({ ...sparse, col: [2] })],
    [/data\.imag is not a field/, () => constant({ ...sparse, imag: [1] })],
    [/re and im of one shape/, () => constant({ re: A, im: [1, 2] })],
    [/each a whole array/, () => constant([{ re: 1, im: 2 }])],
    [/re\.plus\(im\.times/, () => abs({ re: x, im: x })],
  ])('%s', (message, mistake) => {
    expect(mistake).toThrow(LongstepError);
    expect(mistake).toThrow(message);
  });

  test.each([
    [/no option "nonneg"; write \{ nonnegative: true \}/, () => model.vector(2, { nonneg: true })],
    [/no option "PSD"; write model\.psd/, () => model.matrix(2, 2, { PSD: true })],
    [/no integer variables/, () => model.scalar({ integer: true })],
    [/true or false, not 1/, () => model.scalar({ nonnegative: 1 })],
    [/not "symmetric"; write model\.symmetric/, () => model.matrix(2, 2, 'symmetric')],
    [/not 3; for several numbers, use model\.vector/, () => model.scalar(3)],
    [/not 3; for a matrix, use model\.matrix/, () => model.vector(2, 3)],
    [/symmetric takes one argument.*model\.psd/, () => model.symmetric(2, { psd: true })],
    [/psd takes one argument.*model\.constrain\(X, '>=', 0\)/, () => model.psd(2, { nonnegative: true })],
    [/is square/, () => model.psd(2, 3)],
    [/options go to model\.solve/, () => new Model({ tolerance: 1e-9 })],
    [/write norm\(x, Infinity\)/, () => model.norm(x, '<=', t, 'inf')],
    [/call of its own/, () => model.minimize(t, [model.constrain(t, '>=', 0)])],
    [/call of its own/, () => model.constrain(0, '<=', t, '<=', 1)],
    [/writeProblem/, () => model.toProblem('cbf')],
    [/no axis 2.*sum\(0\) adds up each column/, () => X.sum(2)],
    [/no axis an object/, () => X.sum({ axis: 0 })],
    [/no axis 1 in a vector/, () => x.sum(1)],
    [/X\.sum\(axis\)/, () => sum(A, 1)],
    [/sum\(\[a, b\]\)/, () => sum([t], [t])],
    [/side by side/, () => stack([x, x], 1)],
    [/another diagonal/, () => diag(x, 1)],
    [/another diagonal/, () => X.diagonal(1)],
    [/rectangle/, () => identity(2, 3)],
    [/\{ re, im \}/, () => constant(A, A)],
    [/sum\(\[a, b, c\]\)/, () => t.plus(t, t)],
    [/times\(b\)\.times\(c\)/, () => X.times(A, A)],
    [/X\.dot\(A\)/, () => X.trace(A)],
    [/partialTranspose/, () => H.transpose(1)],
    [/at takes 2 arguments/, () => X.at(0, 0, 0)],
  ])('%s is said once', (message, mistake) => {
    const warn = watchWarnings();
    mistake();
    mistake();
    expect(warn.mock.calls).toEqual([[expect.stringMatching(message)]]);
  });
});

test('the index and the array that map, reduce and Array.from add are not arguments', async () => {
  const warn = watchWarnings();
  const model = new Model();
  const { value } = await model.solve();
  const vectors = [
    [3, 4],
    [5, 12],
    [8, 15],
  ];
  const each = (f, list) => list.map(f).map(value);
  expect(each(constant, vectors)).toEqual(vectors);
  expect(Array.from(Array.from(vectors, constant), value)).toEqual(vectors);
  expect(each(norm, vectors)).toEqual(near([5, 13, 17], 12));
  expect(each(sum, vectors)).toEqual([7, 17, 23]);
  expect(Array.from(vectors, sum).map(value)).toEqual([7, 17, 23]);
  expect(each(stack, vectors)).toEqual(vectors);
  expect(each(diag, vectors)[1]).toEqual(rows('5 0; 0 12'));
  expect(each(identity, [1, 2])[1]).toEqual(rows('1 0; 0 1'));
  expect(each(blocks, [A, A])[1]).toEqual(A);
  expect(value([2, 3, 5].reduce(kron))).toBe(30);
  const variables = [
    ...[2, 3].map(model.vector, model),
    ...[2, 3].map(model.psd, model),
    ...['a', 'b'].map(model.scalar, model),
    ...Array.from({ length: 2 }, model.scalar, model),
    model.vector(2, 1),
    model.symmetric(2, 2),
  ];
  expect(variables.map(({ rows }) => rows)).toEqual([2, 3, 2, 3, 1, 1, 1, 1, 2, 2]);
  for (const f of [diag, stack, sum]) Array.from(vectors, f);
  for (const f of [identity, model.vector, model.symmetric, model.psd, model.hermitian])
    Array.from([4, 5, 6], f, model);
  expect(warn).not.toHaveBeenCalled();
});

test('a row times a column stays a vector of length 1, and stands for a scalar', async () => {
  const model = new Model();
  const [x, y] = [model.vector(2), model.vector(3)];
  const inner = x.transpose().times([1, 2]);
  model.constrain(x, '>=', 1);
  model.constrain(y, '==', inner);
  model.norm(x, '<=', inner);
  model.minimize(inner);
  const { value } = await model.solve();
  expect(inner.kind).toBe('vector');
  const found = [inner, y, y.minus(inner.plus(1)), identity(2).times(inner)].map(value);
  expect(found).toEqual(near([[3], [3, 3, 3], [-1, -1, -1], rows('3 0; 0 3')]));
  expect(() => constant(A).times(model.vector(1))).toThrow(/cannot multiply/);
});

test('verbose prints a line for each iteration, beside any listener', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  const model = new Model();
  model.minimize(norm(model.vector(2, { nonnegative: true }).plus([3, 4])));
  await model.solve({ verbose: false });
  expect(log).not.toHaveBeenCalled();
  let heard = 0;
  const { result } = await model.solve({ verbose: true, onIteration: () => heard++ });
  const [sizes, plan, heading, ...lines] = log.mock.calls.join('\n').split('\n');
  expect([sizes, plan]).toEqual([expect.stringMatching(/^\d+ constraints, /), 'plan: predictor-corrector']);
  expect(heading).toMatch(/^iter +objective/);
  expect([lines.length, heard]).toEqual([result.iterations, result.iterations]);
  expect(Number(lines.at(-1).trim().split(/ +/)[1])).toBeCloseTo(5, 4);
  await expect(model.solve({ verbos: true })).rejects.toThrow(/the options are .*verbose/);
  await expect(model.solve({ verbose: 1 })).rejects.toThrow(/true or false/);
});

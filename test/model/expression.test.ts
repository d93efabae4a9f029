import { describe, expect, test } from 'vitest';
import { LongstepError } from '../../src/index.js';
import { blocks, constant, diag, identity, Model, stack, sum } from '../../src/model/index.js';

const rows = (text) => text.split(';').map((row) => row.trim().split(' ').map(Number));
const rounded = (value) => (Array.isArray(value) ? value.map(rounded) : Math.round(value * 1e4) / 1e4 + 0);
const A = rows('1 2; 3 4');

test('every operation has the value that arithmetic gives', async () => {
  const model = new Model();
  const [t, x, S, K] = [model.scalar(), model.vector(2), model.symmetric(2), model.matrix(2, 3)];
  model.constrain(t, '==', 2);
  model.constrain(x, '==', [1, -1]);
  model.constrain(S, '==', rows('1 2; 2 5'));
  model.constrain(K, '==', rows('1 2 3; 4 5 6'));
  const { value } = await model.solve();
  const cases = [
    [t.times(3).minus(1), 5],
    [x.plus(t), [3, 1]],
    [t.minus(x), [1, 3]],
    [x.dot(new Float64Array([3, 4])), -1],
    [constant(A).times(x), [-1, -1]],
    [S.times([1, 1]), [3, 7]],
    [S.times(A), rows('7 10; 17 24')],
    [constant(A).transpose().times(S), rows('7 17; 10 24')],
    [t.times(A).plus(0), rows('2 4; 6 8')],
    [x.times([[1, 2]]), rows('1 2; -1 -2')],
    [K.transpose(), rows('1 4; 2 5; 3 6')],
    [stack([K.at(1, 0), x.at(1), K.sum(), S.trace(), S.dot(A), S.diagonal(), [7]]), [4, -1, 21, 6, 31, 1, 5, 7]],
    [sum([S, identity(2), diag(x)]), rows('3 2; 2 5')],
    [sum([]), 0],
    [
      blocks([
        [S, x],
        [x.transpose(), t],
      ]),
      rows('1 2 1; 2 5 -1; 1 -1 2'),
    ],
    [
      blocks([
        [0, S],
        [1, 0],
      ]),
      rows('0 1 2; 0 2 5; 1 0 0'),
    ],
  ];
  expect(cases.map(([expression]) => rounded(value(expression)))).toEqual(cases.map(([, expected]) => expected));
});

test('data is copied, so changing it later changes nothing', async () => {
  const model = new Model();
  const data = Float64Array.of(1, 2);
  const fixed = constant(data);
  data[0] = 9;
  expect((await model.solve()).value(fixed)).toEqual([1, 2]);
});

describe('a mistake is reported by the call that makes it', () => {
  const model = new Model();
  const [t, x, P] = [model.scalar(), model.vector(3), model.symmetric(2)];
  const stranger = new Model().scalar();
  test.each([
    [/plus needs equal shapes, but got a vector of length 3 and a 2×2 matrix/, () => x.plus(P)],
    [/a 2×2 matrix and a scalar; for t·I/, () => P.minus(t)],
    [/cannot multiply a 2×2 matrix by a vector of length 3/, () => constant(A).times(x)],
    [/use dot\(\)/, () => x.times([1, 2, 3])],
    [/not affine/, () => t.times(t)],
    [/dot needs equal shapes/, () => x.dot([1, 2])],
    [/no entry \(3\) in a vector of length 3/, () => x.at(3)],
    [/no entry \(1\) in a 2×2 matrix/, () => P.at(1)],
    [/trace needs a square matrix/, () => x.trace()],
    [/diag needs a vector/, () => diag(P)],
    [/stack needs scalars and vectors/, () => stack([t, P])],
    [/vector of length 3 at \[0\]\[1\].*2×1/, () => blocks([[P, x]])],
    [/blocks\[1\] has length 1/, () => blocks([[t, t], [t]])],
    [/data\[1\] has length 1/, () => constant([[1, 2], [3]])],
    [/data\[1\] must be a finite number, not NaN/, () => x.plus([1, Number.NaN, 2])],
    [/not undefined/, () => x.plus(undefined)],
    [
      /stack\(\) or blocks\(\)/,
      () =>
        model.lmi(
          [
            [t, 1],
            [1, t],
          ],
          '>=',
          0,
        ),
    ],
    [/operators/, () => t + 1],
    [/operators/, () => t <= 1],
    [/two different models/, () => t.plus(stranger)],
    [/another model/, () => model.constrain(stranger, '>=', 0)],
    [/another model/, () => model.minimize(stranger)],
    [/minimize needs a scalar/, () => model.minimize(x)],
    [/constrain needs equal shapes/, () => model.constrain(x, '==', [1, 2])],
    [/not "<"/, () => model.constrain(x, '<', 1)],
    [/entry \(0, 1\) differs from entry \(1, 0\)/, () => model.lmi(P.times(A), '<=', 0)],
    [/symmetric/, () => model.lmi(P.times(1e14), '>=', A)],
    [/for t·I/, () => model.lmi(P, '>=', 1)],
    [/lmi needs a square matrix/, () => model.lmi(x, '>=', 0)],
    [/norm needs "<="/, () => model.norm(x, '>=', 1)],
    [/scalar bound/, () => model.norm(x, '<=', x)],
    [/at least 1, not 0/, () => model.vector(0)],
    [/not 2.5/, () => identity(2.5)],
    [/memory/, () => model.psd(1e6)],
    [/memory/, () => identity(1e12)],
  ])('%s', (message, mistake) => {
    expect(mistake).toThrow(LongstepError);
    expect(mistake).toThrow(message);
  });
});

import { expect, it } from 'vitest';
import { Budget, Rational } from '../../src/linalg/exact/rational.js';
import { nullSpace, semidefiniteRange } from '../../src/linalg/exact/semidefinite.js';
import { seeded } from '../support/random.js';

const { of } = Rational;
const exact = (rows: number[][]) =>
  new Map(
    rows.map((row, i) => [i, new Map(row.flatMap((value, j) => (value === 0 ? [] : [[j, of(value)] as const])))]),
  );

it('holds every double, and rounds as f64 does', () => {
  const random = seeded(1);
  const draw = () => random.normal() * 10 ** (200 * random.uniform() - 100);
  for (const value of [0, 5e-324, -Number.MAX_VALUE, 2 ** 53 + 2, 0.1]) expect(of(value).toNumber()).toBe(value);
  for (let trial = 0; trial < 200; trial++) {
    const [p, q] = [draw(), draw()];
    expect(of(p).times(of(q)).toNumber() / (p * q)).toBeCloseTo(1, 14);
    expect(of(p).over(of(q)).toNumber() / (p / q)).toBeCloseTo(1, 14);
    expect(of(p).plus(of(q)).over(of(3)).times(of(3)).minus(of(q)).is(p)).toBe(true);
  }
  expect(
    of(0.1)
      .plus(of(0.2))
      .is(0.1 + 0.2),
  ).toBe(false);
});

it('finds the null space of a semidefinite matrix, and refuses any other', () => {
  const vectors = [
    [3, 5, 0, 7],
    [1, -2, 4, 0],
  ];
  const gram = vectors[0].map((_, i) => vectors[0].map((_, j) => vectors.reduce((sum, v) => sum + v[i] * v[j], 0)));
  const basis = [...nullSpace(semidefiniteRange(exact(gram), new Budget(1e3))).values()];
  expect(basis.length).toBe(2);
  for (const column of basis) {
    for (const v of vectors)
      expect([...column].reduce((sum, [i, x]) => sum.plus(x.times(of(v[i]))), of(0)).sign).toBe(0);
  }
  expect(semidefiniteRange(exact(gram), new Budget(3))).toBeNull();
  gram[1][1] -= 2 ** -48;
  expect(semidefiniteRange(exact(gram), new Budget(1e3))).toBeNull();
});

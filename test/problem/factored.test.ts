// Matrices given as { factors, weights }: what they mean, what is refused, and how they are written.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readProblem, writeProblem } from '../../src/index.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { applyConstraints, combineConstraints, constraintNorms } from '../../src/problem/operators.js';
import { expand, factoredProblem, randomFactors } from '../support/factored.js';
import { gaussian, maxDifference } from '../support/oracle.js';
import { apply, block, inner, psd, randomMatrix } from '../support/problems.js';
import { seeded } from '../support/random.js';
import { refusal } from '../support/solving.js';

const BLOCKS = [psd(7), block('hermitian', 5), block('nonnegative', 2)];
const alone = (own, item) => ({ blocks: [own], C: [null], A: [[item]], b: [1] });

it('has the operators and norms of the full matrices', () => {
  const kinds = fc.array(fc.oneof(fc.nat(9), fc.constantFrom('dense' as const, 'sparse' as const)), { minLength: 1 });
  const property = fc.property(kinds, fc.nat(1e6), (kinds, seed) => {
    const { full, factored } = factoredProblem(BLOCKS, kinds, seed);
    const packed = packProblem(factored);
    const [X, y] = [randomMatrix(BLOCKS, seeded(seed + 1)), gaussian(kinds.length, 1, seed)];
    expect(maxDifference(applyConstraints(packed, X), apply(full.A, X))).toBeLessThan(1e-11);
    const norms = full.A.map((a) => Math.sqrt(inner(a, a)));
    expect(maxDifference(constraintNorms(packed), norms)).toBeLessThan(1e-11);
    const wanted = combineConstraints(packProblem(full), y);
    for (const [k, sum] of combineConstraints(packed, y).entries())
      expect(maxDifference(sum, wanted[k])).toBeLessThan(1e-11);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

it('takes C as factors, weights of 1 where there are none, and real vectors in a Hermitian block', () => {
  const C = [{ factors: [[1, 2]] }, { factors: [[3, 0], { re: [1, 0], im: [0, 1] }], weights: [-1, 2] }];
  const { blocks } = packProblem({ blocks: [psd(2), block('hermitian', 2)], C, A: [], b: [] });
  expect(blocks.map(({ cost }) => [...cost])).toEqual([
    [1, 2, 4],
    [-7, 0, 2, 0, 2, 0],
  ]);
});

describe.each([psd(6), block('hermitian', 6)])('terms that cancel in a $type block', (own) => {
  const { factors } = randomFactors(own, 3, seeded(1));
  const nudge = (v, by) => (v.re ? { re: nudge(v.re, by), im: v.im } : v.map((value, i) => value + by * (i % 3)));
  const weights = [1, 2, 3, -1, -2, -3];

  it.each([1e-3, 1e-6, 1e-10])('keep the digits of their sum, at a distance of %d', (distance) => {
    const item = { factors: [...factors, ...factors.map((v) => nudge(v, distance))], weights };
    const full = [expand(own, item)];
    const packed = packProblem(alone(own, item));
    const X = randomMatrix([own], seeded(2));
    expect(Math.abs(constraintNorms(packed)[0] - Math.sqrt(inner(full, full)))).toBeLessThan(1e-12);
    expect(Math.abs(applyConstraints(packed, X)[0] - inner(full, X))).toBeLessThan(1e-12);
  });

  it('leave an empty constraint if they cancel exactly', () => {
    expect(
      packProblem(alone(own, { factors: [...factors, ...factors], weights })).blocks[0].rows.constraints.length,
    ).toBe(0);
  });
});

it.each(['sdpa', 'cbf'] as const)('are multiplied out in an %s file', async (format) => {
  const { full, factored } = factoredProblem(BLOCKS, [1, 'sparse', 3, 'dense', 0], 1);
  const [written, wanted] = await Promise.all(
    [factored, full].map(async (problem) => packProblem(await readProblem(writeProblem(problem, format)))),
  );
  const y = gaussian(wanted.b.length, 1, 1);
  const sums = combineConstraints(wanted, y);
  expect(written.b).toEqual(wanted.b);
  for (const [k, sum] of combineConstraints(written, y).entries())
    expect(maxDifference(sum, sums[k])).toBeLessThan(1e-12);
});

const HERMITIAN = block('hermitian', 2);

// biome-ignore format: one line a case
it.each([
  [psd(2), { factors: [1, 2] }, '.factors[0]', /must be a vector/],
  [psd(2), { factors: 3 }, '.factors', /array/],
  [psd(2), { weights: [1] }, '.factors', /array/],
  [psd(2), { factors: [[1, 2], [1, 2, 3]] }, '.factors[1]', /size of its block/],
  [psd(2), { factors: [[1, Number.NaN]] }, '.factors[0][1]', /finite/],
  [psd(2), { factors: [[1, '2']] }, '.factors[0][1]', /finite/],
  [psd(2), { factors: [null] }, '.factors[0]', /must be a vector/],
  [psd(2), { factors: [{ re: [1, 2], im: [0, 1] }] }, '.factors[0]', /complex, but its block is psd/],
  [psd(2), { factors: [[1, 2]], weights: [1, 2] }, '.weights', /one number a factor/],
  [psd(2), { factors: [[1, 2]], weights: [Number.POSITIVE_INFINITY] }, '.weights[0]', /finite/],
  [psd(2), { factors: [[1, 2]], weights: 2 }, '.weights', /array/],
  [psd(2), { factors: [[1, 2]], weight: [2] }, '.weight', /not a field/],
  [psd(2), { factors: [[1e200, 1]] }, '.factors', /too large/],
  [HERMITIAN, { factors: [{ re: [1, 2] }] }, '.factors[0].im', /array/],
  [HERMITIAN, { factors: [{ re: [1, 2], im: [1] }] }, '.factors[0].im', /size of its block/],
  [HERMITIAN, { factors: [{ re: [1, 2], imag: [1, 2] }] }, '.factors[0].imag', /not a field/],
  [block('nonnegative', 2), { factors: [[1, 2]] }, '.factors', /psd and hermitian blocks only/],
])('refuses in a block %o the item %j', async (own, item, field, message) => {
  const inA = await refusal(alone(own, item));
  expect(inA).toMatchObject({ code: 'invalid-problem', field: `A[0][0]${field}`, message: expect.stringMatching(message) });
  expect((await refusal({ blocks: [own], C: [item], A: [], b: [] })).field).toBe(`C[0]${field}`);
});

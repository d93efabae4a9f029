// Problems and options built in code: the forms that are taken, and the refusals.
import { describe, expect, it } from 'vitest';
import { plantedProblem } from '../../src/problem/planted.js';
import {
  asTriplets,
  block,
  EVERY_CONE,
  feasibleProblem,
  psd,
  rescaleVariables,
  triplets,
  withDependentRow,
} from '../support/problems.js';
import { seeded } from '../support/random.js';
import { plain } from '../support/reading.js';
import { METHODS, refusal, solveOnCpu } from '../support/solving.js';

describe.each([1, 0.3])('at density %d', (density) => {
  const { problem } = feasibleProblem([psd(9), ...EVERY_CONE], 4, 1, density);
  const { blocks } = problem;
  const rows = (part, n: number) => Array.from({ length: n }, (_, i) => [...part.subarray(i * n, i * n + n)]);
  const lower = (part, n: number) => rows(part, n).flatMap((row, i) => row.slice(0, i + 1));
  const matricesAs = (form) => (matrix) =>
    matrix.map((part, k) => {
      const { type, size } = blocks[k];
      if (type === 'hermitian') return { re: form(part, size), im: form(part.subarray(size * size), size) };
      return type === 'psd' ? form(part, size) : [...part];
    });
  const upperBackwards = (matrix) => {
    const { block, row, col, value, imag } = triplets(blocks, matrix);
    const entries = { block, row: col, col: row, value, imag: imag.map((v) => -v) };
    return Object.fromEntries(Object.entries(entries).map(([key, list]) => [key, list.toReversed()]));
  };
  const byBlock = (matrix) => matrix.map((part, k) => ({ ...triplets([blocks[k]], [part]), block: undefined }));

  it.each([
    { name: 'nested rows', form: matricesAs(rows) },
    { name: 'lower triangles', form: matricesAs(lower) },
    { name: 'triplets', form: (matrix) => triplets(blocks, matrix) },
    { name: 'unordered triplets of the upper triangle', form: upperBackwards },
    { name: 'triplets block by block', form: byBlock },
  ])('$name are the same problem, alone or mixed with full arrays', ({ form }) => {
    expect(plain({ ...problem, C: form(problem.C), A: problem.A.map(form) })).toEqual(plain(problem));
    for (const every of [2, 4]) {
      expect(plain({ ...problem, A: problem.A.map((a, i) => (i % every ? form(a) : a)) })).toEqual(plain(problem));
    }
  });
});

const GOOD = {
  blocks: [psd(2), block('nonnegative', 2), block('hermitian', 2)],
  C: [
    [1, 0, 1],
    [1, 1],
    [1, 0, 1],
  ],
  A: [[[1, 0, 1], null, null]],
  b: [1],
};
const inA = (k: number, data) => ({ A: [GOOD.A[0].with(k, data)] });
const START = { X: GOOD.C, y: [0], Z: GOOD.C };

it('takes asymmetry that rounding explains', () => {
  expect(plain({ ...GOOD, ...inA(0, [1, 0.3, 0.1 + 0.2, 1]) }).A[0][0][1]).toBeCloseTo(0.3, 15);
});

it.each([
  ['blocks', { blocks: undefined }, /must be an array/],
  ['blocks', { blocks: [] }, /at least one/],
  ['blocks[0]', { blocks: [2] }, /a type and a size/],
  ['blocks[0].type', { blocks: [{ type: 'copositive', size: 3 }] }, /one of psd/],
  ['blocks[0].size', { blocks: [{ type: 'exponential', size: 6 }] }, /must be 3, not 6/],
  ['blocks[0].alpha', { blocks: [{ type: 'exponential', size: 3, alpha: 0.5 }] }, /belongs to a power block/],
  ['blocks[0].alpha', { blocks: [{ type: 'power', size: 3 }] }, /strictly between 0 and 1/],
  ['blocks[0].alpha', { blocks: [{ type: 'power', size: 3, alpha: 1 }] }, /strictly between 0 and 1, not 1/],
  ['blocks[0].size', { blocks: [psd(-2)] }, /at least 1, not -2/],
  ['blocks[0].size', { blocks: [psd(1.5)] }, /integer/],
  ['blocks[0].size', { blocks: [block('rotated-second-order', 1)] }, /at least 2/],
  ['maximize', { maximize: true }, /always minimized/],
  ['tolerance', { tolerance: 1e-9 }, /separate argument/],
  ['problem', { toProblem() {} }, /is a model/],
  ['A[0][2].im', inA(2, { row: [1], col: [0], value: [1], im: [1] }), /fields are row, col, value, imag/],
  ['A[0][0].block', inA(0, { block: [1], row: [0], col: [0], value: [1] }), /not a field/],
  ['A', { A: null }, /must be an array/],
  ['b', { b: [1, 2] }, /length 2, but must have length 1/],
  ['b[0]', { b: ['1'] }, /finite number, not "1"/],
  ['b[0]', { b: Float64Array.of(Number.NaN) }, /not NaN/],
  ['C', { C: undefined }, /must be an array/],
  ['C', { C: [null] }, /one item a block/],
  ['A[0][0]', inA(0, undefined), /or null, not undefined/],
  ['A[0][0]', inA(0, [1, 2]), /order 2 takes 2 rows, 4 numbers, or the 3/],
  ['A[0][0]', inA(0, [1, 2, 3, 4]), /not symmetric: entry \(1, 0\) is 3, and entry \(0, 1\) is 2/],
  ['A[0][0]', inA(0, [1e-20, 2e-20, 0, 1e-20]), /not symmetric/],
  ['A[0][0][1]', inA(0, [[1, 0], [0]]), /length 1/],
  [
    'A[0][0][1][1]',
    inA(0, [
      [1, 0],
      [0, Number.POSITIVE_INFINITY],
    ]),
    /not Infinity/,
  ],
  ['A[0][0]', inA(0, { re: [1, 0, 1], im: [0, 1, 0] }), /is complex/],
  ['A[0][1]', inA(1, [1, 2, 3]), /length 3/],
  ['A[0][2]', inA(2, { re: [1, 0, 1], im: [0, 1, 1, 0] }), /not Hermitian/],
  ['A[0][2]', inA(2, { re: [1, 0, 1], im: [1, 0, 0] }), /not Hermitian/],
  ['A[0][2].im', inA(2, { re: [1, 0, 1] }), /must be an array/],
  ['A[0][0].row[0]', inA(0, { row: [2], col: [0], value: [1] }), /from 0 to 1, not 2/],
  ['A[0][0].col', inA(0, { row: [0], value: [1] }), /is missing/],
  ['A[0][0].col', inA(0, { row: [0], col: [0, 1], value: [1] }), /length 2/],
  ['A[0][0].value[0]', inA(0, { row: [0], col: [0], value: [null] }), /not null/],
  ['A[0][0].imag[0]', inA(0, { row: [1], col: [0], value: [1], imag: [1] }), /hermitian/],
  ['A[0][0]', inA(0, { row: [0, 1], col: [1, 0], value: [1, 1] }), /entry \(1, 0\) of block 0 twice/],
  ['A[0][1]', inA(1, { row: [1, 1], value: [1, 2] }), /entry 1 of block 1 twice/],
  ['A[0][1].col[0]', inA(1, { row: [0], col: [1], value: [1] }), /must equal its row/],
  ['A[0].block', { A: [{ row: [0], col: [0], value: [1] }] }, /must be an array/],
  ['A[0].block[0]', { A: [{ block: [3], row: [0], col: [0], value: [1] }] }, /from 0 to 2/],
  ['convention.sign', { convention: { form: 'dual', sign: 2, offset: 0 } }, /1 or -1/],
])('refuses a bad %s (%#)', async (field, change, cause) => {
  const error = await refusal({ ...GOOD, ...change });
  expect(error).toMatchObject({ code: 'invalid-problem', field, message: expect.stringMatching(cause) });
  expect(error.message.startsWith(`${field} `)).toBe(true);
});

it.each([
  ['A[0]', inA(0, [1e-200, 0, 1e-200])],
  ['A[0]', inA(0, [1e200, 0, 1])],
  ['b', { b: [Number.MAX_VALUE] }],
  ['b', { b: [1e-200] }],
  ['C', { C: [[1e-200, 0, 0], null, null] }],
  ['C', { C: [null, [1, 1e300], null] }],
])('refuses %s when its squares would overflow or vanish (%#)', async (field, change) => {
  expect(await refusal({ ...GOOD, ...change })).toMatchObject({ code: 'limit', field });
});

it.each([null, '2\n1\n2\n', [], Promise.resolve(GOOD)])('refuses what is no problem at all (%#)', async (problem) => {
  expect(await refusal(problem)).toMatchObject({ code: 'invalid-problem', field: 'problem' });
});

it.each([
  ['options', null],
  ['tolerence', { tolerence: 1e-6 }],
  ['backend', { backend: 'gpu' }],
  ['method', { method: 'newton' }],
  ['precision', { precision: 'f16' }],
  ['tolerance', { tolerance: 0 }],
  ['tolerance', { tolerance: '1e-6' }],
  ['tolerance', { tolerance: Number.NaN }],
  ['maxIterations', { maxIterations: 1.5 }],
  ['timeLimit', { timeLimit: -1 }],
  ['theta', { theta: 1 }],
  ['gamma', { theta: 0.1, gamma: 0.3 }],
  ['threads', { threads: 0 }],
  ['device', { device: {} }],
  ['onIteration', { onIteration: true }],
  ['signal', { signal: new AbortController() }],
  ['start', { start: 3 }],
  ['start.y', { start: { ...START, y: [] } }],
  ['start.X', { start: { ...START, X: undefined } }],
  ['start.Z[1][0]', { start: { ...START, Z: START.Z.with(1, [Number.NaN, 1]) } }],
])('refuses a bad option %s (%#)', async (field, options) => {
  const error = await refusal(GOOD, options);
  expect(error).toMatchObject({ code: 'invalid-option', field });
  expect(error.message.startsWith(`${field} `)).toBe(true);
});

it('takes an undefined option for its default', async () => {
  expect((await solveOnCpu(GOOD, { tolerance: undefined, start: undefined })).status).toBe('optimal');
});

describe('memory', () => {
  const none = { block: [], row: [], col: [], value: [] };
  const chain = (n: number) => {
    const row = Array.from({ length: n - 1 }, (_, i) => i + 1);
    return [{ row, col: row.map((i) => i - 1), value: row.map(() => 1) }];
  };
  /** Constraints that all meet in one block, so that the Schur matrix is dense. */
  const many = (m: number) => {
    const A = Array.from({ length: m }, (_, i) => [{ row: [i % 999], col: [Math.floor(i / 999)], value: [1] }]);
    return { blocks: [psd(999)], C: none, A, b: new Float64Array(m) };
  };

  it.each([
    { name: 'a block of order 900,000,000', problem: { blocks: [psd(9e8)], C: none, A: [], b: [] } },
    { name: 'a vector of 10¹⁵ entries', problem: { blocks: [block('nonnegative', 1e15)], C: none, A: [], b: [] } },
    {
      name: 'a block that fits only until it is solved',
      problem: { blocks: [psd(7000)], C: chain(7000), A: [], b: [] },
      method: 'long-step',
    },
    { name: 'a vector of 10⁸ entries', problem: { blocks: [block('nonnegative', 1e8)], C: none, A: [], b: [] } },
    { name: '40,000 constraints on one block', problem: many(40_000), method: 'long-step' },
  ])('refuses $name, with the need and the limit', async ({ problem, method }) => {
    const message = expect.stringMatching(/needs about [\d.]+ \w+ of memory, and the limit is 4 GiB/);
    expect(await refusal(problem, { method })).toMatchObject({ code: 'limit', message });
  });

  it('refuses more than a million constraints', async () => {
    const m = 1_000_001;
    const error = await refusal({ blocks: [psd(3)], C: none, A: new Array(m).fill(none), b: new Float64Array(m) });
    expect(error).toMatchObject({
      code: 'limit',
      message: `the problem has ${m} constraints, and the limit is 1000000`,
    });
  });
});

it.each(METHODS)(
  "leaves the caller's arrays as they were, and shares none with the result, under %s",
  async (method) => {
    const mixed = rescaleVariables(feasibleProblem([psd(9), ...EVERY_CONE], 12, 1).problem, seeded(1), 4);
    const dependent = withDependentRow(
      mixed,
      mixed.b.map((_, i) => i),
    );
    for (const problem of [dependent, asTriplets(mixed), plantedProblem(24, 90, 1).problem]) {
      const before = structuredClone(problem);
      const start = await solveOnCpu(problem, { method, maxIterations: 2 });
      const startBefore = structuredClone(start);
      const { X, y, Z } = await solveOnCpu(problem, { method, start, maxIterations: 2 });
      for (const part of [...X, y, ...Z]) part.fill(7);
      expect(problem).toEqual(before);
      expect(start).toEqual(startBefore);
    }
  },
);

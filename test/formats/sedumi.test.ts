import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readProblem } from '../../src/formats/read.js';
import { type Value, writeMat } from '../support/mat-writer.js';
import { expectReadOrRefused, inPieces, mutations, readPlain, refusalOf } from '../support/reading.js';

const transpose = (rows: number[][]) => rows[0].map((_, j) => rows.map((row) => row[j]));

const A = [
  [1, 0, 2, 0, 0, 0, 3, 4, 6, 0, 5],
  [0, -7, 0, 8, 9, 0, 0, 0, 1, 1, 0],
];
const c = [0, 1, 0, 0, 0, 2, 0, 1, 0, 0, 300];
const K = { struct: { s: 2, r: 3, q: 2, l: 1, f: 1 } };
const DATA = { A: { re: A }, b: [1, 2], c, K };
const EXPECTED = {
  blocks: ['free 1', 'nonnegative 1', 'second-order 2', 'rotated-second-order 3', 'psd 2'],
  C: [[0], [1], [0, 0], [0, 2, 0], [1, 0, 300]],
  A: [
    [[1], [0], [2, 0], [0, 0, 3], [4, 3, 5]],
    [[0], [-7], [0, 8], [9, 0, 0], [0, 1, 0]],
  ],
  b: [1, 2],
};

const VARIANTS: Record<string, Record<string, Value>> = {
  'dense A': DATA,
  'sparse A': { ...DATA, A: { re: A, sparse: true } },
  'dense At': { At: { re: transpose(A) }, b: [1, 2], c, K },
  'a transpose named A': { ...DATA, A: { re: transpose(A), sparse: true } },
  'both A and At': { ...DATA, At: { re: transpose(A), sparse: true } },
  'narrow number types': {
    A: { re: A, sparse: true, storage: 'int16' },
    b: { re: [[1], [2]], storage: 'uint8' },
    c: { re: transpose([c]), sparse: true, storage: 'uint16' },
    K,
  },
  'other variables and fields': {
    note: 'text',
    info: { struct: { iterations: 3 } },
    ...DATA,
    K: { struct: { ...K.struct, q: [0, 2], e: 0, xcomplex: [], more: { struct: { name: 'text' } } } },
  },
};

describe.each([
  { bigEndian: false, compress: false },
  { bigEndian: true, compress: false },
  { bigEndian: false, compress: true },
  { bigEndian: true, compress: true },
])('%o', (options) => {
  test.each(Object.entries(VARIANTS))('reads %s', async (_, variables) => {
    const file = writeMat(variables, options);
    for (const source of [file, gzipSync(file), inPieces(file, 5)]) expect(await readPlain(source)).toEqual(EXPECTED);
  });
});

test("keeps SeDuMi's convention", async () => {
  expect((await readProblem(writeMat(DATA))).convention).toEqual({ form: 'primal', sign: 1, offset: 0 });
});

test('takes an empty b and a scalar 0 as zeros, and c as a square matrix', async () => {
  const square = { A: [1, 0, 0, 1], K: { struct: { s: 2 } } };
  const cost = {
    re: [
      [1, 2],
      [2, 3],
    ],
  };
  expect(await readPlain(writeMat({ ...square, b: [], c: cost }))).toMatchObject({ b: [0], C: [[1, 2, 3]] });
  expect(await readPlain(writeMat({ ...square, b: 5, c: 0 }))).toMatchObject({ b: [5], C: [[0, 0, 0]] });
});

test('with no K all is nonnegative, and a square matrix is At', async () => {
  const file = writeMat({
    A: {
      re: [
        [1, 2],
        [3, 4],
      ],
    },
    b: [1, 1],
    c: [1, 1],
  });
  expect(await readPlain(file)).toMatchObject({ blocks: ['nonnegative 2'], A: [[[1, 3]], [[2, 4]]] });
});

describe('complex data', () => {
  // The constraint is x(2, 1) = 3 + 4i, and the cost is Re(conj(2i) x(2, 1)) = 2 Im x(2, 1).
  const cost = { re: [[0, 0, 0, 0]], im: [[0, 2, 0, 0]] };
  const data = { A: [0, 1, 0, 0], b: { re: [[3]], im: [[4]] }, c: cost };

  test.each([{ s: 2, scomplex: 1 }, { z: 2 }])('gives Hermitian blocks for %o', async (cones) => {
    expect(await readPlain(writeMat({ ...data, K: { struct: { ...cones, ycomplex: 1 } } }))).toEqual({
      blocks: ['hermitian 2'],
      C: [[0, 0, 0, 0, 1, 0]],
      A: [[[0, 0.5, 0, 0, 0, 0]], [[0, 0, 0, 0, 0.5, 0]]],
      b: [3, 4],
    });
  });

  test('splits a complex scalar, and conjugates between A and At', async () => {
    // Re((2 + 3i) x₂) = 2 Re x₂ − 3 Im x₂
    const rest = { b: 1, c: [1, 0], K: { struct: { q: 2, xcomplex: 2 } } };
    const expected = { blocks: ['second-order 3'], A: [[[0, 2, -3]]] };
    expect(await readPlain(writeMat({ A: { re: [[0, 2]], im: [[0, 3]] }, ...rest }))).toMatchObject(expected);
    expect(await readPlain(writeMat({ At: { re: [[0], [2]], im: [[0], [-3]] }, ...rest }))).toMatchObject(expected);
  });
});

const withCones = (fields: Record<string, Value>) => writeMat({ ...DATA, K: { struct: { ...K.struct, ...fields } } });
const version73 = Buffer.from(`${'MATLAB 7.3 MAT-file'.padEnd(124)}\0\x02IM`, 'latin1');
const corrupted = writeMat(DATA, { compress: true });
corrupted[corrupted.length - 1] ^= 1;

test.each([
  [/MAT 7\.3/, 'unsupported', version73],
  [/Octave's own format/, 'unsupported', Buffer.from('# Created by Octave 8.4.0\n# name: A\n# type: matrix\n')],
  [/MOSEK/, 'unsupported', writeMat({ c: [1], bardim: 3, bara: { struct: { val: 1 } } })],
  [/no matrix named A or At, only "data" \(a struct\)/, 'unsupported', writeMat({ data: { struct: DATA } })],
  [/K\.e declares exponential cones/, 'unsupported', withCones({ e: 1 })],
  [/K\.p declares power cones/, 'unsupported', withCones({ p: [0.5] })],
  [/K\.xcomplex holds 2/, 'unsupported', withCones({ xcomplex: 2 })],
  [/K\.scomplex holds 2, out of range/, 'invalid-file', withCones({ scomplex: 2 })],
  [/K\.l\(1\) must be a whole number/, 'invalid-file', withCones({ l: 1.5 })],
  [/c has 11 entries, but the cones in K have 12/, 'invalid-file', withCones({ l: 2 })],
  [/b has 3 entries, but A has 2/, 'invalid-file', writeMat({ ...DATA, b: [1, 2, 3] })],
  [/b\(1, 2\) is NaN/, 'invalid-file', writeMat({ ...DATA, b: [1, Number.NaN] })],
  [/b\(2\) is complex/, 'invalid-file', writeMat({ ...DATA, b: { re: [[1, 2]], im: [[0, 1]] } })],
  [/both A and At/, 'invalid-file', writeMat({ ...DATA, At: { re: transpose([A[1], A[0]]) } })],
  [/cut short/, 'invalid-file', writeMat(DATA).subarray(0, -12)],
  [/compressed data is damaged/, 'invalid-file', corrupted],
  [/needs .* the limit is/, 'limit', withCones({ s: 900_000_000 })],
  [/needs .* the limit is/, 'limit', writeMat({ ...DATA, A: { re: A, claims: [1e9, 1e9] } })],
])('refuses with %s', async (cause, code, file) => {
  expect(await refusalOf(file)).toMatchObject({ code, file: 'input', message: expect.stringMatching(cause) });
});

test('refuses variables without end', async () => {
  const file = writeMat({ other: 1 });
  async function* endless() {
    yield file;
    for (;;) yield file.subarray(128);
  }
  expect((await refusalOf(endless())).code).toBe('limit');
});

test('a mutated file is read or refused, and nothing else', async () => {
  const files = Object.values(VARIANTS).map((variables, k) => writeMat(variables, { bigEndian: k % 2 === 0 }));
  const bytes = fc.uint8Array({ minLength: 1, maxLength: 2 });
  await expectReadOrRefused(mutations([...files, writeMat(DATA, { compress: true })], bytes), 2500);
});

import { readFileSync } from 'node:fs';
import { constants, deflateRawSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readProblem } from '../../src/formats/read.js';
import { seeded } from '../support/random.js';
import { expectReadOrRefused, inPieces, mutations, plain, readPlain, refusalOf } from '../support/reading.js';

const HEADER = '2\n2\n2 -1\n1.5 4\n';
const ENTRIES = '0 1 1 2 -3\n1 1 1 1 0.25\n2 1 2 2 10\n0 2 1 1 -2\n1 2 1 1 -1\n';
const CLEAN = HEADER + ENTRIES;
const DENSE = `${HEADER}{ {{0, -3}, {-3, 0}} {-2} }\n{ {{0.25, 0},\n{0, 0}} {-1} }\n{ {{0, 0}, {0, 10}} {0} }\n`;
const EXPECTED = {
  blocks: ['psd 2', 'nonnegative 1'],
  C: [[0, 3, 0], [2]],
  A: [
    [[0.25, 0, 0], [-1]],
    [[0, 0, 10], [0]],
  ],
  b: [1.5, 4],
};

const utf16 = (text: string) => Buffer.from(text, 'utf16le');

describe('the same problem is read from', () => {
  test.each(
    Object.entries({
      'a clean file': CLEAN,
      'a dense file': DENSE,
      'a dense file with no braces': DENSE.replace(/[{},]/g, ''),
      'a dense file with one number a line': `${HEADER}${DENSE.slice(HEADER.length).replace(/[{},\s]+/g, '\n')}`,
      'a dense file with zeros below the diagonal': DENSE.replace('{-3, 0}', '{0, 0}'),
      CRLF: CLEAN.replaceAll('\n', '\r\n'),
      CR: CLEAN.replaceAll('\n', '\r'),
      'no final line end': CLEAN.trimEnd(),
      'a final Ctrl-Z': `${CLEAN}\x1a`,
      'blank lines and indentation': `\n\n${CLEAN.replaceAll('\n', ' \t\n\n  ')}`,
      'comments everywhere': `"title 1 2\n# more\n${CLEAN.replaceAll('\n', ' * note -5\n*** 7 8\n')}`,
      'a comment that starts like a section': `*INTEGER data only\n${CLEAN}`,
      labels: `2 = mDIM\n2=nBLOCK\n(2, -1) = 2 blocks\n{+1.5, +4} costs\n${ENTRIES}`,
      'wrapped sizes and costs': `2\n2\n2\n-1\n1.5\n4\n${ENTRIES}`,
      'entries with commas': HEADER + ENTRIES.replaceAll(' ', ','),
      'entries on one line': HEADER + ENTRIES.replaceAll('\n', ' '),
      'other spellings of numbers': CLEAN.replace('0.25', '.25')
        .replace('10', '1D+01')
        .replace('2 1 2 2', '2.0 1 2 +2'),
      'the lower triangle': CLEAN.replace('0 1 1 2', '0 1 2 1'),
      'explicit zeros': `${CLEAN}2 1 1 2 0\n`,
      'pasted spaces and minus signs': CLEAN.replace('0.25', '25e-2')
        .replace('-3', '-30e-1')
        .replaceAll('-', '\u2212')
        .replaceAll(' ', '\u00a0'),
      'a byte-order mark': `\ufeff${CLEAN}`,
      'UTF-16': utf16(`\ufeff"Kočvara\n${CLEAN}`),
      'UTF-16 with no mark': utf16(CLEAN),
      'big-endian UTF-16': utf16(`\ufeff${CLEAN}`).swap16(),
      'a code page': Buffer.from(`* café\n${CLEAN}`, 'latin1'),
      gzip: gzipSync(CLEAN),
      'gzipped UTF-16': gzipSync(utf16(`\ufeff${CLEAN}`)),
      'joined gzip files': Buffer.concat([gzipSync(HEADER), gzipSync(ENTRIES)]),
    }),
  )('%s', async (_, content) => {
    expect(await readPlain(content)).toEqual(EXPECTED);
    expect(await readPlain(inPieces(Buffer.from(content), 1))).toEqual(EXPECTED);
  });

  test('every kind of source', async () => {
    const blob = new Blob([CLEAN]);
    for (const source of [blob, blob.stream(), await blob.arrayBuffer()])
      expect(await readPlain(source)).toEqual(EXPECTED);
  });
});

test('an SDPA file keeps its own convention', async () => {
  expect((await readProblem(CLEAN)).convention).toEqual({ form: 'dual', sign: -1, offset: 0 });
});

test('a dense block of order 5 is not taken for entries', async () => {
  const identity = [0, 1, 2, 3, 4].map((i) => [0, 1, 2, 3, 4].map((j) => Number(i === j)).join(' '));
  const { C, A } = await readPlain(`1\n1\n5\n1\n${'1 1 1 1 1\n'.repeat(5)}${identity.join('\n')}\n`);
  expect(C).toEqual([new Array(15).fill(-1)]);
  expect(A).toEqual([[[1, 0, 1, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 1]]]);
});

describe('a full block among sparse ones', () => {
  const { normal, uniform } = seeded(2);
  const lines: string[] = [];
  const A = [1, 2, 3].map((k) => {
    lines.push(`${k} 2 ${k} ${k} ${k}`);
    const full = Array.from({ length: 12 }, (_, i) =>
      Array.from({ length: i + 1 }, (_, j) => {
        const value = uniform() < 0.9 ? normal() : 0;
        if (value !== 0) lines.push(`${k} 1 ${j + 1} ${i + 1} ${value}`);
        return value;
      }),
    );
    return [full.flat(), [1, 2, 3].map((i) => (i === k ? k : 0))];
  });
  const header = '3\n2\n12 -3\n1 2 3\n';

  test('becomes a packed triangle, in any order of entries', async () => {
    const orders = fc.shuffledSubarray(lines, { minLength: lines.length });
    const property = fc.asyncProperty(orders, async (order) => {
      const problem = await readProblem(header + order.join('\n'));
      expect(plain(problem).A).toEqual(A);
      expect(problem.A[2][0]).toEqual(Float64Array.from(A[2][0]));
    });
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });

  test('still refuses a repeat', async () => {
    const error = await refusalOf(`${header}${lines.join('\n')}\n${lines[5]}`);
    expect([error.line, error.message]).toEqual([lines.length + 5, expect.stringContaining('is repeated')]);
  });
});

describe('refusals name the file, the line and the cause', () => {
  const testCase = (name: string) => readFileSync(new URL(`../cases/${name}.dat-s`, import.meta.url), 'utf8');

  test.each([
    [testCase('duplicate-entry'), 9, /entry \(1, 1\) of block 1 of matrix 1 is repeated, first on line 7/],
    [testCase('fortran-overflow-stars'), 8, /Fortran prints asterisks/],
    [testCase('numpy-repr-in-cost'), 5, /NumPy/],
    [`${CLEAN}0 1 2 1 -3`, 10, /repeated, first on line 5.*one triangle/],
    [CLEAN.replace('0.25', '0,25'), 6, /has 6 numbers.*decimal mark/],
    [CLEAN.replace('1.5', '1,5'), 4, /expected 2 costs, found 3.*decimal mark/],
    [`${CLEAN}3 1 1 1 1`, 10, /matrix number is 3, out of range 0 to 2/],
    [`${CLEAN}1 3 1 1 1`, 10, /block number is 3/],
    [`${CLEAN}1 1 0 1 1`, 10, /row index in block 1 is 0.*counted from 1/],
    [`${CLEAN}1 1 1 3 1`, 10, /column index in block 1 is 3/],
    [`${CLEAN}1 1 1.5 2 1`, 10, /whole number/],
    ['1\n1\n-2\n1\n0 1 1 2 1\n', 5, /off-diagonal, but block 1 is diagonal/],
    [CLEAN.replace('0.25', 'NaN'), 6, /"NaN"; every number must be finite/],
    [CLEAN.replace('0.25', '1e999'), 6, /too large/],
    [CLEAN.replace('0.25', '1/4'), 6, /fraction/],
    [`${CLEAN}2 1 1`, 10, /incomplete or cut short/],
    [`${CLEAN}2 1 1 1 1e`, 10, /cut short/],
    [`${CLEAN}*INTEGER\n*1\n`, 10, /integer variables/],
    [`${CLEAN}*RANK1\n*1\n`, 10, /rank-one/],
    [CLEAN.replace('1.5 4', '1.5'), 4, /expected 2 costs, found 1/],
    [`6\n1\n2\n1\n0 1 1 2 -3\n`, 4, /expected 6 costs, found 1/],
    [CLEAN.replace('2 -1', '2 0'), 3, /size of block 2/],
    [`My problem\n${CLEAN}`, 1, /no SDPA, CBF or MAT file/],
    ['{"blocks":[{"type":"psd","size":2}],"b":[1]}', 1, /this is JSON/],
    [JSON.stringify([{ b: [1, 1, 2, 1] }], null, 2), 1, /this is JSON/],
    ['2\n2\n', 2, /ends before block size 1/],
    [DENSE.replace('{-3, 0}', '{-4, 0}'), 5, /not symmetric/],
    [DENSE.replace('{0} }', ''), 8, /calls for 15 numbers, but the file has only 14/],
    [`${DENSE}7`, 9, /has more/],
  ])('%#', async (text, line, cause) => {
    for (const end of ['\n', '\r\n', '\r']) {
      const error = await refusalOf(inPieces(Buffer.from(text.replaceAll('\n', end)), 3));
      expect(error).toMatchObject({ file: 'input', line, message: expect.stringMatching(cause) });
      expect(error.message).toContain(`input, line ${line}: `);
    }
  });

  test.each([
    ['', /empty/],
    ['problems/theta1.dat-s', /looks like a path/],
    [gzipSync(CLEAN).subarray(0, -9), /damaged or cut short/],
    [Buffer.from('PK\x03\x04\x14\0'), /zip file/],
    [{}, /expected the content of a file/],
    [undefined, /expected the content of a file/],
  ])('or what else the source is: %#', async (source, cause) => {
    expect((await refusalOf(source as string)).message).toMatch(cause);
  });

  test("and a source's own failure is passed on", async () => {
    async function* failing() {
      yield gzipSync(CLEAN.repeat(9), { level: 0 }).subarray(0, 150);
      throw new Error('connection lost');
    }
    await expect(readProblem(failing())).rejects.toThrow('connection lost');
  });
});

describe('limits', () => {
  test.each([
    '1\n1\n900000000\n1\n',
    '900000000\n1\n1\n',
    '1\n900000000\n',
    '9000\n1\n2000\n'.concat('1 '.repeat(9000), '\n0.5'),
  ])('an absurd header is refused with the need and the limit: %#', async (text) => {
    expect(await refusalOf(text)).toMatchObject({
      code: 'limit',
      message: expect.stringMatching(/needs .* the limit is/),
    });
  });

  test.each([
    ['blanks', ' ', 'limit'],
    ['blank lines', '\n', 'limit'],
    ['comments', '* more\n', 'limit'],
    ['digits', '1', 'limit'],
    ['one entry', '1 1 1 2 1\n', 'invalid-file'],
  ])('a gzip of %s without end is refused, and closed', async (_, text, code) => {
    const deflated = (part: string) => deflateRawSync(part, { finishFlush: constants.Z_FULL_FLUSH });
    const repeat = deflated(text.repeat(2 ** 18));
    let closed = false;
    async function* endless() {
      try {
        yield Buffer.concat([gzipSync('').subarray(0, 10), deflated(CLEAN)]);
        for (;;) yield repeat;
      } finally {
        closed = true;
      }
    }
    expect((await refusalOf(endless())).code).toBe(code);
    await expect.poll(() => closed).toBe(true);
  });
});

test('a mutated file is read or refused, and nothing else', async () => {
  const words = fc.constantFrom(
    '',
    ' ',
    '\n',
    '\r',
    '0',
    '1',
    '7',
    '-',
    '.',
    ',',
    'e',
    '*',
    '"',
    '{',
    '=',
    '1e308',
    '\0',
    '\u2212',
  );
  const insertions = fc.oneof(
    words.map((word) => Buffer.from(word)),
    fc.uint8Array({ maxLength: 2 }),
  );
  await expectReadOrRefused(
    mutations([Buffer.from(CLEAN), Buffer.from(DENSE), gzipSync(CLEAN), utf16(CLEAN)], insertions),
    4000,
  );
});

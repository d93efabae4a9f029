import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseDecimal } from '../../src/formats/io/decimal.js';
import { seeded } from '../support/random.js';

function parse(text: string) {
  const out = new Float64Array(1);
  const length = parseDecimal(Buffer.from(`${text}\n`), 0, out, 0);
  return { value: out[0], length };
}

test.each([
  ['.25', 0.25],
  ['+1.', 1],
  ['-0.3D+01', -3],
  ['1d2', 100],
  ['-0', -0],
  ['0e999', 0],
  ['1e999', Number.POSITIVE_INFINITY],
  ['4.9e-324', Number.MIN_VALUE],
  ['1.7976931348623157e308', Number.MAX_VALUE],
  ['9007199254740993', 2 ** 53],
  ['9007199254740993.0000000000000000000001', 2 ** 53 + 2],
  [`0.${'0'.repeat(400)}5e400`, 0.5],
])('reads %s', (text, value) => {
  expect(parse(text)).toEqual({ value, length: text.length });
});

test.each([
  ['.', 0],
  ['-', 0],
  ['e5', 0],
  ['1e', 1],
  ['1e+', 1],
  ['1.2.3', 3],
])('stops where %s is no longer a number', (text, length) => {
  expect(parse(text).length).toBe(length);
});

test('rounds as the language does, at any number of digits and any exponent', () => {
  const { below } = seeded(1);
  for (let trial = 0; trial < 200_000; trial++) {
    const digits = Array.from({ length: 1 + below(trial % 4 ? 20 : 64) }, () => below(10)).join('');
    const point = below(digits.length + 1);
    const text = `${digits.slice(0, point)}.${digits.slice(point)}e${trial % 2 ? below(60) - 30 : below(660) - 340}`;
    if (parse(text).value !== Number(text)) expect(parse(text).value, text).toBe(Number(text));
  }
});

test('decides ties, and their near misses', () => {
  const halfway = fc.tuple(fc.bigInt(2n ** 52n, 2n ** 53n - 1n), fc.integer({ min: 1, max: 40 }), fc.bigInt(-1n, 1n));
  const property = fc.property(halfway, ([mantissa, power, miss]) => {
    const text = `${(2n * mantissa + 1n) * 5n ** BigInt(power) + miss}e-${power}`;
    return parse(text).value === Number(text);
  });
  fc.assert(property, { seed: 1, numRuns: 20_000 });
});

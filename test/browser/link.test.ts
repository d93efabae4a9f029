// The copying of values between a page and its worker. Node has the same MessageChannel.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Link } from '../../src/engine/browser/link.js';
import { SLICE_WEIGHT } from '../../src/engine/browser/tokens.js';

async function cross(value) {
  const { port1, port2 } = new MessageChannel();
  const pieces = [];
  port2.addEventListener('message', ({ data }) => pieces.push(data));
  const [, copy] = await Promise.all([new Link(port1).send(value), new Link(port2).receive()]);
  port1.close();
  return { copy, pieces };
}

test('plain data arrives unchanged', async () => {
  const leaf = fc.oneof(
    fc.constantFrom(null, undefined, true, 1n),
    fc.double(),
    fc.string({ unit: 'binary' }),
    fc.array(fc.double()),
    fc.float64Array(),
    fc.int32Array(),
    fc.uint8Array(),
  );
  const { data } = fc.letrec((tie) => ({
    data: fc.oneof(
      { maxDepth: 4 },
      leaf,
      fc.array(tie('data')),
      fc.dictionary(fc.constantFrom('row', 'col', 'value', 'length'), tie('data')),
    ),
  }));
  const property = fc.asyncProperty(data, async (value) => {
    expect((await cross(value)).copy).toEqual(value);
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test('large values cross in bounded pieces, and stay whole at the source', async () => {
  const typed = Float64Array.from({ length: 1_000_003 }, (_, i) => i / 7);
  const value = { typed, plain: Array.from(typed.subarray(0, 200_001)), text: 'x😀'.repeat(1_000_000) };
  const { copy, pieces } = await cross(value);
  expect(Buffer.from(copy.typed.buffer).equals(Buffer.from(typed.buffer))).toBe(true);
  expect(copy.plain.join() === value.plain.join() && copy.text === value.text).toBe(true);
  expect(typed[1_000_002]).toBe(1_000_002 / 7);
  const size = ({ value }) => value?.byteLength ?? value?.length ?? 0;
  for (const { tokens } of pieces) {
    expect(tokens.reduce((sum, token) => sum + size(token), 0)).toBeLessThanOrEqual(2 * SLICE_WEIGHT);
  }
});

test('many small values are spread over pieces too', async () => {
  const { copy, pieces } = await cross(Array.from({ length: 20_000 }, (_, i) => ({ row: [i] })));
  expect(copy[19_999]).toEqual({ row: [19_999] });
  expect(Math.max(...pieces.map(({ tokens }) => tokens.length))).toBeLessThan(3000);
});

test('a view brings only its own bytes', async () => {
  const { copy } = await cross(new Float64Array(1000).fill(3).subarray(10, 12));
  expect([...copy, copy.buffer.byteLength]).toEqual([3, 3, 16]);
});

test('what postMessage refuses or drops still crosses', async () => {
  class Lazy {
    get b() {
      return [1, 2];
    }
  }
  const value = { call: () => 1, name: Symbol('a'), reactive: new Proxy([1, 2], {}), lazy: new Lazy(), self: null };
  value.self = value;
  const { copy } = await cross(value);
  expect([typeof copy.call, typeof copy.name, copy.reactive, copy.lazy]).toEqual([
    'function',
    'symbol',
    [1, 2],
    { b: [1, 2] },
  ]);
  expect(copy.self).toBe(copy);
});

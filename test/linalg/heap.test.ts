import { afterEach, expect, test, vi } from 'vitest';

const PAGE = 65_536;
const MIB = 2 ** 20;

/** Fresh modules, on a system that refuses a memory whose maximum is above `bytes`. */
async function grantingAtMost(bytes: number) {
  const { Memory } = WebAssembly;
  vi.spyOn(WebAssembly, 'Memory').mockImplementation(function refusing(descriptor) {
    if (descriptor.maximum * PAGE > bytes) throw new RangeError('Out of memory');
    return new Memory(descriptor);
  });
  vi.resetModules();
  return {
    ...(await import('../../src/index.js')),
    ...(await import('../../src/runtime/wasm/heap.js')),
    ...(await import('../../src/runtime/wasm/pool.js')),
  };
}

afterEach(() => vi.restoreAllMocks());

const trace = (size: number) => ({
  blocks: [{ type: 'psd', size }],
  C: { row: [0], col: [0], value: [1] },
  A: [{ row: [0], col: [0], value: [1] }],
  b: [3],
});

test('a system that refuses 4 GiB still solves, and refusals give its own limit', async () => {
  const { solve, Heap, heapLimit } = await grantingAtMost(300 * MIB);
  expect((await solve(trace(2))).objective).toBeCloseTo(3, 6);
  expect(heapLimit()).toBe(256 * MIB);
  const heap = new Heap();
  expect(heap.available).toBeLessThan(256 * MIB);
  heap.allocate(heap.available);
  expect(() => heap.allocate(MIB)).toThrow(/the limit is 256 MiB/);
});

test('a system that refuses every size gets a refusal that says so', async () => {
  const { solve } = await grantingAtMost(MIB);
  await expect(solve(trace(2))).rejects.toMatchObject({ code: 'limit', message: expect.stringMatching(/even 64 MiB/) });
});

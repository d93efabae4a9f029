import { expect, test } from 'vitest';
import { Scratch } from '../../src/cones/scratch.js';

const newScratch = () => new Scratch(() => ({ all: new Float64Array(1) }));

test('a vector is held across awaits, is lent to nobody else meanwhile, and is NaN afterwards', async () => {
  const scratch = newScratch();
  const held = scratch.lease(1, async ([{ all }]) => {
    all[0] = 1;
    await null;
    return { all, seen: all[0] };
  });
  scratch.lease(1, ([{ all }]) => all.fill(2));
  expect(() => scratch.lease(2, () => {})).toThrow('More than 2');
  const { all, seen } = await held;
  expect([seen, all[0]]).toEqual([1, Number.NaN]);
});

test('work that fails gives its vectors back', async () => {
  const scratch = newScratch();
  const fail = () => {
    throw new Error('stop');
  };
  expect(() => scratch.lease(2, fail)).toThrow('stop');
  await expect(scratch.lease(2, async () => fail())).rejects.toThrow('stop');
  expect(scratch.lease(2, (vectors) => new Set(vectors).size)).toBe(2);
});

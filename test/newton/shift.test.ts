import { expect, it } from 'vitest';
import { ShiftSearch } from '../../src/newton/shift.js';

/** Searches for the shift of a matrix whose smallest eigenvalue is `lowest`. */
const find = (search: ShiftSearch, lowest: number, largest: number) =>
  search.find(largest, async (shift) => lowest + shift > 0);

it('shifts an indefinite matrix just enough, and no further than allowed', async () => {
  const search = new ShiftSearch();
  expect((await find(search, -5e-10, 1e-8)) / 1e-9).toBeCloseTo(1);
  expect(await find(search, -5e-7, 1e-8)).toBe(null);
});

it.each([1e-8, 1e-2])('forgets the shift of a coarser rung, on one that allows %d', async (largest) => {
  const search = new ShiftSearch();
  expect(await find(search, -5e-8, 1e-6)).toBeGreaterThan(5e-8);
  expect(await find(search, 1e-9, largest)).toBe(0);
});

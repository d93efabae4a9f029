import { expect, it } from 'vitest';
import { SchurFactor } from '../../src/newton/factor.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import { copyInto } from '../support/workspace.js';

const ws = await Workspace.create();

/** Factors the 2 × 2 matrix with a unit diagonal whose smaller eigenvalue is `lowest`. */
function compute(factor: SchurFactor, lowest: number, largestShift: number) {
  const schur = copyInto(ws, Float64Array.of(1, 0, 1 - lowest, 1));
  return factor.compute(
    schur,
    () => new Float64Array(2),
    largestShift,
    async () => {},
  );
}

it('shifts an indefinite matrix just enough, and no further than allowed', async () => {
  const factor = new SchurFactor(ws, 2, ws.f64(4));
  expect(await compute(factor, -5e-10, 1e-8)).toBe(true);
  expect(factor.shift / 1e-9).toBeCloseTo(1);
  expect(await compute(factor, -5e-7, 1e-8)).toBe(false);
});

it.each([1e-8, 1e-2])('forgets the shift of a coarser rung, on one that allows %d', async (largestShift) => {
  const factor = new SchurFactor(ws, 2, ws.f64(4));
  expect(await compute(factor, -5e-8, 1e-6)).toBe(true);
  expect(await compute(factor, 1e-9, largestShift)).toBe(true);
  expect(factor.shift).toBe(0);
});

// The errors that statuses rest on.
import { expect, it } from 'vitest';
import { certificateError } from '../../src/methods/measure.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { dualRayErrors, primalRayErrors } from '../../src/problem/measures/certificate.js';
import { measure, worstError } from '../../src/problem/measures/dimacs.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import { dimacsErrors } from '../support/answers.js';
import { maxDifference } from '../support/oracle.js';
import {
  block,
  EVERY_CONE,
  feasibleProblem,
  inside,
  psd,
  randomMatrix,
  rescaleRows,
  times,
} from '../support/problems.js';
import { seeded } from '../support/random.js';

const ws = await Workspace.create();
const primalError = (problem, point) => primalRayErrors(ws, problem, point).error;
const dualError = (problem, point) => dualRayErrors(ws, problem, point).error;

it.each([psd(9), ...EVERY_CONE])('measures the six DIMACS errors on a $type block of size $size', (own) => {
  const random = seeded(1);
  for (const [margin, density] of [
    [1, 1],
    [-0.5, 1],
    [-2, 0.3],
  ]) {
    const { problem } = feasibleProblem([own], 3, 1, density);
    const [X, Z] = [inside([own], random, 'X', margin), inside([own], random, 'Z', margin)];
    if (own.type === 'free') Z[0][1] = margin;
    const point = { X, y: problem.b.map(random.normal), Z };
    expect(maxDifference(measure(ws, packProblem(problem), point).errors, dimacsErrors(problem, point))).toBeLessThan(
      1e-12,
    );
  }
});

it('counts NaN as the worst error, and a negative gap by its size', () => {
  expect(worstError([0, Number.NaN, 1])).toBe(Number.POSITIVE_INFINITY);
  expect(worstError([1, -3, 2])).toBe(3);
});

const vector = (...values: number[]) => Float64Array.from(values);
// x₀ − x₁ = 0 and x₂ = −1, with the cost −x₀: neither side is feasible.
const NEITHER = {
  blocks: [block('nonnegative', 3)],
  C: [vector(-1, 0, 0)],
  A: [[vector(1, -1, 0)], [vector(0, 0, 1)]],
  b: vector(0, -1),
};
const ray = (x: number[], y: number[], z: number[]) => ({ X: [vector(...x)], y: vector(...y), Z: [vector(...z)] });

it.each([
  { name: 'an exact certificate', point: ray([1, 1, 0], [0, -1], [0, 0, 1]), least: 0, most: 1e-15 },
  { name: 'a residual', point: ray([1, 1, 1e-3], [0, -1], [1e-3, 0, 1]), least: 9e-4, most: 2e-3 },
  { name: 'the wrong sign', point: ray([-1, -1, 0], [0, 1], [0, 0, -1]), least: Number.MAX_VALUE, most: Infinity },
  { name: 'zero', point: ray([0, 0, 0], [0, 0], [0, 0, 0]), least: Number.MAX_VALUE, most: Infinity },
  { name: 'NaN', point: ray([1, Number.NaN, 0], [0, -1], [Number.NaN, 0, 1]), least: Number.MAX_VALUE, most: Infinity },
])('judges $name on both sides, in any units', ({ point, least, most }) => {
  for (const [ofB, ofC] of [
    [1, 1],
    [1e9, 1e-9],
    [1e-9, 1e9],
  ]) {
    const problem = packProblem({ ...NEITHER, b: NEITHER.b.map((v) => ofB * v), C: times(ofC, NEITHER.C) });
    for (const errorOf of [primalError, dualError]) {
      expect(errorOf(problem, point)).toBeGreaterThanOrEqual(least);
      expect(errorOf(problem, point)).toBeLessThanOrEqual(most);
    }
  }
  const rescaled = dualError(packProblem(rescaleRows(NEITHER, seeded(1), 9)), point);
  expect(rescaled >= least && rescaled <= most).toBe(true);
});

it('rejects a ray that is outside the cone', () => {
  expect(primalError(packProblem(NEITHER), ray([], [1, -1], [-1, 1, 1]))).toBeGreaterThan(0.5);
  const unconstrained = packProblem({ ...NEITHER, A: [], b: [] });
  expect(dualError(unconstrained, ray([1, -1, 0], [], []))).toBeGreaterThan(0.5);
});

it('lets no choice of units make a certificate of a wrong ray', () => {
  // Tiny costs suggest units in which the constraint vanishes. It is x₃ = 1, which is feasible.
  const problem = { blocks: [block('nonnegative', 4)], C: [[1e-290, 1e-290, 1e-290, 1]], A: [[[0, 0, 0, 1]]], b: [1] };
  expect(certificateError(ws, packProblem(problem), 'primal', ray([], [1], [0, 0, 0, 0]))).toBeGreaterThan(0.5);
});

it.each([0.01, 0.03, 0.2])(
  'finds how far a matrix that is %d full, and may fall apart, is outside the cone',
  (density) => {
    const blocks = [psd(45)];
    const random = seeded(2);
    const { problem } = feasibleProblem(blocks, 1, 1);
    const point = {
      X: randomMatrix(blocks, random, density),
      y: Float64Array.of(0),
      Z: randomMatrix(blocks, random, density),
    };
    const { errors } = measure(ws, packProblem(problem), point);
    expect(Math.min(errors[1], errors[3])).toBeGreaterThan(0);
    expect(maxDifference(errors, dimacsErrors(problem, point))).toBeLessThan(1e-12);
  },
);

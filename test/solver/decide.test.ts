// The judge, from a table of evidence.
import { expect, it } from 'vitest';
import { STANDARD_CONVENTION } from '../../src/problem/convention.js';
import { decide } from '../../src/solver/verdict/decide.js';

const criteria = { convention: STANDARD_CONVENTION, tolerance: 1e-7 };

const point = (error: number, own = {}, value = 1) => ({
  kind: 'optimum',
  solution: {},
  error,
  primalValue: value,
  dualValue: value,
  valueError: error,
  ...own,
});
const ray = (grade: string, error = 1e-14, side = 'primal') => ({ kind: 'certificate', side, error, grade });
const f64 = (own) => ({ method: 'predictor-corrector', precision: 'f64', ending: 'no-progress', points: [], ...own });
const dd = (own) => f64({ precision: 'double-double', ...own });
const known = (value: number) => ({ value, error: 1e-12, source: 'somehow' });
const face = (value: number, isProven: boolean) => ({ ...known(value), isProven });

const [exact, near, far] = [point(1e-8), point(1e-5), point(1e-2)];
const indebted = point(1e-9, { inDebt: 'dual' });
const doubted = point(1e-9, { doubt: 'feasibility' });

it.each([
  ['small errors', [f64({ points: [exact] })], 'optimal'],
  ['errors just above the tolerance', [f64({ points: [point(1.01e-7)] })], 'near-optimal'],
  ['large errors', [f64({ points: [far] })], 'stalled'],
  ['errors that are not numbers', [f64({ points: [point(Number.NaN)] })], 'stalled'],
  ['small errors and a doubt', [f64({ points: [doubted] })], 'stalled'],
  ['a limit on the way', [f64({ points: [near], ending: 'time-limit' })], 'time-limit'],
  ['a limit at the optimum', [f64({ points: [exact], ending: 'iteration-limit' })], 'optimal'],
  ['a ray in y', [f64({ ray: ray('conclusive') })], 'primal-infeasible'],
  ['a ray in X', [f64({ ray: ray('likely', 1e-14, 'dual') })], 'dual-infeasible'],
  ['a point that rests on the last bits', [f64({ points: [point(1e-9, { isFragile: true })] })], 'stalled'],
  ['a point that may owe a margin', [f64({ points: [indebted] })], 'stalled'],
  ['one whose side is shown feasible', [f64({ points: [indebted] }), f64({ points: [], feasible: 'dual' })], 'optimal'],
  ['one whose other side is', [f64({ points: [indebted] }), f64({ points: [], feasible: 'primal' })], 'stalled'],
  ['a doubtful ray', [f64({ points: [far], ray: ray('doubtful') })], 'stalled'],
  ['a ray with a large error', [f64({ points: [far], ray: ray('conclusive', 1e-3) })], 'stalled'],
  ['a ray that higher precision refutes', [f64({ ray: ray('likely') }), dd({ points: [exact] })], 'optimal'],
  ['a ray that it does not find again', [f64({ ray: ray('likely') }), dd({ points: [far] })], 'stalled'],
  ['an optimum that a ray refutes', [f64({ points: [exact] }), dd({ ray: ray('conclusive') })], 'primal-infeasible'],
  ['one that a ray puts in doubt', [f64({ points: [exact] }), dd({ points: [far], ray: ray('doubtful') })], 'stalled'],
  ['a later attempt that does worse', [f64({ points: [near] }), dd({ points: [far] })], 'near-optimal'],
  ['a limit after a ray', [f64({ ray: ray('likely') }), dd({ points: [far], ending: 'aborted' })], 'primal-infeasible'],
  [
    'a limit after a near point',
    [f64({ points: [near] }), dd({ points: [far], ending: 'time-limit' })],
    'near-optimal',
  ],
  ['an abort after a near point', [f64({ points: [near] }), dd({ points: [far], ending: 'aborted' })], 'aborted'],
  ['a value and a point that has it', [dd({ points: [exact], value: known(1) })], 'optimal'],
  ['a value and no good point', [dd({ points: [far], value: known(1) })], 'optimal-value'],
  [
    'small errors at another value',
    [f64({ points: [exact] }), dd({ points: [far], value: known(2) })],
    'optimal-value',
  ],
  [
    'a doubted point at the value',
    [f64({ points: [doubted] }), dd({ points: [far], value: known(1) })],
    'optimal-value',
  ],
  ['a face that agrees', [f64({ face: face(1, false) }), f64({ points: [exact] })], 'optimal'],
  ['a face with another value', [f64({ points: [exact] }), f64({ face: face(2, false) })], 'stalled'],
  ['a face against a value', [f64({ face: face(2, false) }), dd({ points: [exact], value: known(1) })], 'stalled'],
  [
    'a proven face after an unproven one',
    [f64({ face: face(2, false) }), f64({ points: [exact], face: face(1, true), value: known(1) })],
    'optimal',
  ],
])('on %s', (_, evidence, status) => {
  const before = structuredClone(evidence);
  expect(decide(evidence, criteria).status).toBe(status);
  expect(evidence).toEqual(before);
});

it('gives the optimal point with the most accurate objective, and names the method that found it', () => {
  const sharp = point(9e-8, { valueError: 1e-9 });
  const verdict = decide([f64({ points: [sharp], method: 'long-step' }), dd({ points: [exact, doubted] })], criteria);
  expect(verdict.answer.solution).toBe(sharp.solution);
  expect(verdict.method).toBe('long-step');
});

it('speaks of a suspect ray only if the solve has stalled', () => {
  const suspect = ray('doubtful');
  expect(decide([f64({ points: [far], ray: suspect })], criteria).suspect).toBe(suspect);
  expect(decide([f64({ points: [near], ray: suspect })], criteria).suspect).toBeUndefined();
});

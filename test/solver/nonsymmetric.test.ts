import { expect, test } from 'vitest';
import { readProblem, readSolution, solve, writeProblem, writeSolution } from '../../src/index.js';
import { claimHolds, EXPONENTIAL, plantedOptimum, plantedRay, powerCone } from '../support/nonsymmetric.js';
import { asTriplets, block, EVERY_CONE, times } from '../support/problems.js';

const OPTIONS = { threads: 1, backend: 'cpu', method: 'predictor-corrector' } as const;
const repeat = (count: number, make) => Array.from({ length: count }, (_, k) => make(k));
const FAMILIES = {
  exponential: repeat(6, () => EXPONENTIAL),
  power: [0.5, 0.3, 0.9, 0.01, 0.999, 2 / 3].map(powerCone),
  mixed: [EXPONENTIAL, ...EVERY_CONE, powerCone(0.25), EXPONENTIAL],
};

test.each(Object.entries(FAMILIES))('planted optima and rays: %s', async (_, blocks) => {
  for (let seed = 1; seed <= 8; seed++) {
    const { problem, value } = plantedOptimum(blocks, 8, seed);
    const result = await solve(problem, OPTIONS);
    expect([seed, result.status, claimHolds(problem, result, 1e-6)]).toEqual([seed, 'optimal', true]);
    expect(Math.abs(result.objective - value)).toBeLessThan(1e-5 * (1 + Math.abs(value)));
    for (const side of ['primal', 'dual'] as const) {
      const infeasible = plantedRay(blocks, 7, seed, side);
      const proof = await solve(infeasible, OPTIONS);
      expect([seed, proof.status, claimHolds(infeasible, proof, 1e-8)]).toEqual([seed, `${side}-infeasible`, true]);
    }
  }
});

test.each([
  [1e-8, 1],
  [1, 1e8],
  [1e8, 1e-8],
  [1e-8, 1e-8],
])('the answer holds with b times %s and C times %s', async (ofB, ofC) => {
  const { problem, value } = plantedOptimum([...FAMILIES.exponential, ...FAMILIES.power], 15, 3);
  const scaled = { ...problem, b: problem.b.map((entry) => entry * ofB), C: times(ofC, problem.C) };
  const result = await solve(scaled, OPTIONS);
  expect(result.status).toBe('optimal');
  expect(result.objective / (ofB * ofC * value)).toBeCloseTo(1, 4);
});

test.each(Object.entries(FAMILIES))('ADMM finds planted optima and rays: %s', async (_, blocks) => {
  const options = { ...OPTIONS, method: 'admm' } as const;
  const { problem, value } = plantedOptimum(blocks, 8, 1);
  const result = await solve(problem, options);
  expect([result.status, result.method, claimHolds(problem, result, 1e-6)]).toEqual(['optimal', 'admm', true]);
  expect(result.objective).toBeCloseTo(value, 4);
  for (const side of ['primal', 'dual'] as const) {
    const infeasible = plantedRay(blocks, 7, 1, side);
    const proof = await solve(infeasible, options);
    expect([proof.status, claimHolds(infeasible, proof, 1e-8)]).toEqual([`${side}-infeasible`, true]);
  }
});

test('a tight tolerance is met in f64', async () => {
  const { problem } = plantedOptimum([...FAMILIES.exponential, ...FAMILIES.power], 15, 5);
  const result = await solve(problem, { ...OPTIONS, tolerance: 1e-11 });
  expect([result.status, claimHolds(problem, result, 1e-9)]).toEqual(['optimal', true]);
});

test('hundreds of cones take a sparse factor, with one that every constraint meets as its border', async () => {
  // The least of Σ xₖ + w with xₖ ≥ exp(t + sₖ), w ≥ exp(−t), and sₖ ≥ 0, stated as (D) in y = (t, w, s, x).
  const n = 300;
  const entries = (...list: number[][]) => ({
    block: list.map(([k]) => k),
    row: list.map(([, row]) => row),
    value: list.map(([, , value]) => value),
  });
  // Z = (e⁻¹ x, −t, −1) is in the dual cone if x ≥ exp(t). The last cone asks that Σ sₖ ≤ ln 2, which is idle.
  const A = [
    entries(...repeat(n, (k) => [k, 1, 1]), [n, 1, -1]),
    entries([n, 0, -1 / Math.E]),
    ...repeat(n, (k) => entries([k, 1, 1], [n + 1, 1, 1], [n + 2, k, -1])),
    ...repeat(n, (k) => entries([k, 0, -1 / Math.E])),
  ];
  const blocks = [...repeat(n + 2, () => EXPONENTIAL), block('nonnegative', n)];
  const C = entries(...repeat(n + 2, (k) => [k, 2, -1]), [n + 1, 0, 2 / Math.E]);
  const result = await solve({ blocks, C, A, b: [0, -1, ...repeat(n, () => 0), ...repeat(n, () => -1)] }, OPTIONS);
  expect(result.status).toBe('optimal');
  expect(result.objective).toBeCloseTo(-2 * Math.sqrt(n), 4);
});

test('a start near the answer saves iterations, and a solution file holds one', async () => {
  const { problem } = plantedOptimum([...FAMILIES.exponential, ...FAMILIES.power, block('psd', 3)], 15, 2);
  const first = await solve(problem, OPTIONS);
  const start = await readSolution(await new Response(writeSolution(first, problem)).text(), problem);
  expect(start.X).toEqual(first.X);
  const nearby = { ...problem, b: problem.b.map((value, i) => value * (1 + 1e-5 * Math.sin(i))) };
  const second = await solve(nearby, { ...OPTIONS, start });
  expect([second.status, claimHolds(nearby, second, 1e-6)]).toEqual(['optimal', true]);
  expect(second.iterations).toBeLessThan(0.7 * first.iterations);
});

/** The least x₀ with x₁ = 1 and x₂ = `power`. */
const exponentialOf = (power: number) => ({
  blocks: [EXPONENTIAL],
  C: [[1, 0, 0]],
  A: [[[0, 1, 0]], [[0, 0, 1]]],
  b: [1, power],
});

test.each([-30, -5, 0, 10, 18, 25, 30, 35, 40, 60, 200])('e to the %s is found, or given up', async (power) => {
  const { status, objective } = await solve(exponentialOf(power), OPTIONS);
  expect(status).toMatch(power <= 10 ? /^optimal$/ : /optimal|stalled/);
  if (status === 'optimal') expect(Math.abs(objective - Math.exp(power))).toBeLessThan(1e-5 * (1 + Math.exp(power)));
});

test('a logarithm that grows without end has no optimum, and no ray', async () => {
  const { status } = await solve({ blocks: [EXPONENTIAL], C: [[0, 0, -1]], A: [[[0, 1, 0]]], b: [1] }, OPTIONS);
  expect(status).toBe('stalled');
});

test.each([
  ['the largest √x', { blocks: [powerCone(0.5)], C: [[0, 0, -1]], A: [[[0, 1, 0]]], b: [1] }],
  ['an x with exp(x) ≤ 0', { blocks: [EXPONENTIAL], C: [[0, 0, -1]], A: [[[0, 1, 0]]], b: [0] }],
  ['an x with exp(x) ≤ −1e-6', { blocks: [EXPONENTIAL], C: [[-1e-6, 0, -1]], A: [[[0, 1, 0]]], b: [0] }],
])('a violation below the tolerance does not make up %s', async (_, problem) => {
  expect((await solve(problem, OPTIONS)).status).toMatch(/stalled|dual-infeasible/);
});

test('a ray on the flat face is a certificate', async () => {
  const { status } = await solve({ blocks: [EXPONENTIAL], C: [[0, 0, 1]], A: [[[0, 1, 0]]], b: [1] }, OPTIONS);
  expect(status).toBe('dual-infeasible');
});

test('what cannot take these cones says so', async () => {
  const problem = exponentialOf(1);
  await expect(solve(problem, { method: 'long-step' })).rejects.toThrow(/long-step cannot take exponential cones/);
  await expect(solve(problem, { precision: 'double-double' })).rejects.toThrow(/double-double cannot take exponential/);
  await expect(async () => new Response(writeProblem(problem, 'sdpa')).text()).rejects.toThrow(/SDPA file cannot hold/);
});

test.each(['primal', 'dual'] as const)('a CBF file of the %s form keeps the optimum', async (form) => {
  const { problem, value } = plantedOptimum([...FAMILIES.mixed, powerCone(0.7), powerCone(0.25)], 9, 4);
  const stated = { ...asTriplets(problem), convention: { form, sign: 1, offset: 0 } } as const;
  const text = await new Response(writeProblem(stated, 'cbf')).text();
  expect(text).toContain(form === 'primal' ? '\n@1:POW 3\n' : '\n@1:POW* 3\n');
  expect((await solve(await readProblem(text), OPTIONS)).objective).toBeCloseTo(value, 4);
});

test.each([
  [[1, 2, 3, 4], 1],
  [[1, 2, 3], 3],
  [[2, 5], 2],
  [[3], 2],
  [[1, 3], 1],
])('a CBF power cone with the weights %j and a tail of %s', async (weights, tail) => {
  // With the tail all ones, the least sum of the heads is √tail / Π wᵢ^wᵢ, and in the dual cone √tail.
  const total = weights.reduce((sum, weight) => sum + weight);
  const product = weights.reduce((own, weight) => own * (weight / total) ** (weight / total), 1);
  const [k, n] = [weights.length, weights.length + tail];
  for (const star of ['', '*']) {
    const head = `VER|3|POW${star}CONES|1 ${k}|${k}|${weights.join('|')}|OBJSENSE|MIN`;
    const cost = `OBJACOORD|${k}|${repeat(k, (i) => `${i} 1`).join('|')}`;
    const lines = (count: number, line) => `${count}|${repeat(count, line).join('|')}`;
    const files = [
      `VAR|${n} 1|@0:POW${star} ${n}|CON|${tail} 1|L= ${tail}|${cost}|ACOORD|${lines(tail, (i) => `${i} ${k + i} 1`)}|BCOORD|${lines(tail, (i) => `${i} -1`)}`,
      `VAR|${k} 1|F ${k}|CON|${n} 1|@0:POW${star} ${n}|${cost}|ACOORD|${lines(k, (i) => `${i} ${i} 1`)}|BCOORD|${lines(tail, (i) => `${k + i} 1`)}`,
    ];
    for (const body of files) {
      const result = await solve(await readProblem(`${head}|${body}|`.replaceAll('|', '\n')), OPTIONS);
      expect(result.objective).toBeCloseTo(Math.sqrt(tail) / (star ? 1 : product), 5);
    }
  }
});

test.each(Object.entries(FAMILIES))('its own result is a start that costs no status: %s', async (_, blocks) => {
  for (let seed = 1; seed <= 6; seed++) {
    const { problem } = plantedOptimum(blocks, 8, seed);
    const again = await solve(problem, { ...OPTIONS, start: await solve(problem, OPTIONS) });
    expect([seed, again.status, again.iterations <= 3]).toEqual([seed, 'optimal', true]);
    const unbounded = plantedRay(blocks, 7, seed, 'dual');
    const scaled = { ...unbounded, b: unbounded.b.map((entry) => 1e4 * entry), C: times(1e-8, unbounded.C) };
    const proof = await solve(scaled, { ...OPTIONS, start: await solve(scaled, OPTIONS) });
    expect([seed, proof.status]).toEqual([seed, 'dual-infeasible']);
  }
});

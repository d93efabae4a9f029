// Whole solves on the device, by each path through the backend.

import { afterEach, describe, expect, it, vi } from 'vitest';
import { plantedProblem } from '../../src/problem/planted.js';
import { VARIANTS } from '../../src/runtime/webgpu/shaders.js';
import { solveProblem } from '../../src/solver/solve.js';
import { useDevice } from '../support/device.js';
import { gaussian, product, tabulate, withSpectrum } from '../support/oracle.js';
import {
  block,
  dualInfeasibleProblem,
  EVERY_CONE,
  feasibleProblem,
  primalInfeasibleProblem,
  psd,
  unit,
} from '../support/problems.js';
import { expectEarned, expectValue, METHODS } from '../support/solving.js';

/** No option of a solve reaches the backend's settings, so they are slipped in on the way. */
const pinned = vi.hoisted(() => ({ settings: {} }));
vi.mock('../../src/backend/open.js', async (original) => {
  const { openBackend } = await original();
  return { openBackend: (ws, groups, options) => openBackend(ws, groups, { ...options, ...pinned }) };
});
afterEach(() => {
  pinned.settings = {};
});

const rig = useDevice();

/** Checks that it was the device that did the work. */
async function solveOnDevice(problem, options = {}) {
  const result = await solveProblem(problem, { backend: 'webgpu', device: rig.device, tolerance: 1e-8, ...options });
  expect(result).toMatchObject({ backend: 'webgpu', warnings: [] });
  expect(result.gpuShare).toBeGreaterThan(0.3);
  return result;
}

async function expectOptimum({ problem, optimum }, options = {}) {
  const result = await solveOnDevice(problem, options);
  expect(result.status, result.message).toBe('optimal');
  expectValue(result.objective, optimum, 1e-7);
  return result;
}

/** Its optimum is minus the Lovász number. It is stated in a random basis, which makes the data dense. */
function lovasz(n: number, isEdge: (i: number, j: number) => boolean) {
  const v = gaussian(n, 1, n);
  const mirror = tabulate(n, n, (i, j) => Number(i === j) - (2 * v[i] * v[j]) / Math.hypot(...v) ** 2);
  const turned = (entry) => [product(mirror, product(tabulate(n, n, entry), mirror, n), n)];
  const A = [unit([psd(n)])];
  for (let p = 0; p < n; p++) {
    for (let q = 0; q < p; q++) {
      if (isEdge(p, q)) A.push(turned((i, j) => Number(Math.max(i, j) === p && Math.min(i, j) === q)));
    }
  }
  return { blocks: [psd(n)], C: turned(() => -1), A, b: A.map((_, i) => Number(i === 0)) };
}

/** The Petersen graph joins the disjoint pairs out of five. */
const PAIRS = [3, 5, 6, 9, 10, 12, 17, 18, 20, 24];
/** The least eigenvalue of the pencil (SINGULAR − 3 METRIC, METRIC) is −3. */
const [METRIC, SINGULAR] = [1, 0].map((least) =>
  withSpectrum(
    tabulate(12, 1, (i) => least + i),
    9 * least,
  ),
);
const PENCIL = SINGULAR.map((value, at) => value - 3 * METRIC[at]);
const cycle = (n: number) => lovasz(n, (i, j) => [1, n - 1].includes(i - j));

const KNOWN = [
  { name: 'the Lovász number of C₁₁', problem: cycle(11), optimum: -11 / (1 + 1 / Math.cos(Math.PI / 11)) },
  {
    name: 'the Lovász number of the Petersen graph',
    problem: lovasz(10, (i, j) => (PAIRS[i] & PAIRS[j]) === 0),
    optimum: -4,
  },
  {
    name: 'an eigenvalue of a pencil',
    problem: { blocks: [psd(12)], C: [PENCIL], A: [[METRIC]], b: [1] },
    optimum: -3,
  },
  { name: 'a planted optimum', ...plantedProblem(14, 40, 2) },
];
const MIXED = [psd(11), ...EVERY_CONE, block('hermitian', 5)];

describe.each(METHODS)('%s', (method) => {
  it.each(KNOWN)('finds $name', async (known) => {
    await expectOptimum(known, { method });
  });

  it('finds the Lovász number of C₅, which is so small that the host keeps it', async () => {
    const result = await solveProblem(cycle(5), { backend: 'webgpu', device: rig.device, method, tolerance: 1e-8 });
    expect(result).toMatchObject({ status: 'optimal', backend: 'webgpu', gpuShare: 0 });
    expect(result.warnings).toEqual([expect.stringMatching(/GPU did no work.*of order 6/)]);
    expectValue(result.objective, -Math.sqrt(5), 1e-7);
  });

  it.each([
    ['optimal', feasibleProblem(MIXED, 40, 1).problem],
    ['primal-infeasible', primalInfeasibleProblem(MIXED, 30, 2)],
    ['dual-infeasible', dualInfeasibleProblem(MIXED, 30, 3)],
  ])('earns the status %s with every cone beside dense blocks', async (status, problem) => {
    expectEarned(problem, await solveOnDevice(problem, { method }), status, 1e-8);
  });
});

it('runs the long-step method as printed from a feasible start', async () => {
  const { problem, start } = feasibleProblem([psd(7), psd(4), block('nonnegative', 2)], 15, 1);
  const result = await solveOnDevice(problem, { method: 'long-step', start, theta: 0.15 });
  expectEarned(problem, result, 'optimal', 1e-8);
  for (const { primalResidual } of result.history) expect(primalResidual).toBeLessThan(1e-10);
});

describe('the split rung', () => {
  // Conjugate gradients would make up for any preconditioner if there were only a few constraints.
  const planted = plantedProblem(24, 150, 1);
  const tolerance = 1e-12;

  it('is needed: f32 alone fails', async () => {
    const { status } = await solveOnDevice(planted.problem, { precision: 'f32', tolerance });
    expect(['stalled', 'near-optimal']).toContain(status);
  });

  it.each(VARIANTS)('solves the same problem with the %s variant', async (variant) => {
    pinned.settings = { variant };
    await expectOptimum(planted, { precision: 'split', tolerance });
  });
});

// A row of the data takes 312 bytes.
it.each([
  ['cut into panels', { bufferBytes: 8 * 312 }],
  ['partly streamed', { budgetBytes: 32 * 312 }],
  ['wholly streamed', { budgetBytes: 0 }],
])('solves with data that is %s', async (_, settings) => {
  pinned.settings = settings;
  const { history } = await expectOptimum(plantedProblem(12, 21, 3), { tolerance: 1e-10 });
  expect(history.map(({ precision }) => precision)).toContain('split');
});

// What a solve decides about its device, and how it keeps within the device's memory.
import { expect, it } from 'vitest';
import { Calibration } from '../../src/backend/webgpu/calibration.js';
import { chooseVariant, defaultBudget, neededRate } from '../../src/backend/webgpu/choices.js';
import { plantedProblem } from '../../src/problem/planted.js';
import { solveProblem } from '../../src/solver/solve.js';
import { intercept, newDevice, trackBuffers, useDevice } from '../support/device.js';
import { expectValue } from '../support/solving.js';

const rig = useDevice();
const GIB = 2 ** 30;

it('asks more of a device the longer its read-backs take', () => {
  expect(neededRate(3e10, 1e10, 0)).toBe(3e10);
  expect(neededRate(3e10, 1e10, 0.1)).toBeCloseTo(1e11, -3);
  expect(neededRate(3e10, 1e10, 0.15)).toBe(Infinity);
});

it('budgets by the largest buffer that hardware grants', () => {
  const budgets = [0.25, 2, 1024].map((size) => defaultBudget({ maxBufferSize: size * GIB }, false) / GIB);
  expect(budgets).toEqual([2, 8, 16]);
  expect(defaultBudget({ maxBufferSize: 2 * GIB }, true)).toBe(2 * GIB);
});

it.each([
  [false, ['registers', 'tiled']],
  [true, ['registers']],
])('for a quick problem, with software %s, times %j and takes the fastest', async (software, variants) => {
  const calibration = new Calibration(rig.device, 'timed here', { waitSeconds: 0 });
  const rates = new Map();
  intercept(calibration, 'rate', async (rate, kind) => rates.set(kind, await rate(kind)).get(kind));
  const { variant } = await chooseVariant(calibration, { flops: 1, toBeat: 0, software });
  expect([...rates.keys()]).toEqual(variants);
  expect(rates.get(variant)).toBe(Math.max(...rates.values()));
});

it.each([
  ['the low slices', 'sum.bottom + low * y.low', 'sum.bottom'],
  ['the mixed slices', ' + low * y.high', ''],
  ['the lower carry', ' + (sum.bottom >> vec4u(12))', ''],
  ['the sign of the upper carry', '(middle >> vec4u(12))', 'vec4i(vec4u(middle) >> vec4u(12))'],
  ['the second run', 'run += RUN', 'run += 3 * RUN'],
])('does not trust a compiler that loses %s of the integer product', async (_, right, wrong) => {
  const device = await newDevice();
  intercept(device, 'createShaderModule', (create, { label, code }) =>
    create({ label, code: code.replace(right, wrong) }),
  );
  const calibration = new Calibration(device, 'miscompiled', { waitSeconds: 0 });
  await expect(calibration.rate('exact').finally(() => device.destroy())).rejects.toThrow('known product wrong');
});

// A and B take 336 kB each.
const { problem, optimum } = plantedProblem(28, 207, 1);

/** Solves, and gives `onCreate` the bytes that are held after each new buffer once the first factors are sent. */
async function solveWatched(options, onCreate) {
  const { live, stop } = trackBuffers(rig.device);
  intercept(rig.device, 'createBuffer', (create, descriptor) => {
    const buffer = create(descriptor);
    onCreate([...live].reduce((sum, { size }) => sum + size, 0));
    return buffer;
  });
  const result = await solveProblem(problem, { backend: 'webgpu', device: rig.device, ...options }).finally(stop);
  expect(result.status).toBe('optimal');
  expectValue(result.objective, optimum);
  return result;
}

it('holds no more than gpuMemory, and still does the work', async () => {
  let [unbounded, bounded] = [0, 0];
  await solveWatched({}, (held) => (unbounded = Math.max(unbounded, held)));
  const gpuMemory = 2 ** 20;
  const result = await solveWatched({ gpuMemory }, (held) => (bounded = Math.max(bounded, held)));
  expect(result).toMatchObject({ backend: 'webgpu', warnings: [] });
  expect(result.gpuShare).toBeGreaterThan(0.7);
  expect(unbounded).toBeGreaterThan(2 * gpuMemory);
  expect(bounded).toBeLessThanOrEqual(gpuMemory);
});

it('goes on with less after the device runs out of memory', async () => {
  let isArmed = false;
  const onIteration = () => {
    isArmed = true;
  };
  // 64 GiB, which is within WebGPU's limits and which the driver refuses outright.
  const exhaust = () => rig.device.createTexture({ size: [4096, 4096, 256], format: 'rgba32float', usage: 2 });
  const result = await solveWatched({ onIteration }, (held) => isArmed && held > 2 ** 21 && exhaust());
  expect(result).toMatchObject({ backend: 'webgpu', warnings: [expect.stringMatching(/ran out of memory.*went on/)] });
  expect(result.gpuShare).toBeGreaterThan(0.7);
});

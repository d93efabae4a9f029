// What a solve decides about its device, and how it keeps within the device's memory.
import { describe, expect, it } from 'vitest';
import { Calibration } from '../../src/backend/webgpu/calibration.js';
import { chooseVariant, defaultBudget } from '../../src/backend/webgpu/choices.js';
import { ForecastCheck, forecast } from '../../src/backend/webgpu/forecast.js';
import { plantedProblem } from '../../src/problem/planted.js';
import { solveProblem } from '../../src/solver/solve.js';
import { intercept, newDevice, trackBuffers, useDevice } from '../support/device.js';
import { expectValue } from '../support/solving.js';

const rig = useDevice();
const GIB = 2 ** 30;

describe('the forecast', () => {
  const order = 6000;
  const forecastFor = (load, { isCompiled = true, holdsFactor = true, ...context } = {}) => {
    const placement = { load: { groups: [], order, flops: order ** 3 / 3, ...load }, holdsFactor, scratchBytes: GIB };
    return forecast({ ...placement, context: { rate: 1e12, latency: 0, ...context } }, 1e11, isCompiled);
  };
  const plain = forecastFor({});

  it("takes the factor to run below the Gram sum's rate, and counts its download, the waits and the start", () => {
    expect(plain.device).toBeGreaterThan((2 * order ** 3) / 3 / 1e12);
    expect(forecastFor({}, { rate: Infinity }).device).toBeGreaterThan((2 * order ** 2) / 1e9);
    expect(forecastFor({}, { latency: 0.1 }).device - plain.device).toBeCloseTo(0.7);
    expect(forecastFor({}, { isCompiled: false }).device).toBeGreaterThan(plain.device);
  });

  it('leaves out work that would stay on the host', () => {
    const summands = [{ kind: 'no twin has this', flops: 1e12 }];
    expect(forecastFor({ summands, flops: order ** 3 / 3 + 1e12 }).host).toBeCloseTo(plain.host);
    expect(forecastFor({}, { holdsFactor: false }).host).toBe(0);
  });

  it('counts as refuted after two slow iterations in a row, the first aside', () => {
    const check = new ForecastCheck(1);
    const verdicts = [9, 3, 0.5, 3, 4].map((seconds) => check.add(seconds) ?? check.endIteration());
    expect(verdicts).toEqual([undefined, undefined, undefined, undefined, 4]);
  });
});

it('budgets no more than 2 GiB, whatever buffers the device grants', () => {
  const budgets = [0.25, 2, 4].map((size) => defaultBudget({ maxBufferSize: size * GIB }, false) / GIB);
  expect(budgets).toEqual([1, 2, 2]);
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

// Whole solves on the device.
import { describe, expect, it } from 'vitest';
import { plantedProblem } from '../../src/problem/planted.js';
import { solveProblem } from '../../src/solver/solve.js';
import { newDevice, trackBuffers, useDevice } from '../support/device.js';
import { FAULTS } from '../support/faults.js';

const rig = useDevice();
const small = plantedProblem(14, 40, 2);
const onDevice = (options = {}) =>
  solveProblem(small.problem, { backend: 'webgpu', device: rig.device, tolerance: 1e-8, ...options });

function expectOptimum(result, { optimum }) {
  expect(result.status).toBe('optimal');
  expect(Math.abs(result.objective - optimum)).toBeLessThan(1e-6 * (1 + Math.abs(optimum)));
}

it('reaches 1e-8 on a device of its own, in about the iterations of the CPU backend', async () => {
  const planted = plantedProblem(50, 240, 1);
  const cpu = await solveProblem(planted.problem, { backend: 'cpu', tolerance: 1e-8 });
  const gpu = await solveProblem(planted.problem, { backend: 'webgpu', tolerance: 1e-8 });
  expectOptimum(cpu, planted);
  expectOptimum(gpu, planted);
  expect(gpu).toMatchObject({ backend: 'webgpu', warnings: [] });
  expect(gpu.gpuShare).toBeGreaterThanOrEqual(0.8);
  expect(Math.abs(gpu.iterations - cpu.iterations)).toBeLessThanOrEqual(2);
});

it('needs the split rung: f32 alone fails where it succeeds', async () => {
  const [f32, split] = [
    await onDevice({ precision: 'f32', tolerance: 1e-10 }),
    await onDevice({ precision: 'split', tolerance: 1e-10 }),
  ];
  expect(f32.status).not.toBe('optimal');
  expectOptimum(split, small);
  for (const result of [f32, split]) expect(result).toMatchObject({ backend: 'webgpu', warnings: [] });
});

it('gives concurrent solves on one device the answers that they get alone', async () => {
  const problems = [3, 4, 5].map((seed) => plantedProblem(10 + seed, 30, seed));
  const results = await Promise.all(problems.map(({ problem }) => solveProblem(problem, { device: rig.device })));
  for (const [k, result] of results.entries()) {
    expectOptimum(result, problems[k]);
    expect(result).toMatchObject({ backend: 'webgpu', warnings: [] });
  }
});

it('frees its buffers when it is aborted', async () => {
  const controller = new AbortController();
  const { live, stop } = trackBuffers(rig.device);
  const result = await onDevice({ signal: controller.signal, onIteration: () => controller.abort() }).finally(stop);
  expect(result).toMatchObject({ status: 'aborted', backend: 'webgpu', warnings: [] });
  expect(live.size).toBe(0);
});

describe.each(FAULTS)('$name in the middle of a solve', ({ name, start, cause }) => {
  it('leaves the right answer and a warning', async () => {
    const device = name === 'a lost device' ? await newDevice() : rig.device;
    let stop = () => {};
    const onIteration = ({ iteration }) => {
      if (iteration === 3) stop = start(device);
    };
    const result = await onDevice({ device, onIteration }).finally(() => stop());
    expectOptimum(result, small);
    expect(result).toMatchObject({
      backend: 'cpu',
      adapter: expect.any(String),
      warnings: [expect.stringMatching(cause)],
    });
    expect(result.gpuShare).toBeGreaterThan(0.1);
    expect(result.gpuShare).toBeLessThan(0.7);
  });
});

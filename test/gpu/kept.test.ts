// The device that longstep opens serves one solve after another.
import { expect, it, vi } from 'vitest';
import { plantedProblem } from '../../src/problem/planted.js';
import { findAdapter } from '../../src/runtime/webgpu/devices.js';
import { leaseDevice } from '../../src/runtime/webgpu/kept.js';
import { solveProblem } from '../../src/solver/solve.js';
import { intercept, trackBuffers } from '../support/device.js';

const { problem } = plantedProblem(8, 20, 1);
const solve = () => solveProblem(problem, { backend: 'webgpu', threads: 1, maxIterations: 2 });
const lease = async () => leaseDevice(await findAdapter(true));

it('a second solve compiles no pipeline, and leaves no buffer', async () => {
  const { device, release } = await lease();
  release(false);
  const compiled = vi.fn();
  intercept(device, 'createComputePipeline', (create, descriptor) => compiled() ?? create(descriptor));
  const { live } = trackBuffers(device);
  await solve();
  expect(compiled).toHaveBeenCalled();
  compiled.mockClear();
  const second = await solve();
  expect(second).toMatchObject({ backend: 'webgpu', warnings: [] });
  expect(second.gpuShare).toBeGreaterThan(0.5);
  expect(compiled).not.toHaveBeenCalled();
  expect(live.size).toBe(0);
});

it('a suspect device is replaced at once, and destroyed when its last holder lets go', async () => {
  const [first, second] = await Promise.all([lease(), lease()]);
  expect(first.device === second.device).toBe(true);
  const destroyed = vi.fn();
  intercept(first.device, 'destroy', (destroy) => destroyed(destroy()));
  first.release(true);
  const third = await lease();
  third.release(false);
  expect(third.device === first.device).toBe(false);
  expect(destroyed).not.toHaveBeenCalled();
  second.release(false);
  expect(destroyed).toHaveBeenCalledOnce();
});

it('a device that was lost between solves is replaced', async () => {
  const first = await lease();
  first.release(false);
  first.device.destroy();
  await first.device.lost;
  const second = await lease();
  second.release(false);
  expect(second.device === first.device).toBe(false);
});

// The partial Schur matrix on the device.
import { afterEach, expect, it, vi } from 'vitest';
import { plantedProblem } from '../../src/problem/planted.js';
import { VARIANTS } from '../../src/runtime/webgpu/shaders.js';
import { solveProblem } from '../../src/solver/solve.js';
import { expectPartial, randomGroup } from '../support/dense-group.js';
import { useDevice } from '../support/device.js';
import { skipShader } from '../support/faults.js';
import { cheapSteps } from '../support/partial.js';
import { expectValue } from '../support/solving.js';

const rig = useDevice();
afterEach(() => vi.restoreAllMocks());

it.each(VARIANTS)('forms the kept terms with the %s variant, between full matrices', async (variant) => {
  const group = randomGroup([65], 33);
  const { schur, report } = await rig.open(group, { variant });
  await expectPartial(rig.ws, schur, group, 16, 1e-5);
  await rig.expectAssembly(schur, group, 'f32');
  await expectPartial(rig.ws, schur, group, 8, 1e-5);
  expect(report).toMatchObject({ backend: 'webgpu', warnings: [] });
});

it.each([0, 90_000])('forms them in several panels, with %i bytes to keep them in', async (budgetBytes) => {
  const group = randomGroup([33], 22);
  const { schur, report } = await rig.open(group, { budgetBytes });
  await expectPartial(rig.ws, schur, group, 8, 1e-5);
  expect(report).toMatchObject({ backend: 'webgpu', warnings: [] });
});

it('notices a shader that leaves the last columns in place, and has the CPU form them', async () => {
  const group = randomGroup([33], 22);
  const { schur, report } = await rig.open(group);
  await expectPartial(rig.ws, schur, group, 8, 1e-5);
  const stop = skipShader('partial')(rig.device);
  await expectPartial(rig.ws, schur, group, 8, 1e-5).finally(stop);
  expect(report).toMatchObject({ backend: 'cpu', warnings: [expect.stringContaining('wrong numbers')] });
});

it('solves to 1e-8 with partial matrices throughout', async () => {
  const { problem, optimum } = plantedProblem(42, 50, 1);
  const ranks = cheapSteps(1e4);
  const options = { backend: 'webgpu', device: rig.device, method: 'predictor-corrector', tolerance: 1e-8 } as const;
  const result = await solveProblem(problem, options);
  expect(result).toMatchObject({ status: 'optimal', backend: 'webgpu', warnings: [] });
  expectValue(result.objective, optimum, 1e-7);
  expect(ranks).not.toContain(null);
  expect(result.gpuShare).toBeGreaterThan(0.9);
});

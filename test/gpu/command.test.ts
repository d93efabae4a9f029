// The built command on a device of its own. It has to exit by itself for any of these to end.
import { afterEach, expect, it, vi } from 'vitest';
import { writeProblem } from '../../src/formats/write.js';
import { plantedProblem } from '../../src/problem/planted.js';
import { commandIn } from '../support/commands.js';
import { NO_DRIVER } from '../support/gpu.js';
import { expectValue } from '../support/solving.js';

const { problem, optimum } = plantedProblem(50, 240, 1);
const files = { 'planted.dat-s': writeProblem(problem, 'sdpa') };

afterEach(() => vi.unstubAllEnvs());

it('reaches 1e-8 with most flops on the device, in about the iterations of the CPU backend', () => {
  const { run } = commandIn('longstep', files);
  const [cpu, gpu] = ['cpu', 'webgpu'].map((backend) => {
    const options = ['--backend', backend, '--tolerance', '1e-8', '--solution', 'found.sol', '--json'];
    const { code, stdout } = run(['solve', 'planted.dat-s', ...options]);
    const result = JSON.parse(stdout);
    expect({ ...result, code }).toMatchObject({ code: 0, status: 'optimal', backend, warnings: [] });
    // An SDPA file minimizes over (D).
    expectValue(result.objective, -optimum, 1e-7);
    expect(run(['check', 'planted.dat-s', 'found.sol', '--tolerance', '1e-8']).code).toBe(0);
    return result;
  });
  expect(gpu.gpuShare).toBeGreaterThanOrEqual(0.8);
  expect(Math.abs(gpu.iterations - cpu.iterations)).toBeLessThanOrEqual(2);
});

it.runIf(process.platform === 'linux')('refuses --backend webgpu with no adapter, and says how to get one', () => {
  for (const [name, value] of Object.entries(NO_DRIVER)) vi.stubEnv(name, value);
  const { code, stdout, stderr } = commandIn('longstep', files).run(['solve', 'planted.dat-s', '--backend', 'webgpu']);
  expect([code, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/WebGPU is not available: no adapter was found.*install.*"cpu" or "auto"/s);
});

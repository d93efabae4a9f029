// Whole solves that share a device, are stopped, or lose their device on the way.
import { describe, expect, it } from 'vitest';
import { plantedProblem } from '../../src/problem/planted.js';
import { solveProblem } from '../../src/solver/solve.js';
import { intercept, newDevice, trackBuffers, useDevice } from '../support/device.js';
import { beforeShader, FAULTS } from '../support/faults.js';
import { expectValue } from '../support/solving.js';

const rig = useDevice();
const planted = plantedProblem(14, 40, 2);
const ON_DEVICE = { backend: 'webgpu', warnings: [] };
const solveWith = (options, { problem } = planted) =>
  solveProblem(problem, { backend: 'webgpu', device: rig.device, tolerance: 1e-8, ...options });

function expectOptimum(result, { optimum } = planted) {
  expect(result.status, result.message).toBe('optimal');
  expectValue(result.objective, optimum, 1e-7);
}

/** Calls `act` after the device's `count`th submission from now, and returns a function that ends the watch. */
function afterSubmissions(device, count: number, act: () => void) {
  let seen = 0;
  const stop = intercept(device.queue, 'submit', (submit, work) => {
    submit(work);
    if (++seen < count) return;
    stop();
    act();
  });
  return stop;
}

it.each([
  ['one device', () => rig.device],
  ['devices of their own', () => undefined],
])('keeps apart concurrent solves on %s', async (_, device) => {
  const problems = [1, 2, 3].map((seed) => plantedProblem(8 + 2 * seed, 10 * seed, seed));
  const results = await Promise.all(problems.map((each) => solveWith({ device: device() }, each)));
  for (const [k, result] of results.entries()) {
    expectOptimum(result, problems[k]);
    expect(result).toMatchObject(ON_DEVICE);
    expect(result.gpuShare).toBeGreaterThan(0.3);
  }
});

describe("frees its buffers, and leaves the caller's device in working order,", () => {
  async function expectTidy(use: () => Promise<void>) {
    const { live, stop } = trackBuffers(rig.device);
    await use().finally(stop);
    expect(live.size).toBe(0);
    expect(await solveWith({ maxIterations: 1 })).toMatchObject(ON_DEVICE);
  }

  it('after each of 50 solves', () =>
    expectTidy(async () => {
      for (let seed = 0; seed < 50; seed++) {
        const result = await solveWith({ maxIterations: 1, method: 'long-step' }, plantedProblem(10, 2, seed));
        expect(result).toMatchObject({ ...ON_DEVICE, gpuShare: 1 });
      }
    }));

  it.each([1, 2, 3, 4, 9, 20])('when it is aborted with submission %i in flight', (count) =>
    expectTidy(async () => {
      const controller = new AbortController();
      const stop = afterSubmissions(rig.device, count, () => controller.abort());
      const result = await solveWith({ signal: controller.signal }).finally(stop);
      const warnings =
        result.gpuShare > 0 ? [] : [expect.stringMatching(/did no work: the solve (ended before|was stopped)/)];
      expect(result).toMatchObject({ backend: 'webgpu', status: 'aborted', warnings });
    }),
  );

  it('when onIteration throws', () =>
    expectTidy(async () => {
      const onIteration = () => {
        throw new Error('enough');
      };
      await expect(solveWith({ onIteration })).rejects.toThrow('enough');
    }));
});

describe.each(FAULTS)('$name', ({ name, start, cause }) => {
  /** `arm` is given a function that starts the fault, and returns the solve's options. */
  async function survive(arm) {
    const device = name === 'a lost device' ? await newDevice() : rig.device;
    let stop = () => {};
    const options = arm(device, () => {
      stop = start(device);
    });
    const result = await solveWith({ device, ...options }).finally(() => stop());
    expectOptimum(result);
    expect(result).toMatchObject({
      backend: 'cpu',
      adapter: expect.any(String),
      warnings: [expect.stringMatching(cause)],
    });
    expect(result.gpuShare).toBeGreaterThan(0.1);
    expect(result.gpuShare).toBeLessThan(0.7);
  }

  it.each(['f32', 'split'])('leaves the right answer and a warning, from a Schur matrix in %s', (precision) =>
    survive((_, begin) => ({
      precision: precision === 'f32' ? 'auto' : precision,
      onIteration: ({ iteration }) => iteration === 2 && begin(),
    })),
  );

  it('leaves the right answer and a warning, from a trial direction', () =>
    survive((device, begin) => ({
      onIteration: ({ iteration }) => iteration === 2 && beforeShader(device, 'cholesky-solve', begin),
    })));
});

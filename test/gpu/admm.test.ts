// ADMM's shaders on a real driver: each rung against an oracle in f64, whole solves, and devices that fail.
import { describe, expect, test } from 'vitest';
import { DeviceBlock, DeviceRungs } from '../../src/methods/admm/device/rungs.js';
import { Layout } from '../../src/methods/admm/layout.js';
import { Anchor } from '../../src/methods/admm/projection/anchor.js';
import { followLinearly, linearError } from '../../src/methods/admm/projection/linear.js';
import { VARIANTS } from '../../src/runtime/webgpu/shaders.js';
import { CommandStream } from '../../src/runtime/webgpu/stream.js';
import { countReadBacks, trackBuffers, useDevice } from '../support/device.js';
import { beforeShader, FAULTS, skipShader, tamper } from '../support/faults.js';
import { paley } from '../support/lovasz.js';
import { randomSymmetric, withSpectrum } from '../support/oracle.js';
import { psd } from '../support/problems.js';
import { expectValue, solveOnCpu } from '../support/solving.js';
import { matrixFunction, norm, plus } from '../support/spectra.js';

const rig = useDevice();

function packed(full, n) {
  const layout = new Layout([psd(n)]);
  const vector = rig.ws.f64(layout.length);
  layout.pack([full], 1, vector);
  return layout.part(vector, 0);
}

/** A low rate cuts each product into several dispatches. */
async function onDevice(variant, n, rate, work) {
  const stream = new CommandStream(rig.device, { waitSeconds: 0 });
  const [rungs, own] = [new DeviceRungs(stream, variant, rate, n + 9), new DeviceBlock(stream, n)];
  const result = new Float64Array((n * (n + 1)) / 2);
  await work(rungs, own);
  own.fetch(result);
  await stream.finish();
  stream.destroy();
  return result;
}

const SIZES = [
  [5, 1e9],
  [35, 1e9],
  [70, 1e7],
];

describe.each(VARIANTS)('the variant %s', (variant) => {
  test.each(SIZES)('the polynomial rung gives the magnitude of a matrix of order %i', async (n, rate) => {
    const S = randomSymmetric(n, n).map((value) => 1e6 * value);
    const result = await onDevice(variant, n, rate, (rungs, own) => {
      own.send(packed(S, n));
      return rungs.polynomial(own, norm(S));
    });
    expect(norm(plus(result, -1, packed(matrixFunction(S, n, Math.abs), n)))).toBeLessThan(1e-5 * norm(S));
  });

  test.each(SIZES)('the linear rung follows the projection at order %i, as the host does', async (n, rate) => {
    for (const positive of [0, Math.ceil(n / 3), n - 2]) {
      const spectrum = Array.from({ length: n }, (_, i) => (i < positive ? 1 + i / n : -1 - i / n));
      const [S, D] = [withSpectrum(spectrum, 1), randomSymmetric(n, 2).map((value) => 1e-8 * value)];
      const anchor = new Anchor(rig.ws, n);
      anchor.moveTo(packed(S, n));
      const sums = new Float64Array(2 * anchor.watched);
      const change = await onDevice(variant, n, rate, (rungs, own) => {
        own.sendAnchor(anchor);
        own.send(packed(D, n));
        return rungs.linear(own, anchor, sums);
      });
      const minor = matrixFunction(plus(S, 1, D), n, (value) => (value > 0 === anchor.isPositive ? value : 0));
      const onHost = packed(D, n);
      const error = followLinearly(rig.ws, anchor, onHost, norm(D), 1);
      for (const found of [plus(change, 1, anchor.minorPart), onHost])
        expect(norm(plus(found, -1, packed(minor, n)))).toBeLessThan(1e-5 * norm(D));
      expect(linearError(anchor, sums, norm(D)) / error).toBeCloseTo(1, 3);
    }
  });
});

const solveOn = (device, problem, options = {}) =>
  solveOnCpu(problem, { method: 'admm', backend: 'webgpu', device, ...options });

test('a solve on several blocks waits for one read-back a step, and frees its buffers', async () => {
  const parts = [37, 5, 41].map((q) => paley(q).problem);
  const problem = {
    blocks: parts.flatMap(({ blocks }) => blocks),
    C: parts.flatMap(({ C }) => C),
    A: parts.flatMap(({ A }, k) => A.map(([own]) => parts.map((_, at) => (at === k ? own : null)))),
    b: parts.flatMap(({ b }) => b),
  };
  const { device } = rig;
  const [counter, { live, stop }] = [countReadBacks(device), trackBuffers(device)];
  const result = await solveOn(device, problem);
  expectValue(result.objective, -Math.sqrt(37) - Math.sqrt(5) - Math.sqrt(41));
  expect(result).toMatchObject({ status: 'optimal', backend: 'webgpu', warnings: [] });
  expect(result.gpuShare).toBeGreaterThan(0.8);
  expect(counter.count).toBeLessThanOrEqual(25 * result.iterations + 5);
  expect(live.size).toBe(0);
  stop();
});

test('a GPU with nothing to do, or with too little memory, gets a warning', async () => {
  expect((await solveOn(rig.device, paley(13).problem)).warnings).toEqual([expect.stringMatching(/did no work/)]);
  const result = await solveOn(rig.device, paley(197).problem, { gpuMemory: 2 ** 19 });
  expect(result).toMatchObject({ status: 'optimal', backend: 'cpu', warnings: [expect.stringMatching(/gpuMemory/)] });
});

describe('a device that fails still leads to the right answer', () => {
  const { problem, optimum } = paley(37);
  const named = (name) => FAULTS.find((fault) => fault.name === name);
  const lies = [
    named('zeros'),
    named('one NaN'),
    { name: 'no result at all', cause: /wrong/, start: skipShader('admm-pack') },
    { name: 'all signs wrong', cause: /wrong/, start: tamper((values) => values.set(values.map((value) => -value))) },
  ];
  const cases = [
    ...lies.flatMap((fault) => ['admm-normalize', 'admm-weigh'].map((shader) => ({ ...fault, shader }))),
    { ...named('a lost device'), shader: 'admm-normalize' },
  ];

  test.each(cases)('$name, from $shader on', async ({ cause, start, shader }) => {
    let end = () => {};
    beforeShader(rig.device, shader, () => (end = start(rig.device)));
    const result = await solveOn(rig.device, problem, { tolerance: 1e-11 }).finally(() => end());
    expect(result).toMatchObject({ status: 'optimal', backend: 'cpu', warnings: [expect.stringMatching(cause)] });
    expectValue(result.objective, optimum, 1e-9);
  });
});

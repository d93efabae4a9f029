import { describe, expect, it } from 'vitest';
import {
  assemble,
  exactB,
  expectMaps,
  gaussian,
  inWorkspace,
  randomFactor,
  randomGroup,
} from '../support/dense-group.js';
import { intercept, newDevice, randomFactors, trackBuffers, useDevice } from '../support/device.js';
import { FAULTS, skipShader } from '../support/faults.js';

const rig = useDevice();
const group = randomGroup([9, 3], 21);
const SETTINGS = { variant: 'registers' };

/** Gives `use` a function that starts the fault, and checks that the one warning then names the cause. */
async function expectFallback({ name, start, cause }, use) {
  const device = name === 'a lost device' ? await newDevice() : rig.device;
  let stop = () => {};
  const report = await use(device, () => {
    stop = start(device);
  }).finally(() => stop());
  expect(report).toMatchObject({ backend: 'cpu', warnings: [expect.stringMatching(cause)] });
}

function duringAssembly(precision) {
  return async (device, begin) => {
    const { schur, report } = await rig.open(group, SETTINGS, device);
    await rig.expectAssembly(schur, group, precision);
    const { gpuFlops, warnings } = report;
    expect(warnings).toEqual([]);
    begin();
    await rig.expectAssembly(schur, group, precision);
    await rig.expectAssembly(schur, group, precision);
    expect(report.gpuFlops).toBe(gpuFlops);
    return report;
  };
}

describe.each(FAULTS)('after $name', (fault) => {
  it('a device is not trusted in the first place', () =>
    expectFallback(fault, async (device, begin) => {
      begin();
      const { schur, report } = await rig.open(group, SETTINGS, device);
      expect(report.backend).toBe('cpu');
      await rig.expectAssembly(schur, group, 'f32');
      return report;
    }));

  it('the CPU redoes an assembly', () => expectFallback(fault, duringAssembly('f32')));

  it.each(['multiply', 'multiplyTransposed'])('the CPU forms B again for %s', (kind) =>
    expectFallback(fault, async (device, begin) => {
      const { schur, report } = await rig.open(group, SETTINGS, device);
      const factors = randomFactors(group);
      await assemble(rig.ws, schur, factors, 'f32', 21);
      const faulty = (name) => (vectors, results) => {
        if (name === kind && report.backend === 'webgpu') begin();
        return schur[name](vectors, results);
      };
      await expectMaps(rig.ws, exactB(group, factors), faulty('multiply'), faulty('multiplyTransposed'), 1e-5);
      return report;
    }),
  );
});

it.each([
  { shader: 'congruence', precision: 'f32' },
  { shader: 'gram-registers', precision: 'f32' },
  { shader: 'multiply', precision: 'f32' },
  { shader: 'gram-exact', precision: 'split' },
  { shader: 'entrywise', precision: 'f32' },
])('notices when the shader $shader silently does nothing', ({ shader, precision }) =>
  expectFallback({ start: skipShader(shader), cause: /wrong numbers/ }, duringAssembly(precision)),
);

it('does not blame the device for ill-conditioning', async () => {
  const hard = randomGroup([40], 50);
  const [matrices] = hard.matrices;
  matrices.fill(matrices[0], 0, 20);
  matrices[20] = null;
  matrices[21] = matrices[21].map(() => 1);
  hard.scales[22] = 1e-30;
  const { schur, report } = await rig.open(hard);
  const constant = randomFactor(40);
  constant.lower = constant.lower.map((value) => Math.abs(Math.sign(value)) / 3);
  // Its first column is orthogonal to the matrix of ones, so that row of B is nothing but rounding errors.
  const cancelling = randomFactor(40, () => 1e-9);
  for (let i = 0; i < 40; i++) cancelling.lower[40 * i] = (-1) ** i / 3;
  const graded = [0.5, 0.01].map((ratio) => randomFactor(40, (column) => ratio ** column));
  for (const factor of [constant, cancelling, ...graded, randomFactor(40, () => 0)]) {
    for (const precision of ['f32', 'split']) {
      await assemble(rig.ws, schur, [factor], precision, 50);
      const vectors = (length) => [gaussian(length).map((x) => 1e-200 * x), new Float64Array(length).fill(1e100 / 3)];
      const [wide, tall] = [820, 50].map((length) => vectors(length).map((vector) => inWorkspace(rig.ws, vector)));
      await schur.multiply(wide, [rig.ws.f64(50), rig.ws.f64(50)]);
      await schur.multiplyTransposed(tall, [rig.ws.f64(820), rig.ws.f64(820)]);
    }
  }
  expect(report).toMatchObject({ backend: 'webgpu', warnings: [] });
});

it('does not blame the device for input that is not finite', async () => {
  const { schur, report } = await rig.open(group, SETTINGS);
  const result = rig.ws.f64(21);
  await rig.expectAssembly(schur, group, 'f32');
  await schur.multiply([rig.ws.f64(51).fill(Infinity)], [result]);
  expect(result[0]).toBeNaN();
  const gram = await assemble(rig.ws, schur, [randomFactor(9, () => NaN), randomFactor(3)], 'f32', 21);
  expect(gram[0]).toBeNaN();
  expect(report.warnings).toEqual([]);
});

it('stops at any checkpoint, and can go on afterwards', async () => {
  const { schur, report } = await rig.open(group, { ...SETTINGS, budgetBytes: 0 });
  for (const allowed of [0, 3, 11]) {
    let calls = 0;
    const checkpoint = async () => calls++ === allowed && Promise.reject(new Error('stopped'));
    await expect(assemble(rig.ws, schur, randomFactors(group), 'split', 21, checkpoint)).rejects.toThrow('stopped');
    await rig.expectAssembly(schur, group, 'split');
  }
  expect(report.warnings).toEqual([]);
});

it('leaves the f64 rung to the CPU, and that is no fault', async () => {
  const { schur, report } = await rig.open(group, SETTINGS);
  await assemble(rig.ws, schur, randomFactors(group), 'f64', 21);
  expect(report).toMatchObject({ backend: 'webgpu', gpuFlops: 0, warnings: [] });
});

it("keeps one solve's errors from another that shares the device", async () => {
  const [sound, broken] = await Promise.all([rig.open(group, SETTINGS), rig.open(group, { variant: 'tiled' })]);
  const stop = intercept(rig.device, 'createCommandEncoder', (create) => {
    const encoder = create();
    intercept(encoder, 'beginComputePass', (begin) => {
      const pass = begin();
      intercept(pass, 'setPipeline', (set, pipeline) => pipeline.label.endsWith('tiled') || set(pipeline));
      return pass;
    });
    return encoder;
  });
  await Promise.all([sound, broken].map(({ schur }) => rig.expectAssembly(schur, group, 'split'))).finally(stop);
  expect([sound.report.backend, broken.report.backend]).toEqual(['webgpu', 'cpu']);
});

it("frees every buffer, 50 times over, and leaves the caller's device alive", async () => {
  const { live, stop } = trackBuffers(rig.device);
  const small = randomGroup([2], 2);
  for (let i = 0; i < 50; i++) {
    const { schur, report, dispose } = await rig.open(small, SETTINGS);
    await assemble(rig.ws, schur, randomFactors(small), 'f32', 2);
    expect([report.backend, live.size > 0]).toEqual(['webgpu', true]);
    await dispose();
    expect(live.size).toBe(0);
  }
  stop();
});

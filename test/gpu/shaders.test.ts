// Every shader and variant against an f64 oracle. A warning would mean that the CPU had given the answers.
import { describe, expect, it } from 'vitest';
import { planLayout } from '../../src/backend/webgpu/dense/layout.js';
import { IntegerSum } from '../../src/backend/webgpu/dense/sums.js';
import { schurFlops } from '../../src/constraints/dense/group.js';
import { VARIANTS } from '../../src/runtime/webgpu/shaders.js';
import { CommandStream } from '../../src/runtime/webgpu/stream.js';
import { assemble, cancellingCase, gaussian, randomFactor, randomGroup } from '../support/dense-group.js';
import { useDevice } from '../support/device.js';
import { testDriver } from '../support/gpu.js';

const rig = useDevice();

// Tiles are 32 columns of L by 128 rows in the congruence, and 64 by 64 rows, or 32 by 32 exactly, in the Gram matrix.
const SHAPES = [
  { orders: [1], m: 1 },
  { orders: [2], m: 7 },
  { orders: [32], m: 64 },
  { orders: [33], m: 65 },
  { orders: [67], m: 5 },
  { orders: [3, 1, 29, 2, 8, 13], m: 129 },
];

describe.each(SHAPES)('orders $orders with $m rows', ({ orders, m }) => {
  it.each(VARIANTS)('forms B, its Gram matrix and its products with the %s variant', async (variant) => {
    const report = await rig.expectRight(randomGroup(orders, m), { variant }, ['f32', 'f32']);
    expect(report.gpuFlops).toBe(2 * schurFlops(orders, m));
  });

  it('sums the heavy columns in integers on the device', async () => {
    const report = await rig.expectRight(randomGroup(orders, m), { variant: 'tiled' }, ['split', 'f32']);
    expect(report.gpuFlops).toBe(2 * schurFlops(orders, m));
  });
});

it('runs on the driver that was asked for', async () => {
  const { report } = await rig.open(randomGroup([2], 2));
  expect(report.adapter).toMatch(testDriver === 'system' ? /\w/ : new RegExp(`${testDriver}.*\\(software\\)$`, 'i'));
  if (testDriver === 'llvmpipe') expect(rig.device.features.has('core-features-and-limits')).toBe(false);
});

it.each([1e-70, 1e-25, 1e25, 1e70])('takes a factor of size %s, far outside f32', async (size) => {
  const factors = () => [randomFactor(9, () => size), randomFactor(4, () => 1e-6 * size)];
  await rig.expectRight(randomGroup([9, 4], 11), {}, ['f32', 'split'], factors);
});

it('keeps on the split rung the small eigenvalues that f32 loses', async () => {
  const { group, factors, errorOf } = cancellingCase();
  const { schur, report } = await rig.open(group);
  expect(errorOf(await assemble(rig.ws, schur, factors, 'f32', 30))).toBeGreaterThan(0.1);
  expect(errorOf(await assemble(rig.ws, schur, factors, 'split', 30))).toBeLessThan(1e-2);
  expect(report.warnings).toEqual([]);
});

it('sums integers without any error, over more than 65,535 terms and at the edge of its range', async () => {
  const width = 66_000;
  const rows = [
    gaussian(width).map((value) => Math.round(value * 2 ** 18)),
    // All the norm in one entry; in one run, with the largest low slices; and spread evenly, likewise.
    new Float64Array(width).fill(-(2 ** 27), 0, 1),
    new Float64Array(width).fill(4096 * 5790 + 2046, 0, 32),
    new Float64Array(width).fill(4096 * 126 + 2048),
  ];
  const layout = planLayout(4, width, { bufferBytes: 2 ** 24, budgetBytes: Infinity });
  const stream = new CommandStream(rig.device, { waitSeconds: 0 });
  const [buffer, list] = [stream.buffer(16 * width), stream.buffer(4 * width)];
  stream.write(
    buffer,
    new Float32Array(4 * width).map((_, at) => rows[at % 4][at >> 2]),
  );
  stream.write(list, Uint32Array.from(Array(width).keys()));
  const sum = new IntegerSum(stream, layout, Infinity);
  const panel = { ...layout.panels[0], buffer };
  const gram = new Float64Array(16);
  sum.setNorms(new Float64Array(4).fill(2 ** 27));
  await sum.sum(panel, panel, { list, begin: 0, end: width });
  sum.collect(panel, panel, { gram, order: 4 });
  await stream.finish();
  stream.destroy();
  const exact = (x, y) => Number(x.reduce((total, value, k) => total + BigInt(value) * BigInt(y[k]), 0n));
  expect([...gram]).toEqual(rows.flatMap((x, i) => rows.map((y, j) => (j <= i ? exact(x, y) : 0))));
});

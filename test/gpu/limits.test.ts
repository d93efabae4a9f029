import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { planLayout } from '../../src/backend/webgpu/dense/layout.js';
import { grid, VARIANTS } from '../../src/runtime/webgpu/shaders.js';
import { assemble, randomGroup } from '../support/dense-group.js';
import { intercept, randomFactors, trackBuffers, useDevice } from '../support/device.js';

const rig = useDevice();

// 45 rows of 2,000 bytes.
const group = randomGroup([31, 2, 1], 45);
const ROW_BYTES = 2000;

describe.each([
  { name: 'tiled', limits: { bufferBytes: 9 * ROW_BYTES }, resident: [6, 6] },
  { name: 'tiled, with some of A streamed', limits: { budgetBytes: 80 * ROW_BYTES }, resident: [12, 5] },
  { name: 'tiled, with A and some of B streamed', limits: { budgetBytes: 32 * ROW_BYTES }, resident: [5, 0] },
  { name: 'wholly streamed', limits: { bufferBytes: 4 * ROW_BYTES, budgetBytes: 0 }, resident: [0, 0] },
])('data that is $name', ({ limits, resident }) => {
  it('is laid out so', () => {
    const layout = planLayout(45, 500, { bufferBytes: 2 ** 27, budgetBytes: 2 ** 31, ...limits });
    expect([layout.residentProducts, Math.min(layout.panels.length, layout.sparePanels)]).toEqual(resident);
  });

  it.each(VARIANTS)('gives the same answers with the %s variant', async (variant) => {
    await rig.expectRight(group, { ...limits, variant }, ['f32', 'split']);
  });
});

it("keeps within a device's own limits, however small", async () => {
  const limits = { maxStorageBufferBindingSize: 2 ** 16, maxBufferSize: 2 ** 16 };
  const real = Object.getOwnPropertyDescriptor(rig.device, 'limits');
  Object.defineProperty(rig.device, 'limits', { configurable: true, value: limits });
  const { live, stop } = trackBuffers(rig.device);
  try {
    await rig.expectRight(group, {}, ['f32', 'split']);
    expect(Math.max(...[...live].map(({ size }) => size))).toBeLessThanOrEqual(2 ** 16);
  } finally {
    stop();
    Object.defineProperty(rig.device, 'limits', real);
  }
});

it('keeps its panels within the budget', async () => {
  const { live, stop } = trackBuffers(rig.device);
  await rig.expectRight(group, { budgetBytes: 32 * ROW_BYTES }, ['f32']).finally(stop);
  const panels = [...live].filter(({ size }) => size === 4 * ROW_BYTES);
  // One more buffer of that size carries the uploads.
  expect(panels).toHaveLength(32 / 4 + 1);
});

it('uploads the data once, and then only factors and vectors', async () => {
  const { schur } = await rig.open(group);
  await rig.expectAssembly(schur, group, 'f32');
  let uploaded = 0;
  const stop = intercept(rig.device.queue, 'writeBuffer', (write, buffer, offset, data, ...range) => {
    uploaded += 4 * (range[1] ?? data.length);
    write(buffer, offset, data, ...range);
  });
  await assemble(rig.ws, schur, randomFactors(group), 'f32', 45).finally(stop);
  expect(uploaded).toBeLessThan(10 * ROW_BYTES);
});

it('goes to the CPU when not even four rows fit in a buffer', async () => {
  const { schur, report } = await rig.open(group, { bufferBytes: 3 * ROW_BYTES });
  await rig.expectAssembly(schur, group, 'f32');
  expect(report).toMatchObject({
    backend: 'cpu',
    gpuFlops: 0,
    warnings: [expect.stringContaining('needs a buffer of')],
  });
});

it.each(VARIANTS)('sums more than 65,535 columns, from thousands of blocks, with the %s variant', async (variant) => {
  await rig.expectRight(randomGroup(Array(1830).fill(8), 9), { variant }, ['split']);
});

it('cuts any group into panels that cover it and fit', () => {
  const sizes = [fc.integer({ min: 1, max: 9000 }), fc.integer({ min: 1, max: 1e6 }), fc.integer({ min: 0, max: 34 })];
  const property = fc.property(...sizes, fc.integer({ min: 0, max: 12 }), (rows, width, budgetPower, slack) => {
    const limits = { bufferBytes: (128 + 16 * width) * 2 ** slack, budgetBytes: 2 ** budgetPower };
    const { panels, sparePanels, residentProducts } = planLayout(rows, width, limits);
    const [{ quads, rows: step }] = panels;
    expect(panels.every(({ first }, index) => first === index * step && first % 4 === 0)).toBe(true);
    expect(panels.reduce((sum, panel) => sum + panel.rows, 0)).toBe(rows);
    expect(Math.max(16 * quads * width, 128 * quads * quads)).toBeLessThanOrEqual(limits.bufferBytes);
    const kept = [...panels.slice(0, sparePanels), ...panels.slice(0, residentProducts)];
    expect(16 * width * kept.reduce((sum, panel) => sum + panel.quads, 0)).toBeLessThanOrEqual(limits.budgetBytes);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

it('folds a long list into two dimensions of workgroups', () => {
  expect(grid(64 * 65_535)).toEqual([65_535, 1]);
  expect(grid(64 * 65_535 + 1)).toEqual([32_768, 2]);
});

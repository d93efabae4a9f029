// Every shader and variant against an f64 oracle. A warning would mean that the CPU had given the answers.
import { describe, expect, it } from 'vitest';
import { schurFlops } from '../../src/schur/backend.js';
import { VARIANTS } from '../../src/schur/webgpu/shaders.js';
import { assemble, exactB, expectMaps, gramError, randomFactor, randomGroup } from '../support/dense-group.js';
import { useDevice } from '../support/device.js';

const rig = useDevice();

async function expectRight(orders, m, settings, precisions) {
  const group = randomGroup(orders, m);
  const { schur, report } = await rig.open(group, settings);
  for (const precision of precisions) {
    const factors = orders.map((n) => randomFactor(n));
    const b = exactB(group, factors);
    const gram = await assemble(rig.ws, schur, factors, precision, m);
    expect(report.warnings).toEqual([]);
    expect(gramError(gram, b)).toBeLessThan(1e-5);
    await expectMaps(rig.ws, b, schur.multiply.bind(schur), schur.multiplyTransposed.bind(schur), 1e-5);
  }
  expect(report).toMatchObject({ backend: 'webgpu', warnings: [] });
  return report;
}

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
    const report = await expectRight(orders, m, { variant }, ['f32', 'f32']);
    expect(report.gpuFlops).toBe(2 * schurFlops(orders, m));
  });

  it('sums the heavy columns in integers on the device', async () => {
    const report = await expectRight(orders, m, { variant: 'tiled', exactSum: 'device' }, ['split', 'f32']);
    expect(report.gpuFlops).toBe(2 * schurFlops(orders, m));
  });

  it('sums the heavy columns in f64 on the host, and does not count them as its own', async () => {
    const report = await expectRight(orders, m, { variant: 'registers', exactSum: 'host' }, ['split']);
    expect(report.gpuFlops).toBeLessThan(schurFlops(orders, m));
  });
});

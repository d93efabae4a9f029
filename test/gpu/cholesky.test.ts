// The factorization and its solves against f64, with several panels and slabs and a ragged edge.
import { afterEach, describe, expect, it } from 'vitest';
import { DeviceCholesky, LOST_PIVOT } from '../../src/linalg/webgpu/cholesky.js';
import { FetchedFactor } from '../../src/linalg/webgpu/fetched-factor.js';
import { panelStart, rowLength } from '../../src/linalg/webgpu/panels.js';
import { DeviceTriangle } from '../../src/linalg/webgpu/triangle.js';
import { VectorPair } from '../../src/linalg/webgpu/vector-pair.js';
import { CommandStream } from '../../src/runtime/webgpu/stream.js';
import { inWorkspace } from '../support/dense-group.js';
import { intercept, useDevice } from '../support/device.js';
import { gaussian, gram, maxDifference, product, tabulate } from '../support/oracle.js';

const rig = useDevice();
let stream: CommandStream;
afterEach(() => stream.destroy());

/** A dense matrix with a unit diagonal, whose eigenvalues spread over about `decades`. */
function correlation(n: number, decades: number) {
  const root = gaussian(n, 2 * n, n).map((value, at) => value * 10 ** (-(decades * (at % (2 * n))) / (2 * n)));
  const m = gram(root, n, 2 * n);
  return tabulate(n, n, (i, j) => m[i * n + j] / Math.sqrt(m[i * n + i] * m[j * n + j]));
}

/** The lower triangular L with M = LᵀL. */
function exactFactor(m: Float64Array, n: number) {
  const l = new Float64Array(n * n);
  for (let i = n - 1; i >= 0; i--) {
    for (let j = i; j >= 0; j--) {
      let rest = m[i * n + j];
      for (let k = i + 1; k < n; k++) rest -= l[k * n + i] * l[k * n + j];
      l[i * n + j] = j === i ? Math.sqrt(rest) : rest / l[i * n + i];
    }
  }
  return l;
}

async function factor(m, n, arithmetic, variant = 'registers', bufferBytes = 2 ** 20, band = undefined) {
  stream = new CommandStream(rig.device, { waitSeconds: 0 });
  const matrix = new DeviceTriangle(stream, n, bufferBytes);
  const cholesky = new DeviceCholesky(matrix, variant, 1e9, band);
  const fetched = new FetchedFactor(rig.ws, n);
  await matrix.upload(arithmetic, (i) => m.subarray(i * n, i * n + i + 1), new Float64Array(n).fill(1));
  await cholesky.factor();
  await matrix.download(fetched.entries);
  await stream.finish();
  const at = (i) => panelStart(i >> 6) + (i % 64) * rowLength(i >> 6);
  return { cholesky, fetched, l: tabulate(n, n, (i, j) => (j <= i ? fetched.entries[at(i) + j] : 0)) };
}

describe.each([
  { arithmetic: 'f32', variant: 'registers', tolerance: 1e-5 },
  { arithmetic: 'f32', variant: 'tiled', tolerance: 1e-5 },
  { arithmetic: 'fixed', variant: 'registers', tolerance: 1e-7 },
])('in $arithmetic with the $variant variant', ({ arithmetic, variant, tolerance }) => {
  it.each([
    [1, 1],
    [64, 1],
    [65, 2],
    [203, 3],
  ])('factors a matrix of order %i in bands of %i panels, and solves with it on both sides', async (n, band) => {
    const m = correlation(n, 1);
    const { cholesky, fetched, l } = await factor(m, n, arithmetic, variant, 2 ** 17, band);
    expect(cholesky.matrix.slabs.length).toBe(n > 192 ? 2 : 1);
    expect(maxDifference(l, exactFactor(m, n))).toBeLessThan(tolerance);

    const xs = [gaussian(n, 1, 1), gaussian(n, 1, 2)];
    const [onHost, onDevice] = [0, 1].map(() => xs.map((x) => inWorkspace(rig.ws, product(m, x, n, n, 1))));
    fetched.solve(onHost);
    const pair = new VectorPair(stream, 64 * cholesky.matrix.panels);
    pair.write(onDevice, [1, 4]);
    cholesky.solve(pair.buffer);
    pair.read(onDevice, [1, 4]);
    await stream.finish();
    for (const found of [onHost, onDevice])
      for (const k of [0, 1]) expect(maxDifference(found[k], xs[k])).toBeLessThan(1e-3);
  });

  it('marks the pivot at which a matrix turns out to be indefinite', async () => {
    const m = correlation(100, 0);
    m[70 * 100 + 20] = 1;
    const { fetched } = await factor(m, 100, arithmetic, variant);
    expect(fetched.diagonal(21)).toBeGreaterThan(0);
    expect(fetched.diagonal(20)).toBe(LOST_PIVOT);
  });
});

it('keeps in fixed point the pivots that f32 loses', async () => {
  const n = 140;
  const m = correlation(n, 9);
  const exact = exactFactor(m, n);
  const worstPivot = async (arithmetic) => {
    const { fetched } = await factor(m, n, arithmetic, 'registers', 2 ** 20, 2);
    stream.destroy();
    return Math.max(...Array.from({ length: n }, (_, i) => Math.abs(fetched.diagonal(i) / exact[i * n + i] - 1)));
  };
  expect(exact[0] ** 2).toBeLessThan(1e-7);
  expect(await worstPivot('f32')).toBeGreaterThan(0.5);
  expect(await worstPivot('fixed')).toBeLessThan(0.01);
});

it('moves a matrix of order 5,000 to the device and back with one wait', async () => {
  const n = 5000;
  stream = new CommandStream(rig.device, { waitSeconds: 0 });
  const matrix = new DeviceTriangle(stream, n, 2 ** 27);
  const found = new Float32Array(panelStart(matrix.panels));
  const row = new Float64Array(n).map((_, j) => j);
  let waits = 0;
  const stop = intercept(rig.device.queue, 'onSubmittedWorkDone', (done) => ++waits && done());
  intercept(stream, 'finish', (finish) => ++waits && finish());
  await matrix.upload('f32', (i) => row.subarray(0, i + 1), new Float64Array(n).fill(1));
  await matrix.download(found);
  await stream.finish().finally(stop);
  expect(found[panelStart(78) + 7 * rowLength(78) + 4321]).toBe(4321);
  expect(waits).toBe(1);
});

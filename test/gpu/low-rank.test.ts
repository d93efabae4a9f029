// The low-rank summand of M on a real driver, against plain loops in f64; and whole solves with it.
import { describe, expect, it } from 'vitest';
import { LOW_RANK_TWIN } from '../../src/backend/webgpu/low-rank.js';
import { Placement } from '../../src/backend/webgpu/placement.js';
import type { LowRankSummand } from '../../src/constraints/low-rank/summand.js';
import { PANEL_ROWS, panelStart, rowLength } from '../../src/linalg/webgpu/panels.js';
import { DeviceTriangle } from '../../src/linalg/webgpu/triangle.js';
import { VARIANTS } from '../../src/runtime/webgpu/shaders.js';
import { solveProblem } from '../../src/solver/solve.js';
import { useDevice } from '../support/device.js';
import { cycle, factoredProblem } from '../support/factored.js';
import { gaussian, maxDifference, tabulate } from '../support/oracle.js';
import { block, psd } from '../support/problems.js';
import { expectEarned, expectValue, solveOnCpu } from '../support/solving.js';
import { dot } from '../support/spectra.js';
import { copyInto } from '../support/workspace.js';

const rig = useDevice();
const ORDER = 150;

/** `ranks[i]` vectors for constraint i, in very different units. Each negative one lies at `distance` from the one before. */
function summandOf(n: number, ranks: number[], distance: number): LowRankSummand {
  const owners = Int32Array.from(ranks.flatMap((rank, i) => new Array(rank).fill(i)));
  const signs = Float64Array.from(owners, (i, k) => (k % 3 === 1 && owners[k - 1] === i ? -1 : 1));
  const noise = gaussian(owners.length, n, 1);
  const entry = (k, j) => (signs[k] > 0 ? noise[k * n + j] : noise[(k - 1) * n + j] + distance * noise[k * n + j]);
  const images = tabulate(owners.length, n, (k, j) => 10 ** (10 * ((owners[k] % 5) - 2)) * entry(k, j));
  return { kind: 'low-rank', flops: 0, n, owners, signs, images: copyInto(rig.ws, images) };
}

function exactSum({ n, owners, signs }: LowRankSummand, images: Float64Array): Float64Array {
  const sum = new Float64Array(ORDER * ORDER);
  const rows = Array.from(owners, (_, k) => images.subarray(k * n, k * n + n));
  for (const [k, i] of owners.entries()) {
    for (const [l, j] of owners.entries()) sum[i * ORDER + j] += signs[k] * signs[l] * dot(rows[k], rows[l]) ** 2;
  }
  return sum;
}

/** The device's triangle as a square, with the high parts if there are any. */
async function fetch(matrix: DeviceTriangle): Promise<Float64Array> {
  const entries = new Float64Array(panelStart(matrix.panels));
  for (const slab of matrix.slabs) {
    for (const [part, buffer] of matrix.buffersOf(slab).entries()) {
      matrix.stream.read(buffer, buffer.size, (bytes, offset) => {
        const values = new [Float32Array, Int32Array][part](bytes, offset, buffer.size / 4);
        for (const [at, value] of values.entries()) entries[panelStart(slab.first) + at] += value / matrix.one;
      });
    }
  }
  await matrix.stream.finish();
  return tabulate(ORDER, ORDER, (p, q) => {
    const [i, panel] = [Math.max(p, q), Math.floor(Math.max(p, q) / PANEL_ROWS)];
    return entries[panelStart(panel) + (i % PANEL_ROWS) * rowLength(panel) + Math.min(p, q)];
  });
}

const MIXED = cycle([1, 2, 0, 3, 1], ORDER) as number[];

describe.each([
  { name: 'one tile', n: 13, ranks: MIXED, distance: 1, rate: 1e12 },
  { name: 'ragged tiles, chunks and slabs', n: 70, ranks: MIXED, distance: 1, rate: 1e6, bufferBytes: 50_000 },
  { name: 'ranks beyond what a loop may take', n: 5, ranks: [1, 400, 0, 2, 270], distance: 1, rate: 1e12 },
  { name: 'terms that cancel', n: 9, ranks: MIXED, distance: 0.1, rate: 1e12 },
])('$name', ({ n, ranks, distance, rate, bufferBytes }) => {
  it.each([...VARIANTS.map((variant) => ['f32', variant] as const), ['fixed', 'registers'] as const])(
    'is summed in %s, with the variant %s',
    async (arithmetic, variant) => {
      const context = { ...rig, report: { waitSeconds: 0 }, settings: { bufferBytes }, variant, rate };
      const placement = new Placement(context as never, { groups: [], order: ORDER, flops: 0 }, 2 ** 30);
      const summand = summandOf(n, ranks, distance);
      expect(LOW_RANK_TWIN.accepts(summand, placement)).toBe(true);
      const twin = LOW_RANK_TWIN.create(summand, placement);
      const [diagonal, sizes] = [new Float64Array(ORDER), new Float64Array(ORDER)];
      twin.prepare(undefined, diagonal, sizes);
      const scales = diagonal.map((entry) => 1 / Math.sqrt(entry || 1));
      const ratio = Math.max(...sizes.map((size, i) => size * scales[i] ** 2));
      const matrix = new DeviceTriangle(placement.stream, ORDER, placement.bufferBytes);
      matrix.clear(arithmetic);
      await twin.addTo(matrix, scales);
      const actual = await fetch(matrix);
      placement.stream.destroy();

      const scaled = summand.images.map((value, at) => value * Math.sqrt(scales[summand.owners[Math.floor(at / n)]]));
      const wanted = exactSum(summand, scaled);
      for (const [i, rank] of ranks.entries()) expect(wanted[i * ORDER + i]).toBeCloseTo(Math.sign(rank), 9);
      expect(maxDifference(actual, wanted)).toBeLessThan(1e-6 * ratio);
      if (arithmetic === 'f32') return;
      // In fixed point it is the matrix of the rounded vectors, to far more digits than they have.
      const longest = Math.max(
        ...Array.from(summand.owners, (_, k) => Math.hypot(...scaled.subarray(k * n, k * n + n))),
      );
      const unit = 2 ** 27 / Math.sqrt(2 ** Math.ceil(Math.log2(longest ** 2)));
      const toEven = (value) => value + 2 ** 52 * Math.sign(value) - 2 ** 52 * Math.sign(value);
      const rounded = scaled.map((value) => toEven(Math.fround(unit * value)) / unit);
      expect(maxDifference(actual, exactSum(summand, rounded))).toBeLessThan(2e-11 * Math.sqrt(ratio));
    },
  );
});

it.each([
  { name: 'rank two', blocks: [psd(24)], kinds: cycle([2], 140) },
  { name: 'a Hermitian block with few constraints', blocks: [block('hermitian', 10)], kinds: cycle([1, 2], 50) },
  {
    name: 'a sparse row and a second cone',
    blocks: [psd(20), block('nonnegative', 2)],
    kinds: ['sparse', ...cycle([3], 130)],
  },
])('the device does most of the work on $name', async ({ blocks, kinds }) => {
  const { full, factored } = factoredProblem(blocks, kinds as never, 1);
  const result = await solveProblem(factored, { backend: 'webgpu', device: rig.device, threads: 1 });
  const onHost = await solveOnCpu(factored);
  expectEarned(full, result);
  expect(result).toMatchObject({ backend: 'webgpu', warnings: [] });
  expect(result.gpuShare).toBeGreaterThanOrEqual(0.8);
  expectValue(result.objective, onHost.objective);
  expect(result.iterations).toBeLessThanOrEqual(onHost.iterations + 1);
});

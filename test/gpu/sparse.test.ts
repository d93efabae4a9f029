// Sparse problems on the device: their summand of M against f64, whole solves, and faults in the factorization.
import { describe, expect, it } from 'vitest';
import { SPARSE_TWIN } from '../../src/backend/webgpu/sparse.js';
import { panelStart, rowLength } from '../../src/linalg/webgpu/panels.js';
import { DeviceTriangle } from '../../src/linalg/webgpu/triangle.js';
import { positionOf } from '../../src/problem/packed.js';
import { plantedProblem } from '../../src/problem/planted.js';
import { CommandStream } from '../../src/runtime/webgpu/stream.js';
import { solveProblem } from '../../src/solver/solve.js';
import { dot, inWorkspace } from '../support/dense-group.js';
import { countDispatches, countReadBacks, newDevice, useDevice } from '../support/device.js';
import { beforeShader, FAULTS, skipShader, tamper } from '../support/faults.js';
import { paley, withLongRow } from '../support/lovasz.js';
import { gaussian, gram, product, tabulate } from '../support/oracle.js';
import { asTriplets, block, feasibleProblem, psd } from '../support/problems.js';
import { seeded } from '../support/random.js';
import { expectEarned, expectValue, solveOnCpu } from '../support/solving.js';

const rig = useDevice();
const solveOn = (problem, options = {}) =>
  solveProblem(problem, { backend: 'webgpu', device: rig.device, threads: 1, ...options });

it.each(['f32', 'fixed'])('adds a sparse block to some rows of an M in %s, across slabs', async (arithmetic) => {
  const [n, m] = [23, 200];
  const random = seeded(3);
  const constraints = Int32Array.from({ length: 90 }, (_, r) => 2 * r + 21);
  // The full matrices are long rows, which the host forms.
  const matrices = Array.from(constraints, (_, r) => {
    const half = tabulate(n, n, (i, j) =>
      j <= i && (r % 40 === 5 || i + j === r % n || random.uniform() < 0.01) ? random.normal() : 0,
    );
    return tabulate(n, n, (i, j) => half[Math.max(i, j) * n + Math.min(i, j)]);
  });
  const entries = matrices.map((a) => [...a.keys()].filter((at) => a[at] !== 0 && at % n <= Math.floor(at / n)));
  const rows = {
    constraints,
    start: Int32Array.from([0, ...entries.map((_, r) => entries.slice(0, r + 1).flat().length)]),
    position: Int32Array.from(entries.flat(), (at) => positionOf(Math.floor(at / n), at % n)),
    value: Float64Array.from(entries.flatMap((own, r) => own.map((at) => matrices[r][at]))),
  };
  const rowScale = Float64Array.from({ length: m }, (_, i) => 1 + i);
  // Its rows differ by more than f32 can hold.
  const scaling = gaussian(n, n, 4).map((value, at) => value * 1e30 * 10 ** (Math.floor(at / n) % 3));
  const w = gram(scaling, n);
  const images = matrices.map((a) => product(w, product(a, w, n), n));
  const exact = (r, s) => rowScale[constraints[r]] * rowScale[constraints[s]] * dot(matrices[r], images[s]);

  const stream = new CommandStream(rig.device, { waitSeconds: 0 });
  const twin = SPARSE_TWIN.create({ block: 0, n, rows, rowScale }, { stream, context: { ws: rig.ws, rate: 1e7 } });
  const [diagonal, termSizes] = [new Float64Array(m), new Float64Array(m)];
  twin.prepare({ parts: [inWorkspace(rig.ws, scaling)] }, diagonal, termSizes);
  const scales = diagonal.map((entry) => 1 / Math.sqrt(entry));
  const matrix = new DeviceTriangle(stream, m, 2 ** 17);
  const found = new Float32Array(panelStart(matrix.panels));
  matrix.clear(arithmetic);
  await twin.addTo(matrix, scales);
  await matrix.download(found);
  await stream.finish();
  stream.destroy();

  let worst = 0;
  for (const [r, i] of constraints.entries()) {
    expect(diagonal[i] / exact(r, r)).toBeCloseTo(1, 10);
    for (const [s, j] of constraints.subarray(0, r + 1).entries()) {
      const at = panelStart(i >> 6) + (i % 64) * rowLength(i >> 6) + j;
      worst = Math.max(worst, Math.abs(found[at] / matrix.one - exact(r, s) * scales[i] * scales[j]));
      found[at] = 0;
    }
  }
  expect(worst).toBeLessThan(1e-5);
  expect(found.every((value) => value === 0)).toBe(true);
});

// Its 334 constraints are enough for the device to sum M as well.
const known = paley(37);

it('finds a Lovász number with M summed and factored on the device, in the iterations of the CPU', async () => {
  const labels = new Set();
  beforeShader(rig.device, 'sparse-schur', () => labels.add('sparse-schur'));
  const result = await solveOn(known.problem);
  expect(result).toMatchObject({ status: 'optimal', backend: 'webgpu', warnings: [] });
  expectValue(result.objective, known.optimum);
  expect(result.gpuShare).toBeGreaterThan(0.8);
  expect(labels).toContain('sparse-schur');
  expect(Math.abs(result.iterations - (await solveOnCpu(known.problem)).iterations)).toBeLessThanOrEqual(1);
});

it('gives a long constraint one dispatch, and still sums the short ones on the device', async () => {
  const { problem } = paley(53);
  const dispatchesOf = async (each) => {
    const { labels, stop } = countDispatches(rig.device);
    expect(await solveOn(each, { maxIterations: 1, method: 'predictor-corrector' }).finally(stop)).toMatchObject({
      warnings: [],
    });
    return labels.filter((label) => label.startsWith('sparse'));
  };
  const plain = await dispatchesOf(problem);
  const extended = await dispatchesOf(withLongRow(problem));
  expect(extended).toContain('sparse-schur');
  expect(extended.filter((label) => label === 'sparse-rows')).toHaveLength(1);
  expect(extended.length).toBeLessThanOrEqual(plain.length + 2);
});

it('climbs from f32 through fixed point to the host as M gets worse', async () => {
  const { problem } = feasibleProblem([psd(25), block('nonnegative', 30), block('second-order', 6)], 150, 5, 0.02);
  const result = await solveOn(asTriplets(problem), { tolerance: 1e-11 });
  expectEarned(problem, result, 'optimal', 1e-11);
  expect([...new Set(result.history.map(({ factor }) => factor))]).toEqual(['f32', 'fixed', 'f64']);
  expect(result.warnings).toEqual([]);
});

it('factors on the device beside free variables', async () => {
  const { problem } = feasibleProblem([psd(22), block('free', 7)], 140, 6, 0.03);
  const result = await solveOn(asTriplets(problem));
  expectEarned(problem, result);
  expect(result.gpuShare).toBeGreaterThan(0);
  expect(result.warnings).toEqual([]);
});

it.each([
  ['sparse', known.problem],
  ['dense', plantedProblem(20, 70, 1).problem],
  ['free and dense', feasibleProblem([psd(16), block('free', 3)], 50, 2).problem],
])('waits for at most 7 read-backs an iteration on %s data', async (_, problem) => {
  const counter = countReadBacks(rig.device);
  const { status, iterations } = await solveOn(problem).finally(counter.stop);
  expect(status).toBe('optimal');
  expect(counter.count).toBeGreaterThanOrEqual(iterations);
  expect(counter.count).toBeLessThanOrEqual(7 * iterations);
});

describe('gives the right answer and a warning after', () => {
  const skipped = ['sparse-schur', 'cholesky-corner', 'cholesky-panel', 'cholesky-update'];
  it.each([
    ...FAULTS.filter(({ name }) => name !== 'stale sums'),
    ...skipped.map((shader) => ({ name: `an idle ${shader}`, cause: /wrong/, start: skipShader(shader) })),
    { name: 'a pivot falsely given up', cause: /wrong/, start: tamper((values) => values.fill(-1, 0, 1)) },
  ])('$name in a factorization', async ({ name, start, cause }) => {
    const device = name === 'a lost device' ? await newDevice() : rig.device;
    let stop = () => {};
    const onIteration = ({ iteration }) => {
      if (iteration === 1) stop = start(device);
    };
    const result = await solveOn(known.problem, { device, onIteration }).finally(() => stop());
    expect(result).toMatchObject({ status: 'optimal', backend: 'cpu', warnings: [expect.stringMatching(cause)] });
    expectValue(result.objective, known.optimum);
  });

  it.each(['cholesky-solve', 'entrywise', 'multiply-transposed'])('an idle %s in a trial direction', async (shader) => {
    const { problem, optimum } = plantedProblem(14, 40, 2);
    let stop = () => {};
    const start = () => queueMicrotask(() => (stop = skipShader(shader)(rig.device)));
    const onIteration = ({ iteration }) => iteration === 1 && beforeShader(rig.device, 'cholesky-solve', start);
    const result = await solveOn(problem, { onIteration }).finally(() => stop());
    const warnings = [expect.stringMatching(/wrong numbers for a (solve|product)/)];
    expect(result).toMatchObject({ status: 'optimal', backend: 'cpu', warnings });
    expectValue(result.objective, optimum);
  });
});

it('says so too when facial reduction leaves nothing to solve', async () => {
  const A = [[{ row: [0], col: [0], value: [1] }], [{ row: [1], col: [0], value: [1] }]];
  const result = await solveOn({ blocks: [psd(2)], C: [[1, 0, 0, 1]], A, b: [0, 1] });
  const warnings = [expect.stringMatching(/GPU did no work: facial reduction/)];
  expect(result).toMatchObject({ status: 'primal-infeasible', backend: 'webgpu', iterations: 0, warnings });
});

it.each([
  [{ precision: 'f64' }, /precision f64/],
  [{ gpuMemory: 2 ** 19 }, /does not fit.*gpuMemory/],
  [{ maxIterations: 0 }, /ended before/],
])('says why the GPU did no work with %j', async (options, reason) => {
  const result = await solveOn(known.problem, options);
  expect(result).toMatchObject({ backend: 'webgpu', gpuShare: 0, warnings: [expect.stringMatching(reason)] });
});

import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, it, vi } from 'vitest';
import { platform } from '#platform';
import { openBackend } from '../../src/backend/open.js';
import { Calibration } from '../../src/backend/webgpu/calibration.js';
import * as forecasts from '../../src/backend/webgpu/forecast.js';
import { hostRate } from '../../src/backend/webgpu/host-rate.js';
import { GpuSession } from '../../src/backend/webgpu/session.js';
import { DenseRowStore } from '../../src/constraints/dense/data.js';
import { plantedProblem } from '../../src/problem/planted.js';
import { findAdapter, identify, listAdapters } from '../../src/runtime/webgpu/devices.js';
import { solveProblem } from '../../src/solver/solve.js';
import { randomGroup } from '../support/dense-group.js';
import { useDevice } from '../support/device.js';
import { NO_DRIVER, testDriver } from '../support/gpu.js';

const rig = useDevice();
const group = randomGroup([6], 9);
const open = (options, groups = [group]) =>
  openBackend(
    rig.ws,
    groups.map((each) => new DenseRowStore(rig.ws, each)),
    options,
  );
const emptyReport = () => ({ backend: 'cpu', adapter: null, gpuFlops: 0, waitSeconds: 0, warnings: [] });

async function inNewProcess(backend, order, rows, variables = {}) {
  const command = ['--import', 'tsx', 'test/support/open-backend.ts', backend, String(order), String(rows)];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, command, {
    env: { ...process.env, ...variables },
  });
  return { ...JSON.parse(stdout), stderr };
}

describe('in a process of its own, which exits by itself', () => {
  it.each([
    ['cpu', 200, 1000],
    ['auto', 50, 240],
    ['auto', 1, 0],
  ])('%s loads no GPU for order %i and %i rows', async (backend, order, rows) => {
    expect(await inNewProcess(backend, order, rows)).toMatchObject({ ...emptyReport(), dawnLoaded: false, stderr: '' });
  });

  it('webgpu runs on a software adapter, and leaves the environment as it was', async () => {
    const outcome = await inNewProcess('webgpu', 5, 7);
    expect(outcome).toMatchObject({ backend: 'webgpu', warnings: [], dawnLoaded: true, environmentKept: true });
    expect(outcome.gpuFlops).toBeGreaterThan(0);
    // Dawn remarks on two limits of OpenGL ES, and has no switch for that.
    expect(outcome.stderr.replace(/^Warning: maxDynamic.*\n/gm, '')).toBe('');
  });

  it.runIf(process.platform === 'linux')('with no driver, webgpu is refused and auto warns', async () => {
    for (const rows of [0, 7]) {
      const refusal = { code: 'no-adapter', message: expect.stringMatching(/no adapter was found.*install/) };
      expect(await inNewProcess('webgpu', 5, rows, NO_DRIVER)).toMatchObject(refusal);
    }
    const warnings = [expect.stringContaining('WebGPU is not available')];
    expect(await inNewProcess('auto', 200, 1000, NO_DRIVER)).toMatchObject({ backend: 'cpu', warnings });
  });
});

it('names the adapter for a problem with no dense groups', async () => {
  const { report } = await open({ backend: 'webgpu' }, []);
  expect(report).toEqual({
    ...emptyReport(),
    backend: 'webgpu',
    adapter: identify(rig.device.adapterInfo).description,
  });
});

it("uses a caller's device under auto, but not under cpu", async () => {
  for (const [backend, used] of [
    ['auto', 'webgpu'],
    ['cpu', 'cpu'],
  ]) {
    const { schurs, report, dispose } = await open({ backend, device: rig.device }, [group, group]);
    for (const schur of schurs) await rig.expectAssembly(schur, group, 'f32');
    await dispose();
    expect(report).toMatchObject({ backend: used, warnings: [] });
    expect([report.gpuFlops > 0, report.waitSeconds > 0]).toEqual([used === 'webgpu', used === 'webgpu']);
  }
});

it('refuses a device that is none', async () => {
  await expect(open({ backend: 'auto', device: {} })).rejects.toMatchObject({
    code: 'invalid-option',
    field: 'device',
  });
});

it('says why there is no WebGPU even for a small problem, where looking is free', async () => {
  const spy = vi.spyOn(platform, 'gpu', 'get').mockReturnValue({
    builtIn: true,
    advice: '',
    entryPoints: () => {
      throw new Error('this browser has no WebGPU');
    },
  });
  const [dense, sparse] = await Promise.all([open({ backend: 'auto' }), open({ backend: 'auto' }, [])]);
  spy.mockRestore();
  expect(dense.report.warnings).toEqual([expect.stringContaining('this browser has no WebGPU')]);
  expect(sparse.report).toEqual(emptyReport());
});

describe('a device that has to beat the CPU', () => {
  const load = { groups: [], order: 0, flops: 1e6 };
  /** The device really takes the measurement, but the test says what came of it. */
  function dictate(name, figure) {
    const measure = Calibration.prototype[name];
    const spy = vi.spyOn(Calibration.prototype, name).mockImplementation(async function (...args) {
      expect(await measure.apply(this, args)).toBeGreaterThan(0);
      return figure;
    });
    return () => spy.mockRestore();
  }

  /** The number of threads at which the host takes this long over an iteration. */
  const threadsTaking = (seconds) => load.flops / seconds / hostRate(rig.ws);

  async function race(threads, latency = 0.001) {
    // The device takes a tenth of a second over an iteration.
    const restores = [dictate('rate', 10 * load.flops), dictate('latency', latency)];
    const adapter = await findAdapter(true);
    const report = emptyReport();
    // The CPU's rate is that of one thread times their number.
    const session = new GpuSession(Object.create(rig.ws, { threads: { value: threads } }), report, load);
    await session.open(adapter, true).finally(() => {
      for (const restore of restores) restore();
    });
    session.close();
    return report;
  }

  it('is taken if it measures faster, and is not if it does not', async () => {
    expect(await race(threadsTaking(2))).toMatchObject({
      backend: 'webgpu',
      adapter: expect.any(String),
      warnings: [],
    });
    expect(await race(threadsTaking(0.2))).toMatchObject({ backend: 'cpu', adapter: null, warnings: [] });
  });

  it('is left for the CPU when its real iterations prove slower, with the right answer', async () => {
    const { problem, optimum } = plantedProblem(14, 40, 2);
    // A problem this small would not be offered to a device, nor a software adapter believed.
    const { open: openSession } = GpuSession.prototype;
    vi.spyOn(GpuSession.prototype, 'open').mockImplementation(function (adapter) {
      return openSession.call(this, adapter, true);
    });
    vi.spyOn(forecasts, 'forecast').mockReturnValue({ host: 1e-6, device: 0 });
    const result = await solveProblem(problem, { backend: 'webgpu', method: 'predictor-corrector' });
    vi.restoreAllMocks();
    expect(result).toMatchObject({
      status: 'optimal',
      backend: 'cpu',
      warnings: [expect.stringMatching(/^Moved from WebGPU/)],
    });
    expect(result.objective).toBeCloseTo(optimum, 5);
    expect(result.gpuShare).toBeCloseTo(3 / result.iterations, 1);
  });

  it('is not taken if waiting for its read-backs would eat up its lead', async () => {
    expect(await race(threadsTaking(2), 0.1)).toMatchObject({ backend: 'cpu', adapter: null, warnings: [] });
  });
});

it.runIf(testDriver !== 'system')('auto never takes a software adapter for a large problem', async () => {
  for (const [order, rows] of [
    [200, 1000],
    [400, 2000],
  ]) {
    expect(await inNewProcess('auto', order, rows)).toMatchObject({ backend: 'cpu', adapter: null });
  }
});

it('lists the adapter in use first', async () => {
  const { adapters, problem } = await listAdapters();
  expect(problem).toBeNull();
  expect(adapters[0]).toMatchObject(identify(rig.device.adapterInfo));
  expect(adapters[0].maxBindingBytes).toBeGreaterThanOrEqual(2 ** 27);
});

it.each([
  [{ vendor: 'google', architecture: 'swiftshader', device: '', description: '' }, 'google swiftshader (software)'],
  [
    { device: 'llvmpipe-llvm-15-', description: 'Mesa 22', isFallbackAdapter: false },
    'llvmpipe llvm 15, Mesa 22 (software)',
  ],
  [
    { vendor: 'google', architecture: 'swiftshader', device: 'swiftshader-device-' },
    'google swiftshader device (software)',
  ],
  [{ vendor: 'nvidia', architecture: 'ampere', device: 'nvidia-geforce-rtx-3080' }, 'nvidia ampere geforce rtx 3080'],
  [undefined, 'unnamed adapter'],
])('describes %j', (info, description) => {
  expect(identify(info)).toEqual({ description, software: description.endsWith('(software)') });
});

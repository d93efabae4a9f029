// A real device for a test file, and dense groups opened on it.
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { openBackend } from '../../src/backend/open.js';
import { DenseRowStore } from '../../src/constraints/dense/data.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import { findAdapter } from '../../src/runtime/webgpu/devices.js';
import { assemble, exactB, expectMaps, gramError, randomFactor } from './dense-group.js';

/** A device at the default limits of compatibility mode or of core WebGPU, whichever the driver offers. */
export async function newDevice(): Promise<GPUDevice> {
  const adapter = await findAdapter(true);
  if (typeof adapter === 'string') throw new Error(`The GPU tests need a driver: ${adapter}`);
  return adapter.requestDevice();
}

export const randomFactors = ({ orders }) => orders.map((n) => randomFactor(n));

/** One device and workspace for the file. What `open` opens is disposed of after each test. */
export function useDevice() {
  const opened = [];
  const rig = {
    device: undefined as GPUDevice,
    ws: undefined as Workspace,
    async open(group, settings = {}, device = rig.device) {
      const backend = await openBackend(rig.ws, [new DenseRowStore(rig.ws, group)], {
        backend: 'webgpu',
        device,
        settings,
      });
      opened.push(backend);
      return { schur: backend.schurs[0], report: backend.report, dispose: backend.dispose };
    },
    /** Assembles with the given factors, and checks B Bᵀ, B v and Bᵀ u against the oracle. */
    async expectAssembly(schur, group, precision, factors = randomFactors(group)) {
      const b = exactB(group, factors);
      expect(gramError(await assemble(rig.ws, schur, factors, precision, b.length), b)).toBeLessThan(1e-5);
      await expectMaps(rig.ws, b, schur.multiply.bind(schur), schur.multiplyTransposed.bind(schur), 1e-5);
    },
    /** Likewise on each rung in turn, with new factors, and checks that it was the device that gave the answers. */
    async expectRight(group, settings, precisions, factors = () => randomFactors(group)) {
      const { schur, report } = await rig.open(group, settings);
      for (const precision of precisions) await rig.expectAssembly(schur, group, precision, factors());
      expect(report).toMatchObject({ backend: 'webgpu', warnings: [] });
      return report;
    },
  };
  beforeAll(async () => {
    rig.device = await newDevice();
    rig.ws = await Workspace.create(1);
  });
  afterEach(() => Promise.all(opened.splice(0).map((backend) => backend.dispose())));
  afterAll(() => rig.device.destroy());
  return rig;
}

/** Replaces one method of a real WebGPU object by `replacement(original, ...parameters)`, until undone. */
export function intercept(target, method, replacement) {
  const original = target[method].bind(target);
  Object.defineProperty(target, method, {
    configurable: true,
    value: (...parameters) => replacement(original, ...parameters),
  });
  return () => delete target[method];
}

/** Counts the times that the host starts to wait for results or for work to end. Waits that overlap count once. */
export function countReadBacks(device) {
  const counter = { count: 0, stop: undefined };
  let pending = 0;
  const counted = (wait, ...parameters) => {
    if (pending++ === 0) counter.count++;
    return wait(...parameters).finally(() => pending--);
  };
  const stops = [
    intercept(device.queue, 'onSubmittedWorkDone', counted),
    intercept(device, 'createBuffer', (create, descriptor) => {
      const buffer = create(descriptor);
      intercept(buffer, 'mapAsync', counted);
      return buffer;
    }),
  ];
  counter.stop = () => stops.map((stop) => stop());
  return counter;
}

/** Lists the shader of each dispatch from now on. */
export function countDispatches(device) {
  const labels: string[] = [];
  const stop = intercept(device, 'createCommandEncoder', (create) => {
    const encoder = create();
    intercept(encoder, 'beginComputePass', (begin) => {
      const pass = begin();
      intercept(pass, 'setPipeline', (set, pipeline) => labels.push(pipeline.label) && set(pipeline));
      return pass;
    });
    return encoder;
  });
  return { labels, stop };
}

/** Follows the buffers that a device creates from now on. */
export function trackBuffers(device) {
  const live = new Set<GPUBuffer>();
  const stop = intercept(device, 'createBuffer', (create, descriptor) => {
    const buffer = create(descriptor);
    live.add(buffer);
    intercept(buffer, 'destroy', (destroy) => live.delete(buffer) && destroy());
    return buffer;
  });
  return { live, stop };
}

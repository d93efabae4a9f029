// A real device for a test file, and dense groups opened on it.
import { afterAll, afterEach, beforeAll } from 'vitest';
import { Workspace } from '../../src/linalg/workspace.js';
import { DenseData } from '../../src/schur/cpu/data.js';
import { openBackend } from '../../src/schur/open.js';
import { findAdapter } from '../../src/schur/webgpu/devices.js';

/** A device at the default limits of compatibility mode or of core WebGPU, whichever the driver offers. */
export async function newDevice(): Promise<GPUDevice> {
  const adapter = await findAdapter(true);
  if (typeof adapter === 'string') throw new Error(`The GPU tests need a driver: ${adapter}`);
  return adapter.requestDevice();
}

/** One device and workspace for the file. What `open` opens is disposed of after each test. */
export function useDevice() {
  const opened = [];
  const rig = {
    device: undefined as GPUDevice,
    ws: undefined as Workspace,
    async open(group, settings = {}, device = rig.device) {
      const backend = await openBackend(rig.ws, [new DenseData(rig.ws, group)], {
        backend: 'webgpu',
        device,
        settings,
      });
      opened.push(backend);
      return { schur: backend.schurs[0], report: backend.report, dispose: backend.dispose };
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

// Which adapter is taken, and what is asked of it. No one machine has these mixes, so all but the last are described.
import { afterEach, expect, test, vi } from 'vitest';
import { platform } from '#platform';
import { findAdapter, listAdapters, requestDevice } from '../../src/runtime/webgpu/devices.js';

const limits = { maxBufferSize: 2 ** 28, maxStorageBufferBindingSize: 2 ** 27 };
const named = (device) => ({ info: { device }, features: new Set(), limits });
const [lavapipe, swiftshader, radeon, mali] = ['lavapipe', 'swiftshader', 'radeon', 'mali'].map(named);

/** Each route is its core adapter and its adapter for compatibility mode, or an error. Returns those reached. */
function offer(...routes) {
  const reached = new Set();
  async function* entryPoints() {
    for (const [k, route] of routes.entries()) {
      reached.add(k);
      if (route instanceof Error) throw route;
      const [core, compatible = core] = route;
      yield { requestAdapter: async ({ featureLevel }) => (featureLevel ? compatible : core) };
    }
  }
  vi.spyOn(platform, 'gpu', 'get').mockReturnValue({ builtIn: false, advice: '', entryPoints });
  return reached;
}

afterEach(() => vi.restoreAllMocks());

test.each([
  ['on a later route', [[lavapipe], [null], [null, mali], [swiftshader]], 'mali'],
  ['in compatibility mode on the same route', [[lavapipe, mali]], 'mali'],
  ['nowhere', [[null], [lavapipe, swiftshader], [swiftshader]], 'lavapipe'],
  ['out of reach behind a broken route', [[lavapipe], new Error('no driver')], 'lavapipe'],
])('with a software adapter first and hardware %s, takes and lists the best', async (_, routes, best) => {
  offer(...routes);
  for (const lastResorts of [false, true]) expect((await findAdapter(lastResorts)).info.device).toBe(best);
  expect((await listAdapters()).adapters[0].description).toContain(best);
});

test('starts no route after one with hardware', async () => {
  const reached = offer([radeon], [null, mali]);
  expect((await findAdapter(true)).info.device).toBe('radeon');
  expect([...reached]).toEqual([0]);
});

test.each([
  [2 ** 53 - 1, 2 ** 53 - 1, 2 ** 32, 2 ** 32 - 256],
  [2 ** 40, 2 ** 31 - 4, 2 ** 31 + 252, 2 ** 31 - 4],
  [2 ** 30, 2 ** 30, 2 ** 30, 2 ** 30],
])('of buffers of %i and bindings of %i, asks for what can be used', async (buffer, binding, ...asked) => {
  const adapter = {
    limits: { maxBufferSize: buffer, maxStorageBufferBindingSize: binding },
    features: new Set(),
    requestDevice: async ({ requiredLimits }) => requiredLimits,
  };
  expect(await requestDevice(adapter)).toEqual({ maxBufferSize: asked[0], maxStorageBufferBindingSize: asked[1] });
});

test('a real driver grants what is asked', async () => {
  const adapter = await findAdapter(true);
  const device = await requestDevice(adapter);
  const { maxBufferSize, maxStorageBufferBindingSize: binding } = device.limits;
  device.destroy();
  expect(binding).toBe(Math.min(adapter.limits.maxStorageBufferBindingSize, 2 ** 32 - 256));
  // No device has less than WebGPU's default.
  expect(maxBufferSize).toBeLessThanOrEqual(Math.max(2 ** 28, binding + 256));
});

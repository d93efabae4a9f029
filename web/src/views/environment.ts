import { platform } from '#platform';
import { findAdapter, identify } from '../../../src/runtime/webgpu/devices.js';
import { byId, create } from '../dom.js';
import { count } from '../format.js';

/** Names the adapter and the number of threads that a solve would get. Resolves with whether there is an adapter. */
export async function showEnvironment(): Promise<boolean> {
  const adapter = await findAdapter(true);
  const gpu =
    typeof adapter === 'string'
      ? create('li', { title: platform.gpu.advice }, `No WebGPU: ${adapter}`)
      : create('li', {}, `WebGPU: ${identify(adapter.info).description}`);
  const title = crossOriginIsolated ? '' : 'More threads need a page served with cross-origin isolation.';
  byId('environment').replaceChildren(
    gpu,
    create('li', { title }, `CPU: ${count(platform.availableThreads(), 'thread')}`),
  );
  return typeof adapter !== 'string';
}

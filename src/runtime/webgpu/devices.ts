import { platform } from '#platform';
import { LongstepError } from '../errors.js';
import { causeOf } from './fault.js';

export interface AdapterSummary {
  /** Ends in "(software)" for a software adapter. */
  readonly description: string;
  readonly software: boolean;
  /** Whether it offers only WebGPU's compatibility mode, which is enough for longstep. */
  readonly compatibility: boolean;
  /** The most that a shader can see of one buffer. Larger data is tiled. */
  readonly maxBindingBytes: number;
}

/** llvmpipe does not admit to being a fallback adapter, so software is also told by name. */
const SOFTWARE = /swiftshader|llvmpipe|lavapipe|softpipe|basic.render|\bwarp\b/i;

export function identify(info: GPUAdapterInfo | undefined): Pick<AdapterSummary, 'description' | 'software'> {
  // Dawn gives a device's name in lower case, with hyphens for spaces and brackets, and often repeats the vendor.
  const words = [info?.vendor, info?.architecture, info?.device].join(' ').split(/[ -]+/);
  const name = [...new Set(words)].join(' ').trim();
  const description = [name, info?.description].filter(Boolean).join(', ') || 'unnamed adapter';
  const software = Boolean(info?.isFallbackAdapter) || SOFTWARE.test(description);
  return { description: software ? `${description} (software)` : description, software };
}

/** The best adapter that each of the platform's entry points has. */
async function* adapters(lastResorts: boolean): AsyncGenerator<GPUAdapter> {
  for await (const gpu of platform.gpu.entryPoints(lastResorts)) {
    const adapter =
      (await gpu.requestAdapter({ powerPreference: 'high-performance' })) ??
      (await gpu.requestAdapter({ powerPreference: 'high-performance', featureLevel: 'compatibility' }));
    if (adapter) yield adapter;
  }
}

/** The adapter to use, or else a phrase that says why there is none. */
export async function findAdapter(lastResorts: boolean): Promise<GPUAdapter | string> {
  try {
    for await (const adapter of adapters(lastResorts)) return adapter;
    return lastResorts ? 'no adapter was found' : 'no adapter for a GPU was found';
  } catch (error) {
    return causeOf(error);
  }
}

export function noAdapterError(cause: string): LongstepError {
  const message = `WebGPU is not available: ${cause}. ${platform.gpu.advice} Or choose the backend "cpu" or "auto".`;
  return new LongstepError('no-adapter', message, { field: 'backend' });
}

/** The adapters within reach, the one that `webgpu` would use first. If there are none, `problem` says what to do. */
export async function listAdapters(): Promise<{ adapters: AdapterSummary[]; problem: string | null }> {
  const found = new Map<string, AdapterSummary>();
  let cause = 'no adapter was found';
  try {
    for await (const { info, features, limits } of adapters(true)) {
      const identity = identify(info);
      const compatibility = !features.has('core-features-and-limits');
      found.set(identity.description, {
        ...identity,
        compatibility,
        maxBindingBytes: limits.maxStorageBufferBindingSize,
      });
    }
  } catch (error) {
    cause = causeOf(error);
  }
  return { adapters: [...found.values()], problem: found.size > 0 ? null : noAdapterError(cause).message };
}

/** A device with the adapter's own limits on buffers, so that less has to be tiled. */
export function requestDevice(adapter: GPUAdapter): Promise<GPUDevice> {
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  return adapter.requestDevice({ label: 'longstep', requiredLimits: { maxBufferSize, maxStorageBufferBindingSize } });
}

export function asDevice(value: object): GPUDevice {
  if ('createComputePipeline' in value && 'queue' in value && 'lost' in value) return value as GPUDevice;
  throw new LongstepError('invalid-option', 'device must be a GPUDevice, from adapter.requestDevice()', {
    field: 'device',
  });
}

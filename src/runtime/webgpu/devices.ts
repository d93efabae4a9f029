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

/** All data comes from a Wasm memory, which holds no more than this. */
const ADDRESSABLE_BYTES = 2 ** 32;
/** Room for what a read-back carries beside the largest binding. */
const READ_BACK_EXTRA_BYTES = 256;

export function identify(info: GPUAdapterInfo | undefined): Pick<AdapterSummary, 'description' | 'software'> {
  // Dawn gives a device's name in lower case, with hyphens for spaces and brackets, and often repeats the vendor.
  const words = [info?.vendor, info?.architecture, info?.device].join(' ').split(/[ -]+/);
  const name = [...new Set(words)].join(' ').trim();
  const description = [name, info?.description].filter(Boolean).join(', ') || 'unnamed adapter';
  const software = Boolean(info?.isFallbackAdapter) || SOFTWARE.test(description);
  return { description: software ? `${description} (software)` : description, software };
}

function isSoftware({ info }: GPUAdapter): boolean {
  return identify(info).software;
}

/** A GPU that offers only compatibility mode still beats software that offers all of WebGPU. */
async function bestAdapterOf(gpu: GPU): Promise<GPUAdapter | null> {
  const core = await gpu.requestAdapter({ powerPreference: 'high-performance' });
  if (core && !isSoftware(core)) return core;
  const compatible = await gpu.requestAdapter({ powerPreference: 'high-performance', featureLevel: 'compatibility' });
  return core && (!compatible || isSoftware(compatible)) ? core : compatible;
}

/** The best adapter that each of the platform's entry points has. */
async function* adapters(lastResorts: boolean): AsyncGenerator<GPUAdapter> {
  for await (const gpu of platform.gpu.entryPoints(lastResorts)) {
    const adapter = await bestAdapterOf(gpu);
    if (adapter) yield adapter;
  }
}

/** The first hardware adapter on any route, or else the first software one. */
async function bestAdapter(lastResorts: boolean): Promise<GPUAdapter | undefined> {
  let software: GPUAdapter | undefined;
  try {
    for await (const adapter of adapters(lastResorts)) {
      if (!isSoftware(adapter)) return adapter;
      software ??= adapter;
    }
  } catch (error) {
    if (!software) throw error;
  }
  return software;
}

/** The adapter to use, or else a phrase that says why there is none. */
export async function findAdapter(lastResorts: boolean): Promise<GPUAdapter | string> {
  try {
    // The last resorts lead only to software, so they cannot improve on any adapter that the other routes have.
    const adapter = (await bestAdapter(false)) ?? (lastResorts ? await bestAdapter(true) : undefined);
    return adapter ?? (lastResorts ? 'no adapter was found' : 'no adapter for a GPU was found');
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
        maxBindingBytes: usableLimits(limits).maxStorageBufferBindingSize,
      });
    }
  } catch (error) {
    cause = causeOf(error);
  }
  const ranked = [...found.values()].sort((a, b) => Number(a.software) - Number(b.software));
  return { adapters: ranked, problem: found.size > 0 ? null : noAdapterError(cause).message };
}

type BufferLimits = Record<'maxBufferSize' | 'maxStorageBufferBindingSize', number>;

/** Adapters report buffers of up to 2⁵³ bytes, but a buffer is of use only if it can be bound whole. */
function usableLimits(limits: BufferLimits): BufferLimits {
  const binding = Math.min(limits.maxStorageBufferBindingSize, ADDRESSABLE_BYTES - READ_BACK_EXTRA_BYTES);
  return {
    maxBufferSize: Math.min(limits.maxBufferSize, binding + READ_BACK_EXTRA_BYTES),
    maxStorageBufferBindingSize: binding,
  };
}

/** A device with the largest buffers that can be used, so that less has to be tiled. */
export function requestDevice(adapter: GPUAdapter): Promise<GPUDevice> {
  // Only `longstep bench` reads timestamps.
  const requiredFeatures: GPUFeatureName[] = adapter.features.has('timestamp-query') ? ['timestamp-query'] : [];
  return adapter.requestDevice({ label: 'longstep', requiredFeatures, requiredLimits: usableLimits(adapter.limits) });
}

export function asDevice(value: object): GPUDevice {
  if ('createComputePipeline' in value && 'queue' in value && 'lost' in value) return value as GPUDevice;
  throw new LongstepError('invalid-option', 'device must be a GPUDevice, from adapter.requestDevice()', {
    field: 'device',
  });
}

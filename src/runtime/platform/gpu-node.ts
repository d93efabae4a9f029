// WebGPU in Node, through Dawn.
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import type { GpuAccess } from './platform.js';

/** One way to start Dawn. */
interface Route {
  readonly flags: string[];
  /** Defaults for variables that the drivers read while they start. */
  readonly environment: Record<string, string>;
}

const VULKAN_LOADER = 'libvulkan.so.1';
const CHROME_FOLDERS = [
  '/opt/google/chrome',
  '/usr/lib/chromium',
  '/usr/lib64/chromium-browser',
  '/usr/lib/chromium-browser',
];
const GPU_DEVICE_FILES = ['/dev/dri', '/dev/nvidiactl', '/dev/dxg', '/dev/mali0'];
const RTLD_LAZY = 0x1;
const RTLD_NODELETE = 0x1000;

/** Dawn crashes if an entry point is collected while a device from it lives, so all are kept. */
const started = new Map<string, GPU>();

/**
 * Loads a Linux library for good, so that Dawn finds it by name wherever it lies. Node opens the file, then objects
 * that it is no addon; any other objection means that it could not be opened.
 */
function preload(library: string): boolean {
  try {
    process.dlopen({ exports: {} }, library, RTLD_LAZY | RTLD_NODELETE);
  } catch (error) {
    return String(error).includes('self-register');
  }
  return true;
}

/** Chrome keeps a Vulkan loader beside its SwiftShader, which serves where the system has none. */
function hasVulkanLoader(drivers: string | undefined): boolean {
  const beside = drivers?.split(delimiter).map((file) => join(dirname(file), VULKAN_LOADER)) ?? [];
  return [VULKAN_LOADER, ...beside].some(preload);
}

/** Routes whose libraries are missing are left out, because Dawn would complain of them on stderr. */
function* linuxRoutes(lastResorts: boolean): Generator<Route> {
  const quiet = { XDG_RUNTIME_DIR: tmpdir() };
  const chosenDrivers = process.env.VK_DRIVER_FILES ?? process.env.VK_ICD_FILENAMES;
  const worthTrying = lastResorts || GPU_DEVICE_FILES.some(existsSync);
  if ((worthTrying || chosenDrivers) && hasVulkanLoader(chosenDrivers)) yield { flags: [], environment: quiet };
  if (worthTrying && preload('libEGL.so.1')) {
    yield { flags: ['backend=opengles'], environment: { ...quiet, EGL_PLATFORM: 'surfaceless' } };
  }
  if (!lastResorts || chosenDrivers !== undefined) return;
  const swiftShader = CHROME_FOLDERS.map((folder) => join(folder, 'vk_swiftshader_icd.json')).find(existsSync);
  if (swiftShader && hasVulkanLoader(swiftShader)) {
    yield { flags: ['backend=vulkan'], environment: { ...quiet, VK_ICD_FILENAMES: swiftShader } };
  }
}

async function startDawn(flags: string[]): Promise<GPU> {
  const { create } = await import('webgpu').catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === 'ERR_MODULE_NOT_FOUND' ? 'is not installed' : `did not load (${error.message})`;
    throw new Error(`the optional package "webgpu" ${cause}`);
  });
  const gpu = started.get(flags.join()) ?? create(flags);
  started.set(flags.join(), gpu);
  return gpu;
}

async function* entryPoints(lastResorts: boolean): AsyncGenerator<GPU> {
  const routes = process.platform === 'linux' ? linuxRoutes(lastResorts) : [{ flags: [], environment: {} }];
  for (const { flags, environment } of routes) {
    const gpu = await startDawn(flags);
    const added = Object.entries(environment).filter(([name]) => process.env[name] === undefined);
    for (const [name, value] of added) process.env[name] = value;
    try {
      yield gpu;
    } finally {
      for (const [name] of added) delete process.env[name];
    }
  }
}

export const nodeGpu: GpuAccess = {
  builtIn: false,
  advice:
    'WebGPU in Node needs the optional package "webgpu" (npm install webgpu) and a Vulkan, Metal or Direct3D 12 driver. ' +
    'On Linux with no GPU, install Chromium or Mesa (Debian: libegl1 libgles2 libgl1-mesa-dri) for a software adapter.',
  entryPoints,
};

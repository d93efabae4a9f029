import type { GpuAccess } from './platform.js';

async function* entryPoints(): AsyncGenerator<GPU> {
  const { create } = await import('webgpu');
  yield create([]);
  yield create(['backend=opengles']);
}

export const nodeGpu: GpuAccess = {
  builtIn: false,
  advice: 'Install the optional package "webgpu" and a driver for your GPU.',
  entryPoints,
};

import { availableParallelism } from 'node:os';
import { counted } from '../../formats/sdpa/lines.js';
import { formatBytes } from '../../runtime/errors.js';
import type { KernelSet } from '../../runtime/wasm/kernel-set.js';
import { Workspace } from '../../runtime/wasm/workspace.js';
import { listAdapters } from '../../runtime/webgpu/devices.js';
import { parseArguments } from '../arguments.js';

const KERNELS: Record<KernelSet, string> = {
  plain: 'plain kernels (128 bits)',
  fused: 'fused kernels (128 bits, with fused multiply-add)',
  wide: 'wide kernels (256 bits, with fused multiply-add)',
};
/** Long enough for the engine to optimize both kinds of tile. */
const SETTLING_MILLISECONDS = 200;

/** The kernels that a solve of some length ends up with. */
async function settledKernels(): Promise<KernelSet> {
  const ws = await Workspace.create();
  const end = performance.now() + SETTLING_MILLISECONDS;
  while (ws.kernelSet !== 'plain' && performance.now() < end) {
    ws.chooseTiles();
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
  ws.dispose();
  return ws.kernelSet;
}

export async function runDevices(args: string[]): Promise<number> {
  const { values } = parseArguments('devices', args, [], { json: { type: 'boolean' } });
  const kernels = await settledKernels();
  const { adapters, problem } = await listAdapters();
  const threads = availableParallelism();
  if (values.json) {
    console.log(JSON.stringify({ threads, kernels, adapters, problem }));
    return 0;
  }
  console.log(`cpu:    ${counted(threads, 'thread')}, Wasm SIMD, ${KERNELS[kernels]}`);
  for (const { description, compatibility, maxBindingBytes } of adapters) {
    const mode = compatibility ? ', compatibility mode' : '';
    console.log(`webgpu: ${description}${mode}, bindings up to ${formatBytes(maxBindingBytes)}`);
  }
  if (problem) console.log(`webgpu: none. ${problem}`);
  else if (adapters.every(({ software }) => software)) {
    console.log('A software adapter runs the shaders on the CPU: it gives right answers, but no speed-up.');
  }
  return 0;
}

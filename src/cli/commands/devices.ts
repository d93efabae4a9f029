import { availableParallelism } from 'node:os';
import { counted } from '../../formats/sdpa/lines.js';
import { formatBytes } from '../../runtime/errors.js';
import { listAdapters } from '../../runtime/webgpu/devices.js';
import { parseArguments } from '../arguments.js';

export async function runDevices(args: string[]): Promise<number> {
  const { values } = parseArguments('devices', args, [], { json: { type: 'boolean' } });
  const { adapters, problem } = await listAdapters();
  const threads = availableParallelism();
  if (values.json) {
    console.log(JSON.stringify({ threads, adapters, problem }));
    return 0;
  }
  console.log(`cpu:    ${counted(threads, 'thread')}, Wasm SIMD`);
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

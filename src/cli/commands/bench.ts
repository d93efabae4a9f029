// `longstep bench`: the GPU beside the CPU backend on this machine, as a report to paste.
import { Calibration } from '../../backend/webgpu/calibration.js';
import { findAdapter, identify, noAdapterError } from '../../runtime/webgpu/devices.js';
import { causeOf, GpuFault } from '../../runtime/webgpu/fault.js';
import { type DeviceLease, leaseDevice } from '../../runtime/webgpu/kept.js';
import { VARIANTS } from '../../runtime/webgpu/shaders.js';
import type { Result } from '../../solver/types.js';
import { numberFlag, parseArguments } from '../arguments.js';
import { FAMILIES } from '../bench/families.js';
import { race, warmUp } from '../bench/race.js';
import { rowsOf } from '../bench/rows.js';
import { describeMachine, figure, markdownTable } from '../bench-table.js';
import { CommandError } from '../process.js';

const USAGE = `Usage: longstep bench [--seconds S]

Solves ever larger problems of three kinds on the GPU and on the CPU for about
S seconds (default 60) after a warm-up, and prints a table of each.`;

/** The first family's warm-up compiles the shaders of the late iterations, so the others need only their first. */
const WARM_UP_ITERATIONS = 2;
const TIMES_NOTE =
  '"host s" is the solve less its waits for the GPU. A faster GPU shortens only "GPU wait s", so "at best" is the ' +
  'speed-up that no GPU could pass on this processor. "auto" is the backend that it would start on. A rate counts the ' +
  'flops of a full Schur matrix, also where a partial one served. ≈ marks an estimate, from the last size that the ' +
  'CPU finished.';

/** The device that all the solves will find kept, or else what there is to say about the adapter. */
async function openDevice(): Promise<DeviceLease | string> {
  const adapter = await findAdapter(true);
  if (typeof adapter === 'string') return `none. ${noAdapterError(adapter).message}`;
  return leaseDevice(adapter).catch(
    (error) => `${identify(adapter.info).description}, which gave no device (${causeOf(error)})`,
  );
}

async function describeDevice(device: GPUDevice): Promise<string[]> {
  const { description } = identify(device.adapterInfo);
  const calibration = new Calibration(device, description, { waitSeconds: 0 });
  const lines = [`Adapter: ${description}`];
  try {
    const rates: string[] = [];
    for (const kind of [...VARIANTS, 'exact'] as const)
      rates.push(`${kind} ${figure((await calibration.rate(kind)) / 1e9)}`);
    lines.push(`Gram shaders alone, in GFLOP/s: ${rates.join(', ')}`);
    lines.push(`Latency of a read-back: ${figure(1000 * (await calibration.latency()))} ms`);
  } catch (error) {
    if (!(error instanceof GpuFault)) throw error;
    lines.push(`Its shaders could not be timed: ${error.message}`);
  }
  const hasTimestamps = device.features.has('timestamp-query');
  return [
    ...lines,
    `Shaders in a solve are timed by ${hasTimestamps ? 'timestamp queries' : 'the waits, for want of timestamp queries'}`,
  ];
}

async function benchmark(seconds: number): Promise<number> {
  const opened = await openDevice();
  const device = typeof opened === 'string' ? undefined : opened.device;
  const facts = [`Machine: ${describeMachine()}`, ...(device ? await describeDevice(device) : [`Adapter: ${opened}`])];
  for (const [k, family] of FAMILIES.entries()) await warmUp(family, device, k === 0 ? undefined : WARM_UP_ITERATIONS);
  const began = performance.now();
  const paragraphs = ['### longstep bench', facts.map((fact) => `- ${fact}`).join('\n')];
  const results: Result[] = [];
  for (const [k, family] of FAMILIES.entries()) {
    const runs = await race(family, device, began + (1000 * seconds * (k + 1)) / FAMILIES.length);
    paragraphs.push(`${family.title}, to tolerance ${family.options.tolerance}:`, markdownTable(rowsOf(family, runs)));
    results.push(...runs.map(({ result }) => result));
  }
  if (typeof opened !== 'string') opened.release(false);
  if (device) paragraphs.push(TIMES_NOTE);
  paragraphs.push(...new Set(results.flatMap(({ warnings }) => warnings)));
  if (device && identify(device.adapterInfo).software) {
    paragraphs.push('This adapter runs on the CPU, so its waits and speed-ups say nothing about a hardware GPU.');
  }
  console.log(paragraphs.join('\n\n'));
  return results.every(({ status }) => status === 'optimal' || status === 'time-limit') ? 0 : 1;
}

/** Runs the command, and gives its exit code. */
export async function runBench(args: string[]): Promise<number> {
  const { values } = parseArguments('bench', args, [], {
    seconds: { type: 'string' },
    help: { type: 'boolean', short: 'h' },
  });
  if (values.help) {
    console.log(USAGE);
    return 0;
  }
  const seconds = numberFlag('seconds', values.seconds ?? '60');
  if (seconds <= 0) throw new CommandError(`--seconds must be positive, not ${values.seconds}`);
  return benchmark(seconds);
}

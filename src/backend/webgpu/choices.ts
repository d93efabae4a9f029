// What is decided about a device before it is used: which variant of the product, and how much memory.
import type { Variant } from '../../runtime/webgpu/shaders.js';
import type { Calibration } from './calibration.js';

/** If an iteration takes a software adapter less than this, a faster variant would not earn back its compiling. */
const WORTH_TUNING_SECONDS = 0.05;
const LEAST_BUDGET = 2 ** 30;
const MOST_BUDGET = 2 ** 31;

/**
 * WebGPU does not tell how much memory a device has. Its largest buffer is no guide past 2 GiB, which every Direct3D device
 * reports, and Windows and macOS page before they refuse. So the default is what any GPU with such buffers can spare.
 */
export function defaultBudget({ maxBufferSize }: Pick<GPUSupportedLimits, 'maxBufferSize'>, software: boolean): number {
  return software ? MOST_BUDGET : Math.min(Math.max(maxBufferSize, LEAST_BUDGET), MOST_BUDGET);
}

/** The faster variant, unless one is pinned. On hardware both are always timed. */
export async function chooseVariant(
  calibration: Pick<Calibration, 'rate'>,
  { flops, toBeat, software }: { flops: number; toBeat: number; software: boolean },
  pinned?: Variant,
): Promise<{ variant: Variant; rate: number }> {
  const variant = pinned ?? 'registers';
  const first = { variant, rate: await calibration.rate(variant) };
  // In software, workgroup memory is no faster than any other, so tiles cannot turn a loss to the CPU into a win.
  const isWorthTrying = !software || (first.rate >= toBeat && flops / first.rate > WORTH_TUNING_SECONDS);
  if (pinned || !isWorthTrying) return first;
  const rate = await calibration.rate('tiled');
  return rate > first.rate ? { variant: 'tiled', rate } : first;
}

// What is decided about a device before it is used: whether it pays, which variant of the product, and how much memory.
import type { Variant } from '../../runtime/webgpu/shaders.js';
import type { Calibration } from './calibration.js';

/**
 * A device has to outrun the host's f64 product by this factor. The CPU backend's narrower numbers give it up to three
 * times that speed, and the timing is of the device's best case.
 */
const REQUIRED_LEAD = 3;
/** An iteration waits for at most this many read-backs in turn, on average. */
const READ_BACKS = 7;
/** If an iteration takes a software adapter less than this, a faster variant would not earn back its compiling. */
const WORTH_TUNING_SECONDS = 0.05;
const LEAST_BUDGET = 2 ** 31;
/** The host has to hold the same data in f64, so more could hardly be filled. */
const MOST_BUDGET = 2 ** 34;
/** Drivers commonly grant one buffer a quarter of the device's memory, or less. */
const BUFFERS_IN_MEMORY = 4;

/** The flops a second at which a device gains on an iteration of `flops`. Infinite if its waits alone take too long. */
export function neededRate(flops: number, hostRate: number, latency: number): number {
  const left = flops / (REQUIRED_LEAD * hostRate) - READ_BACKS * latency;
  return left > 0 ? flops / left : Infinity;
}

/** WebGPU does not tell how much memory a device has, so this goes by the largest buffer that it grants. */
export function defaultBudget({ maxBufferSize }: Pick<GPUSupportedLimits, 'maxBufferSize'>, software: boolean): number {
  return software ? LEAST_BUDGET : Math.min(Math.max(BUFFERS_IN_MEMORY * maxBufferSize, LEAST_BUDGET), MOST_BUDGET);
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
  if (pinned || toBeat === Infinity || !isWorthTrying) return first;
  const rate = await calibration.rate('tiled');
  return rate > first.rate ? { variant: 'tiled', rate } : first;
}

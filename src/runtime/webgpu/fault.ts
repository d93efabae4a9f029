/** Anything that makes a device unfit to go on with. The solve then continues on the CPU. */
export class GpuFault extends Error {
  override readonly name: string = 'GpuFault';
}

/** The first line of what a driver reported: Dawn follows it with a trace of its own source. */
export function causeOf(error: unknown): string {
  const { message } = Object(error) as { message?: unknown };
  const [line] = String(message ?? error)
    .trim()
    .split('\n');
  return line.replace(/\.$/, '');
}

export const OUT_OF_MEMORY = 'the device ran out of memory';

/** A buffer that would take a solve past the caller's `gpuMemory`. */
export class OverBudget extends GpuFault {}

/** Whether the same work might succeed with less on the device. */
export function isOutOfMemory(fault: GpuFault): boolean {
  return fault instanceof OverBudget || fault.message.startsWith(OUT_OF_MEMORY);
}

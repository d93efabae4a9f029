/** Anything that makes a device unfit to go on with. The solve then continues on the CPU. */
export class GpuFault extends Error {
  override readonly name = 'GpuFault';
}

/** The first line of what a driver reported: Dawn follows it with a trace of its own source. */
export function causeOf(error: unknown): string {
  const { message } = Object(error) as { message?: unknown };
  const [line] = String(message ?? error)
    .trim()
    .split('\n');
  return line.replace(/\.$/, '');
}

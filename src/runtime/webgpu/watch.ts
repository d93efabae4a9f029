import { causeOf, GpuFault, OUT_OF_MEMORY } from './fault.js';

const SCOPES: [GPUErrorFilter, string][] = [
  ['out-of-memory', OUT_OF_MEMORY],
  ['internal', 'the driver had an internal error'],
  ['validation', 'the device reported a validation error'],
];

/** One listener a device, however many solves share it. */
const losses = new WeakMap<GPUDevice, { cause?: string }>();

function lossOf(device: GPUDevice): { cause?: string } {
  const known = losses.get(device);
  if (known) return known;
  const loss: { cause?: string } = {};
  losses.set(device, loss);
  device.lost.then(({ message, reason }) => {
    loss.cause = `the device was lost (${causeOf(message || reason)})`;
  });
  return loss;
}

/** Turns WebGPU's errors, which throw nothing by themselves, into faults. */
export class ErrorWatch {
  private readonly loss: { cause?: string };
  private readonly errors: Promise<string | undefined>[] = [];
  private readonly rejections: Promise<string | undefined>[] = [];

  constructor(private readonly device: GPUDevice) {
    this.loss = lossOf(device);
  }

  /** Runs synchronous calls inside error scopes. No scope stays open across an await, so solves can share a device. */
  attempt<T>(calls: () => T): T {
    for (const [filter] of SCOPES) this.device.pushErrorScope(filter);
    try {
      return this.unscoped(calls);
    } finally {
      this.closeScopes();
    }
  }

  /** For the few calls that fail only by throwing. Scopes cost the host more than such a call does. */
  unscoped<T>(calls: () => T): T {
    try {
      return calls();
    } catch (error) {
      throw new GpuFault(this.loss.cause ?? `a WebGPU call failed (${causeOf(error)})`);
    }
  }

  /** Adds a promise whose rejection is a fault. */
  include(promise: Promise<unknown>): void {
    const failure = (error: unknown): string => `a result could not be read (${causeOf(error)})`;
    this.rejections.push(promise.then(() => undefined, failure));
  }

  /** Resolves, when all that was watched since the last call is done, to the first thing that went wrong in it. */
  async verdict(): Promise<string | undefined> {
    // An error is also the reason for any rejection, so it goes first.
    const causes = await Promise.all([...this.errors.splice(0), ...this.rejections.splice(0)]);
    return this.loss.cause ?? causes.find((cause) => cause !== undefined);
  }

  private closeScopes(): void {
    const popped = SCOPES.toReversed().map(([, what]) =>
      this.device.popErrorScope().then((error) => (error ? `${what} (${causeOf(error)})` : undefined), causeOf),
    );
    // Running out of memory is followed by validation errors, and is the better explanation.
    this.errors.push(...popped.reverse());
  }
}

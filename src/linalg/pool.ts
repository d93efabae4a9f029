import { platform } from '#platform';
import type { Thread } from '../platform/platform.js';

// The control block, as indices of 32-bit words. The two contended counters have a cache line each.
const UNCLAIMED = 0;
const UNFINISHED = 16;
const KERNEL = 32;
const TASKS = 33;
const ARGUMENT_COUNT = 34;
const FAILED = 35;
const STOPPED = 36;
const ARGUMENTS_OFFSET = 192;
const MAX_ARGUMENTS = 32;
export const CONTROL_BYTES: number = ARGUMENTS_OFFSET + 8 * MAX_ARGUMENTS;

/** Polls before sleeping: jobs come in bursts, and waking a thread costs more than a short one takes. */
const SPINS = 20_000;

// Kept as text so that no bundler rewrites it and no worker file has to be served. A job cannot end while a claimed
// task is open, so its arguments are read only after the claim.
const WORKER = `({ module, memory, base, thread, names }) => {
  const kernels = new WebAssembly.Instance(module, { env: { memory } }).exports;
  const control = new Int32Array(memory.buffer, base, ${ARGUMENTS_OFFSET / 4});
  const values = new Float64Array(memory.buffer, base + ${ARGUMENTS_OFFSET}, ${MAX_ARGUMENTS});
  const list = [];
  for (let idle = 0; !Atomics.load(control, ${STOPPED}); ) {
    const left = Atomics.load(control, ${UNCLAIMED});
    if (left <= 0) {
      if (++idle > ${SPINS}) { Atomics.wait(control, ${UNCLAIMED}, 0); idle = 0; }
    } else if (Atomics.compareExchange(control, ${UNCLAIMED}, left, left - 1) === left) {
      list.length = control[${ARGUMENT_COUNT}];
      for (let i = 0; i < list.length; i++) list[i] = values[i];
      try { kernels[names[control[${KERNEL}]]](control[${TASKS}] - left, thread, ...list); }
      catch { Atomics.store(control, ${FAILED}, 1); }
      if (Atomics.sub(control, ${UNFINISHED}, 1) === 1) Atomics.notify(control, ${UNFINISHED});
      idle = 0;
    }
  }
}`;

export type Task = (task: number, thread: number, ...values: number[]) => void;

/**
 * Threads that run Wasm kernels over one shared memory. The calling thread takes tasks too, so a job never waits
 * for a thread that is still starting.
 */
export class Pool {
  private readonly control: Int32Array;
  private readonly values: Float64Array;
  private readonly names: string[];
  private readonly threads: Thread[] = [];

  constructor(module: WebAssembly.Module, memory: WebAssembly.Memory, base: number, size: number) {
    this.control = new Int32Array(memory.buffer, base, ARGUMENTS_OFFSET / 4);
    this.values = new Float64Array(memory.buffer, base + ARGUMENTS_OFFSET, MAX_ARGUMENTS);
    this.names = WebAssembly.Module.exports(module).map(({ name }) => name);
    for (let thread = 1; thread < size; thread++) {
      this.threads.push(platform.startThread(WORKER, { module, memory, base, thread, names: this.names }));
    }
  }

  run(name: string, kernel: Task, tasks: number, values: number[]): void {
    const { control } = this;
    control[KERNEL] = this.names.indexOf(name);
    control[TASKS] = tasks;
    control[ARGUMENT_COUNT] = values.length;
    this.values.set(values);
    Atomics.store(control, UNFINISHED, tasks);
    Atomics.store(control, UNCLAIMED, tasks);
    Atomics.notify(control, UNCLAIMED);
    for (let left = tasks; left > 0; left = Atomics.load(control, UNCLAIMED)) {
      if (Atomics.compareExchange(control, UNCLAIMED, left, left - 1) !== left) continue;
      kernel(tasks - left, 0, ...values);
      Atomics.sub(control, UNFINISHED, 1);
    }
    for (let spins = 0, open = 1; open > 0; open = Atomics.load(control, UNFINISHED)) {
      if (++spins > SPINS) Atomics.wait(control, UNFINISHED, open);
    }
    if (control[FAILED]) throw new Error(`The kernel ${name} failed on a worker thread`);
  }

  stop(): void {
    Atomics.store(this.control, STOPPED, 1);
    Atomics.store(this.control, UNCLAIMED, -1);
    Atomics.notify(this.control, UNCLAIMED);
    for (const thread of this.threads) thread.stop();
  }
}

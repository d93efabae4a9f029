import { platform } from '#platform';
import type { Thread } from '../platform/platform.js';

// The control block, as indices of 32-bit words. Each counter has a cache line to itself.
const LINE = 16;
const UNFINISHED = 0;
const FAILED = LINE;
const STOPPED = LINE + 1;
/** The job, as f64: the kernel, the number of tasks, the number of arguments, and the arguments. */
const JOB = 2 * LINE;
const JOB_LENGTH = 40;
/** For each thread, how many tasks of its queue are unclaimed. */
const QUEUES = JOB + 2 * JOB_LENGTH;

/** Polls before sleeping: jobs come in bursts, and waking a thread costs more than a short one takes. */
const SPINS = 50_000;

// Kept as text so that no bundler rewrites it and no worker file has to be served. A job cannot end while a claimed
// task is open, so its arguments are read only after the claim.
const WORKER = `({ module, memory, block, thread, size, names }) => {
  const exports = new WebAssembly.Instance(module, { env: { memory } }).exports;
  const kernels = names.map((name) => exports[name]);
  const control = new Int32Array(block);
  const job = new Float64Array(block, ${4 * JOB}, ${JOB_LENGTH});
  const drain = (queue) => {
    const counter = ${QUEUES} + ${LINE} * queue;
    let done = 0;
    for (let left; (left = Atomics.load(control, counter)) > 0; ) {
      if (Atomics.compareExchange(control, counter, left, left - 1) !== left) continue;
      const list = [queue + size * (Math.ceil((job[1] - queue) / size) - left), thread];
      for (let i = 0; i < job[2]; i++) list.push(job[3 + i]);
      try { kernels[job[0]](...list); } catch { Atomics.store(control, ${FAILED}, 1); }
      done++;
    }
    if (done > 0 && Atomics.sub(control, ${UNFINISHED}, done) === done) Atomics.notify(control, ${UNFINISHED});
  };
  const own = ${QUEUES} + ${LINE} * thread;
  while (!Atomics.load(control, ${STOPPED})) {
    for (let spins = 0; Atomics.load(control, own) === 0; ) if (++spins > ${SPINS}) Atomics.wait(control, own, 0);
    for (let i = 0; i < size; i++) drain((thread + i) % size);
  }
}`;

export type Task = (task: number, thread: number, ...values: number[]) => void;

/**
 * Threads that run Wasm kernels over one shared memory. Task i is queued for thread i mod size, so that jobs which
 * cut their data alike find it in the same core's cache. A thread that has emptied its queue takes from the others;
 * the calling thread is one of them, so a job never waits for a thread that is still starting.
 */
export class Team {
  private readonly control: Int32Array;
  private readonly job: Float64Array;
  private readonly names: string[];
  private readonly threads: Thread[] = [];

  constructor(
    module: WebAssembly.Module,
    memory: WebAssembly.Memory,
    readonly size: number,
  ) {
    // Outside the Wasm memory, which may have a new user before a stopped thread has ended.
    const block = new SharedArrayBuffer(4 * (QUEUES + LINE * size));
    this.control = new Int32Array(block);
    this.job = new Float64Array(block, 4 * JOB, JOB_LENGTH);
    this.names = WebAssembly.Module.exports(module).map(({ name }) => name);
    for (let thread = 1; thread < size; thread++) {
      this.threads.push(platform.startThread(WORKER, { module, memory, block, thread, size, names: this.names }));
    }
  }

  /** If `poll` throws, the tasks that no thread has claimed are dropped, and the error follows when the rest end. */
  run(name: string, kernel: Task, tasks: number, values: number[], poll: () => void): void {
    const { control, job, size } = this;
    job[0] = this.names.indexOf(name);
    job[1] = tasks;
    job[2] = values.length;
    for (let i = 0; i < values.length; i++) job[3 + i] = values[i];
    Atomics.store(control, UNFINISHED, tasks);
    const queues = Math.min(size, tasks);
    for (let queue = 0; queue < queues; queue++) this.post(queue, Math.ceil((tasks - queue) / size));
    try {
      for (let queue = 0; queue < queues; queue++) this.drain(queue, kernel, tasks, values, poll);
    } catch (error) {
      for (let queue = 0; queue < queues; queue++) {
        Atomics.sub(control, UNFINISHED, Atomics.exchange(control, QUEUES + LINE * queue, 0));
      }
      throw error;
    } finally {
      this.awaitEnd();
    }
    if (Atomics.exchange(control, FAILED, 0)) throw new Error(`The kernel ${name} failed`);
  }

  private awaitEnd(): void {
    const { control } = this;
    for (let spins = 0, open = Atomics.load(control, UNFINISHED); open > 0; open = Atomics.load(control, UNFINISHED)) {
      if (++spins > SPINS) Atomics.wait(control, UNFINISHED, open);
    }
  }

  stop(): void {
    Atomics.store(this.control, STOPPED, 1);
    for (let queue = 1; queue < this.size; queue++) this.post(queue, -1);
    for (const thread of this.threads) thread.stop();
  }

  private post(queue: number, count: number): void {
    Atomics.store(this.control, QUEUES + LINE * queue, count);
    if (queue > 0) Atomics.notify(this.control, QUEUES + LINE * queue);
  }

  private drain(queue: number, kernel: Task, tasks: number, values: number[], poll: () => void): void {
    const { control, size } = this;
    const counter = QUEUES + LINE * queue;
    for (let left = Atomics.load(control, counter); left > 0; left = Atomics.load(control, counter)) {
      if (Atomics.compareExchange(control, counter, left, left - 1) !== left) continue;
      try {
        kernel(queue + size * (Math.ceil((tasks - queue) / size) - left), 0, ...values);
      } catch {
        // The job must still end, or the other threads would go on writing to memory that the caller frees.
        Atomics.store(control, FAILED, 1);
      }
      Atomics.sub(control, UNFINISHED, 1);
      if (left > 1) poll();
    }
  }
}

import type { Kernels } from '../../generated/kernels.js';
import type { Heap } from './heap.js';
import { compileKernels, type KernelSet, tileRace } from './kernel-set.js';
import { type Arena, giveBack, take } from './pool.js';
import type { Task, Team } from './team.js';

/** kernels/linalg/shared/engine.ts has room for the sums of this many. */
const MOST_THREADS = 256;

/** The arguments of a kernel that follow its leading `task` and `thread`. */
type TaskArguments<K extends keyof Kernels> =
  Parameters<Kernels[K]> extends [number, number, ...infer Rest] ? Rest : never;

interface Lease {
  readonly arena: Arena;
  readonly kernels: Kernels;
  readonly team: Team | undefined;
}

/**
 * The memory, kernels and threads of one solve. Every array given to the linear algebra must come from here;
 * its `byteOffset` is its address in the kernels. After `dispose` the memory is another solve's, so copy what must last.
 */
export class Workspace {
  /** The address of each thread's packing buffers. Nothing in them outlasts a kernel call. */
  readonly scratch: number;
  /** Called between pieces of synchronous work, and so between the tasks of `parallel`. It throws if the solve has to stop. */
  poll: () => void = () => {};
  private readonly temporaries: number[] = [];

  private constructor(
    /** Null once disposed. */
    private lease: Lease | null,
    readonly threads: number,
    /** Null where the tiles are chosen as the solve goes. */
    private readonly fixedSet: KernelSet | null,
  ) {
    this.scratch = this.heap.allocate(threads * this.kernels.scratchBytes(), true);
    this.kernels.useWideTiles(Number(fixedSet === 'wide'));
  }

  /** The kernels are the fastest that the engine has, unless `set` names some. An engine may only have `plain`. */
  static async create(wanted = 1, set?: KernelSet): Promise<Workspace> {
    const threads = Math.min(wanted, MOST_THREADS);
    const { module, isFused } = await compileKernels(set !== 'plain');
    const arena = take();
    try {
      const lease = { arena, kernels: await arena.kernelsOf(module), team: arena.teamOf(module, threads) };
      return new Workspace(lease, threads, isFused ? (set ?? null) : 'plain');
    } catch (error) {
      giveBack(arena);
      throw error;
    }
  }

  get kernels(): Kernels {
    return this.held.kernels;
  }

  get kernelSet(): KernelSet {
    return this.fixedSet ?? (tileRace.isWide ? 'wide' : 'fused');
  }

  /** Call this before work in large tiles, with nothing kept in `scratch`. */
  chooseTiles(): void {
    if (!this.fixedSet) tileRace.update(this.kernels, this.scratch);
  }

  /** Bytes that can still be allocated in one piece. */
  get available(): number {
    return this.heap.available;
  }

  /** All that has been allocated so far, for code that works by address. */
  get memory(): Float64Array {
    return new Float64Array(this.heap.buffer);
  }

  /** Zeros that live until `free` or the end of the workspace. So do `f32`, `i32` and `u32`. */
  f64(length: number): Float64Array {
    const pointer = this.zeros(8 * length);
    return new Float64Array(this.heap.buffer, pointer, length);
  }

  f32(length: number): Float32Array {
    const pointer = this.zeros(4 * length);
    return new Float32Array(this.heap.buffer, pointer, length);
  }

  i32(length: number): Int32Array {
    const pointer = this.zeros(4 * length);
    return new Int32Array(this.heap.buffer, pointer, length);
  }

  u32(length: number): Uint32Array {
    const pointer = this.zeros(4 * length);
    return new Uint32Array(this.heap.buffer, pointer, length);
  }

  /** Like `f64`, for a caller that writes each entry before it reads it. */
  uninitialized(length: number): Float64Array {
    const pointer = this.heap.allocate(8 * length);
    return new Float64Array(this.heap.buffer, pointer, length);
  }

  free(...arrays: ArrayBufferView[]): void {
    for (const array of arrays) this.heap.free(array.byteOffset);
  }

  /** Runs synchronous `work`, then frees what it took with `temp` and `tempBytes`. */
  scope<T>(work: () => T): T {
    const mark = this.temporaries.length;
    try {
      return work();
    } finally {
      while (this.temporaries.length > mark) this.heap.free(this.temporaries.pop() as number);
    }
  }

  /** The address of uninitialized memory that lasts until the enclosing `scope` ends. */
  tempBytes(bytes: number): number {
    const pointer = this.heap.allocate(bytes);
    this.temporaries.push(pointer);
    return pointer;
  }

  /** An uninitialized vector that lasts until the enclosing `scope` ends. */
  temp(length: number): Float64Array {
    const pointer = this.tempBytes(8 * length);
    return new Float64Array(this.heap.buffer, pointer, length);
  }

  /** Calls the kernel as `name(task, thread, ...values)` for each task, roughly in order; `thread < threads`. */
  parallel<K extends keyof Kernels>(name: K, tasks: number, ...values: TaskArguments<K>): void {
    this.poll();
    const kernel = this.kernels[name] as Task;
    const { team } = this.held;
    if (team && tasks > 1) team.run(name, kernel, tasks, values as number[], this.poll);
    else {
      for (let task = 0; task < tasks; task++) {
        if (task > 0) this.poll();
        kernel(task, 0, ...(values as number[]));
      }
    }
  }

  /** Returns the memory and the threads to the pool. Any later use of this object throws. */
  dispose(): void {
    if (this.lease) giveBack(this.lease.arena);
    this.lease = null;
  }

  private get held(): Lease {
    if (!this.lease) throw new Error('The workspace was used after it was disposed');
    return this.lease;
  }

  private get heap(): Heap {
    return this.held.arena.heap;
  }

  private zeros(bytes: number): number {
    const { untouched } = this.heap;
    const pointer = this.heap.allocate(bytes);
    const dirty = Math.min(bytes, untouched - pointer);
    if (dirty > 0) new Uint8Array(this.heap.buffer, pointer, dirty).fill(0);
    return pointer;
  }
}

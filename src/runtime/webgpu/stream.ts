import type { Checkpoint } from '../checkpoint.js';
import { formatBytes } from '../errors.js';
import { encode, type StreamCommand } from './commands.js';
import { identify } from './devices.js';
import { GpuFault, OverBudget } from './fault.js';
import { Pipelines, type Shader, type Workgroups } from './shaders.js';
import { ErrorWatch } from './watch.js';

// GPUBufferUsage and GPUMapMode, which are not globals in Node.
const MAP_READ = 0x1;
const COPY_SRC = 0x4;
const COPY_DST = 0x8;
const UNIFORM = 0x40;
const STORAGE = 0x80;

/** How long a submission is planned to take at most. Windows resets a GPU that is busy for 2 s. */
export const DISPATCH_SECONDS = 0.1;
/**
 * Work that adds up to this is not held back for more. A software adapter has no such watchdog, and is so slow that short
 * submissions would cost the host more than its own algebra. There the bound is that a solve must stop within a second.
 */
const FULL_SECONDS = { hardware: DISPATCH_SECONDS / 2, software: 4 * DISPATCH_SECONDS };
/**
 * The host asks to be told only when so much work, or so many bytes of uploads, are done: a *leg*. It waits for a leg
 * once the next has been submitted too, so a solve stops within two of them.
 */
const LEG_SECONDS = 0.4;
/** Copies count towards a submission at this speed. */
export const COPY_BYTES_PER_SECOND = 1e9;
/** Each dispatch has a slot of parameters. Slot 0 holds the submission's serial number. */
const SLOT_BYTES = 256;
const SLOTS = 256;
const SERIAL_BYTES = 8;
/** Results wait to be mapped together up to this size or this share of the caller's bound, and a leg uploads half as much. */
const MOST_STAGED_BYTES = 2 ** 28;
const STAGED_SHARE = 1 / 32;

/** Is given the bytes that were read. They are valid only during the call. */
export type Consumer = (bytes: ArrayBuffer, offset: number) => void;

interface Read {
  readonly offset: number;
  readonly consume: Consumer;
}

/** What one submission copied out for the host. `mapped` is set once the buffer has been asked for. */
interface Staged {
  readonly serial: number;
  readonly staging: GPUBuffer;
  readonly reads: Read[];
  mapped?: Promise<string | undefined>;
}

/** The largest buffer that can be bound whole and read back in one submission. */
export function largestBuffer({ limits }: GPUDevice): number {
  return Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize - SERIAL_BYTES);
}

/**
 * Buffers, and the commands on them, gathered into short submissions. The host runs ahead of the device, and maps
 * results together when they are needed, since some browsers take 100 ms over every wait.
 * Whatever goes wrong surfaces as a `GpuFault`.
 */
export class CommandStream {
  /** Of all the buffers that have been asked for. */
  heldBytes = 0;
  private checkpoint: Checkpoint | undefined;
  private readonly fullSeconds: number;
  private readonly watch: ErrorWatch;
  private readonly pipelines: Pipelines;
  /** Each buffer's number, by which bind groups are found again. */
  private readonly owned = new Map<GPUBuffer, number>();
  private readonly bindGroups = new Map<string, GPUBindGroup>();
  private readonly idleStaging: GPUBuffer[] = [];
  /** For each leg, the first thing that went wrong in it. */
  private readonly inFlight: Promise<string | undefined>[] = [];
  private readonly unread: Staged[] = [];
  private readonly parameters = new Uint32Array((SLOTS * SLOT_BYTES) / 4);
  private readonly parameterBuffer: GPUBuffer;
  private commands: StreamCommand[] = [];
  private reads: Read[] = [];
  private readBytes = SERIAL_BYTES;
  private slots = 1;
  private plannedSeconds = 0;
  private serial = 0;
  /** The share of a leg that has been submitted since the last. */
  private leg = 0;
  /** Whether something has been submitted whose end no leg or read-back will tell. */
  private isTrailing = false;

  constructor(
    readonly device: GPUDevice,
    private readonly clock: { waitSeconds: number },
    private readonly mostBytes: number = Infinity,
    /** What others may hold of `mostBytes` meanwhile. */
    private readonly reservedBytes: number = 0,
  ) {
    this.fullSeconds = FULL_SECONDS[identify(device.adapterInfo).software ? 'software' : 'hardware'];
    this.watch = new ErrorWatch(device);
    this.pipelines = Pipelines.of(device);
    this.parameterBuffer = this.create(this.parameters.byteLength, UNIFORM | COPY_SRC | COPY_DST);
  }

  /** A storage buffer of zeros, which lasts as long as the stream. */
  buffer(bytes: number): GPUBuffer {
    const limit = largestBuffer(this.device);
    if (bytes > limit) throw bufferLimitFault(bytes, limit);
    return this.create(bytes, STORAGE | COPY_SRC | COPY_DST);
  }

  /** `data` must not lie in shared memory, on which Dawn crashes. */
  write(buffer: GPUBuffer, data: ArrayBufferView<ArrayBuffer>, offset = 0): void {
    // A write takes effect at once, so it would overtake commands that are still held here.
    if (this.commands.length > 0) this.submit();
    this.watch.attempt(() => this.device.queue.writeBuffer(buffer, offset, data));
    this.plannedSeconds += data.byteLength / COPY_BYTES_PER_SECOND;
    this.leg += (2 * data.byteLength) / MOST_STAGED_BYTES;
  }

  clear(buffer: GPUBuffer, bytes: number): void {
    this.commands.push({ copy: (encoder) => encoder.clearBuffer(buffer, 0, bytes) });
  }

  /** Binds `parameters`, as u32s, and then `buffers` in order. `seconds` is how long the dispatch should take. */
  dispatch(shader: Shader, parameters: number[], buffers: GPUBuffer[], groups: Workgroups, seconds: number): void {
    const isTooLong = this.plannedSeconds + seconds > this.fullSeconds + DISPATCH_SECONDS / 2;
    if (this.slots === SLOTS || (this.slots > 1 && isTooLong)) this.submit();
    const offset = SLOT_BYTES * this.slots++;
    this.parameters.set(parameters, offset / 4);
    this.plannedSeconds += seconds;
    this.commands.push({
      dispatch: (pass) => {
        const pipeline = this.pipelines.get(shader);
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, this.bindGroup(shader, pipeline, offset, buffers));
        pass.dispatchWorkgroups(...groups);
      },
    });
  }

  /** Reads from `buffer` as it is at this point. Consumers run in order, at the latest in `finish`. */
  read(buffer: GPUBuffer, bytes: number, consume: Consumer, from = 0): void {
    if (this.readBytes + bytes > this.device.limits.maxBufferSize) this.submit();
    const offset = this.readBytes;
    this.readBytes += bytes;
    this.plannedSeconds += bytes / COPY_BYTES_PER_SECOND;
    this.reads.push({ offset, consume });
    this.commands.push({
      copy: (encoder, staging) => encoder.copyBufferToBuffer(buffer, from, staging, offset, bytes),
    });
  }

  /** Call this between pieces of work. It submits them once they are enough, and keeps the host from running ahead. */
  async pace(): Promise<void> {
    if (this.plannedSeconds >= this.fullSeconds || this.leg >= 1) this.send();
    while (this.inFlight.length > 1) await this.retire();
    const unreadBytes = this.unread.reduce((sum, { staging }) => sum + staging.size, this.readBytes);
    if (unreadBytes > Math.min(MOST_STAGED_BYTES, STAGED_SHARE * this.mostBytes)) await this.finish();
    else await this.checkpoint?.();
  }

  /** Waits for everything so far. */
  async finish(): Promise<void> {
    const { watch, inFlight, unread } = this;
    this.submit();
    if (this.isTrailing) this.endLeg();
    for (const staged of unread.filter(({ mapped }) => !mapped)) {
      watch.attempt(() => watch.include(staged.staging.mapAsync(MAP_READ)));
      staged.mapped = watch.verdict();
    }
    this.leg = 0;
    while (inFlight.length > 0) await this.retire();
    while (unread.length > 0) await this.consume(unread.shift() as Staged);
    await this.checkpoint?.();
  }

  submit(): void {
    if (this.commands.length > 0 || this.plannedSeconds >= this.fullSeconds) this.send();
  }

  /** Awaits `checkpoint` between the submissions of `work`. If that stops it, none of its results arrive later. */
  async interruptibly(checkpoint: Checkpoint, work: () => Promise<void>): Promise<void> {
    this.checkpoint = checkpoint;
    try {
      await work();
    } finally {
      this.checkpoint = undefined;
      this.startBatch();
      for (const { reads } of this.unread) reads.length = 0;
    }
  }

  destroy(): void {
    for (const buffer of this.owned.keys()) buffer.destroy();
    this.owned.clear();
  }

  /** Destroys the buffers, and waits until the device has let go of them. */
  async abandon(): Promise<void> {
    await this.device.queue.onSubmittedWorkDone().catch(() => {});
    this.destroy();
  }

  private send(): void {
    const { device, parameters, parameterBuffer } = this;
    const staging = this.reads.length > 0 ? this.takeStaging(this.readBytes) : undefined;
    const serial = ++this.serial;
    parameters[0] = serial;
    this.watch.attempt(() => {
      device.queue.writeBuffer(parameterBuffer, 0, parameters, 0, (this.slots * SLOT_BYTES) / 4);
      const encoder = device.createCommandEncoder();
      encode(device, encoder, this.commands, staging as GPUBuffer);
      if (staging) encoder.copyBufferToBuffer(parameterBuffer, 0, staging, 0, SERIAL_BYTES);
      const work = encoder.finish();
      this.blocking(() => device.queue.submit([work]));
    });
    this.isTrailing = !staging;
    this.leg += this.plannedSeconds / LEG_SECONDS;
    if (this.leg >= 1) this.endLeg();
    if (staging) this.unread.push({ serial, staging, reads: this.reads });
    this.startBatch();
  }

  private endLeg(): void {
    const { watch, device } = this;
    watch.attempt(() => watch.include(device.queue.onSubmittedWorkDone()));
    this.inFlight.push(watch.verdict());
    this.leg = 0;
    this.isTrailing = false;
  }

  /** One iteration's dispatches are much like the last one's, so most bind groups exist already. */
  private bindGroup(shader: Shader, pipeline: GPUComputePipeline, offset: number, buffers: GPUBuffer[]): GPUBindGroup {
    const key = `${shader} ${offset} ${buffers.map((buffer) => this.owned.get(buffer))}`;
    let group = this.bindGroups.get(key);
    if (!group) {
      const bindings = [
        { buffer: this.parameterBuffer, offset, size: SLOT_BYTES },
        ...buffers.map((buffer) => ({ buffer })),
      ];
      const entries = bindings.map((resource, binding) => ({ binding, resource }));
      group = this.device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
      this.bindGroups.set(key, group);
    }
    return group;
  }

  private startBatch(): void {
    this.commands = [];
    this.reads = [];
    this.readBytes = SERIAL_BYTES;
    this.slots = 1;
    this.plannedSeconds = 0;
  }

  private async retire(): Promise<void> {
    await this.wait(this.inFlight.shift());
    await this.checkpoint?.();
  }

  private async consume({ serial, staging, reads, mapped }: Staged): Promise<void> {
    await this.wait(mapped);
    const bytes = this.watch.unscoped(() => staging.getMappedRange());
    if (new Uint32Array(bytes, 0, 1)[0] !== serial) throw new GpuFault('the device returned stale or wrong numbers');
    for (const { offset, consume } of reads) consume(bytes, offset);
    this.watch.unscoped(() => staging.unmap());
    this.idleStaging.push(staging);
  }

  private async wait(verdict: Promise<string | undefined> | undefined): Promise<void> {
    const began = performance.now();
    const cause = await verdict;
    this.clock.waitSeconds += (performance.now() - began) / 1000;
    if (!cause) return;
    this.pipelines.forget();
    throw new GpuFault(cause);
  }

  /** Sizes are rounded up to four bits, so that few are needed and a small read never maps a large buffer. */
  private takeStaging(bytes: number): GPUBuffer {
    const step = Math.max(SLOT_BYTES, 2 ** Math.floor(Math.log2(bytes) - 3));
    const size = Math.min(step * Math.ceil(bytes / step), this.device.limits.maxBufferSize);
    const index = this.idleStaging.findIndex((buffer) => buffer.size === size);
    return index >= 0 ? this.idleStaging.splice(index, 1)[0] : this.create(size, MAP_READ | COPY_DST);
  }

  /** Counts a call as a wait. Some drivers run a whole submission, or clear a whole buffer, before they return. */
  private blocking<T>(call: () => T): T {
    const began = performance.now();
    const result = call();
    this.clock.waitSeconds += (performance.now() - began) / 1000;
    return result;
  }

  private create(size: number, usage: number): GPUBuffer {
    this.heldBytes += size;
    if (this.heldBytes + this.reservedBytes > this.mostBytes) {
      throw new OverBudget(`the problem needs more than the ${formatBytes(this.mostBytes)} that gpuMemory allows`);
    }
    const buffer = this.watch.attempt(() => this.blocking(() => this.device.createBuffer({ size, usage })));
    this.owned.set(buffer, this.owned.size);
    return buffer;
  }
}

export function bufferLimitFault(need: number, limit: number): GpuFault {
  return new GpuFault(`the problem needs a buffer of ${formatBytes(need)}, and the limit is ${formatBytes(limit)}`);
}

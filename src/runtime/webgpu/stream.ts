import type { Checkpoint } from '../checkpoint.js';
import { formatBytes } from '../errors.js';
import { GpuFault } from './fault.js';
import { forgetPipelines, pipelineFor, type Shader, type Workgroups } from './shaders.js';
import { ErrorWatch } from './watch.js';

// GPUBufferUsage and GPUMapMode, which are not globals in Node.
const MAP_READ = 0x1;
const COPY_SRC = 0x4;
const COPY_DST = 0x8;
const UNIFORM = 0x40;
const STORAGE = 0x80;

/** How long a submission is planned to take at most. Windows resets a GPU that is busy for 2 s. */
export const PIECE_SECONDS = 0.1;
/** Work that adds up to this is not held back for more. */
const FULL_SECONDS = PIECE_SECONDS / 2;
/** Copies count towards a submission at this speed, which bounds the staging memory in flight. */
const COPY_BYTES_PER_SECOND = 1e9;
/** Each dispatch has a slot of parameters. Slot 0 holds the submission's serial number. */
const SLOT_BYTES = 256;
const SLOTS = 64;
const SERIAL_BYTES = 8;

/** Is given the bytes that were read. They are valid only during the call. */
export type Consumer = (bytes: ArrayBuffer, offset: number) => void;

interface Read {
  readonly offset: number;
  readonly consume: Consumer;
}

interface Submission {
  readonly serial: number;
  readonly staging: GPUBuffer;
  readonly reads: Read[];
  readonly verdict: Promise<string | undefined>;
}

/** The largest buffer that can be bound whole and read back in one submission. */
export function largestBuffer({ limits }: GPUDevice): number {
  return Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize - SERIAL_BYTES);
}

/**
 * Buffers, and the commands on them, gathered into short submissions. Two may be in flight, so that the device works
 * while the host prepares the next one or consumes the last. Whatever goes wrong surfaces as a `GpuFault`.
 */
export class CommandStream {
  private checkpoint: Checkpoint | undefined;
  private readonly watch: ErrorWatch;
  private readonly owned = new Set<GPUBuffer>();
  private readonly idleStaging: GPUBuffer[] = [];
  private readonly inFlight: Submission[] = [];
  private readonly parameters = new Uint32Array((SLOTS * SLOT_BYTES) / 4);
  private readonly parameterBuffer: GPUBuffer;
  private commands: ((encoder: GPUCommandEncoder, staging: GPUBuffer) => void)[] = [];
  private reads: Read[] = [];
  private readBytes = SERIAL_BYTES;
  private slots = 1;
  private plannedSeconds = 0;
  private serial = 0;

  constructor(
    readonly device: GPUDevice,
    private readonly clock: { waitSeconds: number },
  ) {
    this.watch = new ErrorWatch(device);
    this.parameterBuffer = this.create(this.parameters.byteLength, UNIFORM | COPY_SRC | COPY_DST);
  }

  /** A storage buffer of zeros, which lasts as long as the stream. */
  buffer(bytes: number): GPUBuffer {
    const limit = largestBuffer(this.device);
    if (bytes > limit) throw bufferLimitFault(bytes, limit);
    return this.create(bytes, STORAGE | COPY_SRC | COPY_DST);
  }

  /** `data` must not lie in shared memory, on which Dawn crashes. */
  write(buffer: GPUBuffer, data: ArrayBufferView<ArrayBuffer>): void {
    // A write takes effect at once, so it would overtake commands that are still held here.
    if (this.commands.length > 0) this.submit();
    this.watch.attempt(() => this.device.queue.writeBuffer(buffer, 0, data));
    this.plannedSeconds += data.byteLength / COPY_BYTES_PER_SECOND;
  }

  clear(buffer: GPUBuffer, bytes: number): void {
    this.commands.push((encoder) => encoder.clearBuffer(buffer, 0, bytes));
  }

  /** Binds `parameters`, as u32s, and then `buffers` in order. `seconds` is how long the dispatch should take. */
  dispatch(shader: Shader, parameters: number[], buffers: GPUBuffer[], groups: Workgroups, seconds: number): void {
    if (this.slots === SLOTS || (this.slots > 1 && this.plannedSeconds + seconds > PIECE_SECONDS)) this.submit();
    const offset = SLOT_BYTES * this.slots++;
    this.parameters.set(parameters, offset / 4);
    this.plannedSeconds += seconds;
    const bindings = [
      { buffer: this.parameterBuffer, offset, size: SLOT_BYTES },
      ...buffers.map((buffer) => ({ buffer })),
    ];
    this.commands.push((encoder) => {
      const pipeline = pipelineFor(this.device, shader);
      const entries = bindings.map((resource, binding) => ({ binding, resource }));
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, this.device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
      pass.dispatchWorkgroups(...groups);
      pass.end();
    });
  }

  /** Reads the start of `buffer` as it is at this point. Consumers run in order, at the latest in `finish`. */
  read(buffer: GPUBuffer, bytes: number, consume: Consumer): void {
    if (this.readBytes + bytes > this.device.limits.maxBufferSize) this.submit();
    const offset = this.readBytes;
    this.readBytes += bytes;
    this.plannedSeconds += bytes / COPY_BYTES_PER_SECOND;
    this.reads.push({ offset, consume });
    this.commands.push((encoder, staging) => encoder.copyBufferToBuffer(buffer, 0, staging, offset, bytes));
  }

  /** Call this between pieces of work. It submits them once they are enough, and keeps the host from running ahead. */
  async pace(): Promise<void> {
    if (this.plannedSeconds >= FULL_SECONDS) this.submit();
    while (this.inFlight.length > 1) await this.retire();
  }

  /** Submits what is held, but waits only for the submissions up to `serial`. */
  async reach(serial: number): Promise<void> {
    this.submit();
    while (this.inFlight[0]?.serial <= serial) await this.retire();
  }

  /** Waits for everything so far. */
  finish(): Promise<void> {
    return this.reach(Infinity);
  }

  /** Returns the serial number of the last submission. */
  submit(): number {
    if (this.commands.length > 0 || this.plannedSeconds >= FULL_SECONDS) this.send();
    return this.serial;
  }

  /** Awaits `checkpoint` between the submissions of `work`. If that stops it, none of its results arrive later. */
  async interruptibly(checkpoint: Checkpoint, work: () => Promise<void>): Promise<void> {
    this.checkpoint = checkpoint;
    try {
      await work();
    } finally {
      this.checkpoint = undefined;
      this.startBatch();
      for (const { reads } of this.inFlight) reads.length = 0;
    }
  }

  destroy(): void {
    for (const buffer of this.owned) buffer.destroy();
    this.owned.clear();
  }

  private send(): void {
    const { device, parameters, parameterBuffer } = this;
    const staging = this.takeStaging(this.readBytes);
    const serial = ++this.serial;
    parameters[0] = serial;
    this.watch.attempt(() => {
      device.queue.writeBuffer(parameterBuffer, 0, parameters, 0, (this.slots * SLOT_BYTES) / 4);
      const encoder = device.createCommandEncoder();
      for (const command of this.commands) command(encoder, staging);
      encoder.copyBufferToBuffer(parameterBuffer, 0, staging, 0, SERIAL_BYTES);
      const work = encoder.finish();
      this.blocking(() => device.queue.submit([work]));
      this.watch.include(staging.mapAsync(MAP_READ));
    });
    this.inFlight.push({ serial, staging, reads: this.reads, verdict: this.watch.verdict() });
    this.startBatch();
  }

  private startBatch(): void {
    this.commands = [];
    this.reads = [];
    this.readBytes = SERIAL_BYTES;
    this.slots = 1;
    this.plannedSeconds = 0;
  }

  private async retire(): Promise<void> {
    const { serial, staging, reads, verdict } = this.inFlight.shift() as Submission;
    const began = performance.now();
    const cause = await verdict;
    this.clock.waitSeconds += (performance.now() - began) / 1000;
    if (cause) {
      forgetPipelines(this.device);
      throw new GpuFault(cause);
    }
    const bytes = this.watch.unscoped(() => staging.getMappedRange());
    if (new Uint32Array(bytes, 0, 1)[0] !== serial) throw new GpuFault('the device returned stale or wrong numbers');
    for (const { offset, consume } of reads) consume(bytes, offset);
    this.watch.unscoped(() => staging.unmap());
    this.idleStaging.push(staging);
    await this.checkpoint?.();
  }

  /** Sizes are powers of two, so that few are needed and a small read never maps a large buffer. */
  private takeStaging(bytes: number): GPUBuffer {
    const size = Math.min(2 ** Math.ceil(Math.log2(bytes)), this.device.limits.maxBufferSize);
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
    const buffer = this.watch.attempt(() => this.blocking(() => this.device.createBuffer({ size, usage })));
    this.owned.add(buffer);
    return buffer;
  }
}

export function bufferLimitFault(need: number, limit: number): GpuFault {
  return new GpuFault(`the problem needs a buffer of ${formatBytes(need)}, and the limit is ${formatBytes(limit)}`);
}

// The device's own account of the time that its shaders take, by timestamp queries.

// GPUBufferUsage and GPUMapMode, which are not globals in Node.
const MAP_READ = 0x1;
const COPY_SRC = 0x4;
const COPY_DST = 0x8;
const QUERY_RESOLVE = 0x200;
/** The most that one set may have. A pass takes two. */
const QUERIES = 4096;

const running = new WeakMap<GPUDevice, ShaderTimer>();

/** Times every pass on one device, from `start` to `stop`. */
export class ShaderTimer {
  private readonly sets: GPUQuerySet[] = [];
  private used = 0;

  private constructor(private readonly device: GPUDevice) {}

  /** Undefined if the device has no timestamps. */
  static start(device: GPUDevice): ShaderTimer | undefined {
    if (device.features.has('timestamp-query')) running.set(device, new ShaderTimer(device));
    return running.get(device);
  }

  /** What to begin a pass with. */
  static passOn(device: GPUDevice): GPUComputePassDescriptor {
    const timer = running.get(device);
    if (!timer) return {};
    const at = timer.used % QUERIES;
    if (at === 0) timer.sets.push(device.createQuerySet({ type: 'timestamp', count: QUERIES }));
    timer.used += 2;
    const querySet = timer.sets[timer.sets.length - 1];
    return { timestampWrites: { querySet, beginningOfPassWriteIndex: at, endOfPassWriteIndex: at + 1 } };
  }

  /** The seconds of all the passes, or undefined if the device did not tell. */
  async stop(): Promise<number | undefined> {
    const { device, sets, used } = this;
    running.delete(device);
    if (used === 0) return undefined;
    const resolved = device.createBuffer({ size: 8 * used, usage: QUERY_RESOLVE | COPY_SRC });
    const staging = device.createBuffer({ size: 8 * used, usage: MAP_READ | COPY_DST });
    try {
      const encoder = device.createCommandEncoder();
      for (const [k, set] of sets.entries()) {
        encoder.resolveQuerySet(set, 0, Math.min(QUERIES, used - QUERIES * k), resolved, 8 * QUERIES * k);
      }
      encoder.copyBufferToBuffer(resolved, 0, staging, 0, 8 * used);
      device.queue.submit([encoder.finish()]);
      await staging.mapAsync(MAP_READ);
      const stamps = new BigInt64Array(staging.getMappedRange());
      let nanoseconds = 0;
      // A counter may be reset in the middle of a pass.
      for (let at = 0; at < used; at += 2) nanoseconds += Math.max(0, Number(stamps[at + 1] - stamps[at]));
      return nanoseconds > 0 ? nanoseconds / 1e9 : undefined;
    } catch {
      // The device was lost, of which the solve has warned.
      return undefined;
    } finally {
      for (const held of [resolved, staging, ...sets]) held.destroy();
    }
  }
}

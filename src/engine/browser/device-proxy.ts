// The worker's stand-in for a GPUDevice that stays on the page. It covers WebGPU's compute calls.
import { type Command, DEVICE, type LentDevice, mapObjects, QUEUE, type Reply } from './device-protocol.js';

const AWAITED = new Set(['mapAsync', 'onSubmittedWorkDone', 'popErrorScope']);

type Members = Record<string | symbol, unknown>;
type Bytes = ArrayBufferView & { BYTES_PER_ELEMENT?: number };

class Recorder {
  readonly lost: Promise<unknown>;
  private readonly handles = new WeakMap<object, number>();
  private readonly waiting = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  private batch: Command[] = [];
  private buffers: ArrayBuffer[] = [];
  private openScopes = 0;
  private lastHandle = QUEUE;

  constructor(private readonly port: MessagePort) {
    this.lost = new Promise((lose) => {
      port.onmessage = ({ data }: MessageEvent<Reply>) => {
        if (data.kind === 'lost') return lose(data);
        const promise = this.waiting.get(data.handle);
        this.waiting.delete(data.handle);
        if (data.kind === 'resolved') promise?.resolve(data.value);
        else promise?.reject(new Error(data.message));
      };
    });
  }

  /** An object with the given members, on which any other name is a method that is recorded. */
  standIn(handle: number, members: Members = {}): object {
    const isMethod = (name: string | symbol): name is string => typeof name === 'string' && name !== 'then';
    const method = (name: string | symbol): unknown =>
      isMethod(name) ? (...args: unknown[]) => this.call(handle, name, args) : undefined;
    const proxy = new Proxy(members, {
      get: (_, name) => (name in members ? members[name] : method(name)),
      has: (_, name) => isMethod(name),
    });
    this.handles.set(proxy, handle);
    return proxy;
  }

  call(target: number, method: string, args: unknown[], membersFor?: (handle: number) => Members): unknown {
    const handle = ++this.lastHandle;
    const marked = mapObjects(args, (object) => this.mark(object)) as unknown[];
    if (this.batch.push({ target, method, args: marked, handle }) === 1) queueMicrotask(() => this.flush());
    if (method === 'pushErrorScope') this.openScopes++;
    // The device can start on finished work while this thread goes on. No batch ends inside a scope, which would
    // then catch the errors of the page's own calls.
    if (method === 'popErrorScope' && --this.openScopes === 0) this.flush();
    if (!AWAITED.has(method)) return this.standIn(handle, membersFor?.(handle));
    return new Promise((resolve, reject) => this.waiting.set(handle, { resolve, reject }));
  }

  private mark(object: object): unknown {
    if (this.handles.has(object)) return { handle: this.handles.get(object) };
    if (!(object instanceof ArrayBuffer)) return undefined;
    this.buffers.push(object);
    return object;
  }

  private flush(): void {
    if (this.batch.length > 0) this.port.postMessage(this.batch, this.buffers);
    this.batch = [];
    this.buffers = [];
  }
}

/** A buffer for reading: the page sends a copy of its contents once it is mapped. */
function bufferMembers(recorder: Recorder, handle: number, size: number): Members {
  let contents: unknown;
  return {
    size,
    mapAsync: async (mode: number) => {
      contents = await recorder.call(handle, 'mapAsync', [mode]);
    },
    getMappedRange: () => contents,
    unmap: () => {
      contents = undefined;
      recorder.call(handle, 'unmap', []);
    },
  };
}

function queueMembers(recorder: Recorder): Members {
  return {
    writeBuffer: (buffer: object, offset: number, data: Bytes, from = 0, count?: number) => {
      const unit = data.BYTES_PER_ELEMENT ?? 1;
      const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
      const copy = bytes.slice(unit * from, count === undefined ? undefined : unit * (from + count));
      recorder.call(QUEUE, 'writeBuffer', [buffer, offset, copy.buffer]);
    },
  };
}

export function borrowDevice({ port, limits, features, adapterInfo }: LentDevice): object {
  const recorder = new Recorder(port);
  return recorder.standIn(DEVICE, {
    limits,
    features: new Set(features),
    adapterInfo,
    lost: recorder.lost,
    queue: recorder.standIn(QUEUE, queueMembers(recorder)),
    createBuffer: (descriptor: GPUBufferDescriptor) =>
      recorder.call(DEVICE, 'createBuffer', [descriptor], (handle) => bufferMembers(recorder, handle, descriptor.size)),
  });
}

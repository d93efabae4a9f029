// The page's side of a lent GPUDevice: it replays the worker's calls.
import { platform } from '#platform';
import {
  type Command,
  DEVICE,
  type LentDevice,
  mapObjects,
  QUEUE,
  type Reference,
  type Reply,
} from './device-protocol.js';

/** The attributes of a WebGPU object, which are getters that postMessage would not copy. */
function attributesOf(object: object | undefined): Record<string, unknown> {
  const attributes: Record<string, unknown> = {};
  for (const key in object) attributes[key] = Reflect.get(object, key);
  return attributes;
}

function reportLoss(device: GPUDevice, port: MessagePort): void {
  void device.lost.then(({ reason, message }) => port.postMessage({ kind: 'lost', reason, message } satisfies Reply));
}

export class DeviceHost {
  readonly lent: LentDevice;
  private readonly port: MessagePort;
  private readonly objects = new Map<number, object>();
  private readonly batches: Command[][] = [];
  /** The message of a call that threw. The worker hears of it through the next promise that it is owed. */
  private failure: string | undefined;

  constructor(device: GPUDevice) {
    const { port1, port2 } = new MessageChannel();
    const [limits, adapterInfo] = [attributesOf(device.limits), attributesOf(device.adapterInfo)];
    this.lent = { port: port2, limits, adapterInfo, features: [...device.features] };
    this.port = port1;
    this.objects.set(DEVICE, device).set(QUEUE, device.queue);
    port1.onmessage = ({ data }: MessageEvent<Command[]>) => {
      if (this.batches.push(data) === 1) void this.drain();
    };
    reportLoss(device, port1);
  }

  /** Frees the buffers that the solve made, however it ended. The device itself is the caller's. */
  close(): void {
    this.port.onmessage = null;
    this.port.close();
    this.batches.length = 0;
    for (const object of this.objects.values()) if (object instanceof GPUBuffer) object.destroy();
    this.objects.clear();
  }

  private async drain(): Promise<void> {
    while (this.batches.length > 0) {
      for (const command of this.batches[0]) this.replay(command);
      await platform.yieldToEvents();
      this.batches.shift();
    }
  }

  private replay({ target, method, args, handle }: Command): void {
    try {
      const object = this.objects.get(target) as object;
      const real = mapObjects(args, (item) => (item instanceof ArrayBuffer ? item : this.lookUp(item))) as unknown[];
      const result: unknown = Reflect.apply(Reflect.get(object, method), object, real);
      if (result instanceof Promise) void this.reply(handle, result, method === 'mapAsync' ? object : undefined);
      else if (result) this.objects.set(handle, result);
    } catch (error) {
      this.failure ??= (error as Error).message;
      this.port.postMessage({ kind: 'rejected', handle, message: this.failure } satisfies Reply);
    }
  }

  private lookUp(item: Partial<Reference>): object | undefined {
    return item.handle === undefined ? undefined : this.objects.get(item.handle);
  }

  private async reply(handle: number, promise: Promise<object | undefined>, mapped?: object): Promise<void> {
    try {
      const result = await promise;
      if (this.failure) throw new Error(this.failure);
      const contents = (mapped as GPUBuffer | undefined)?.getMappedRange().slice(0);
      const value = contents ?? (result && attributesOf(result));
      this.port.postMessage({ kind: 'resolved', handle, value } satisfies Reply, contents ? [contents] : []);
    } catch (error) {
      this.port.postMessage({ kind: 'rejected', handle, message: (error as Error).message } satisfies Reply);
    }
  }
}

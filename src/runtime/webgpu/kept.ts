// Keeps the device that longstep opens, and with it its compiled pipelines, for later solves. An idle device holds no
// buffers and does not keep a process alive.
import { identify, requestDevice } from './devices.js';

/** One solve's hold on the kept device. */
export interface DeviceLease {
  readonly device: GPUDevice;
  /** Call this once. A device that `isSuspect` is not leased again, and is destroyed when its last holder lets go. */
  release(isSuspect: boolean): void;
}

interface Kept {
  readonly device: Promise<GPUDevice>;
  holders: number;
}

/** By the adapter's description. */
const kept = new Map<string, Kept>();

/** Rejects if the adapter gives no device. */
export async function leaseDevice(adapter: GPUAdapter): Promise<DeviceLease> {
  const key = identify(adapter.info).description;
  const known = kept.get(key);
  const own = known ?? { device: requestDevice(adapter), holders: 0 };
  const drop = (): void => {
    if (kept.get(key) === own) kept.delete(key);
  };
  if (!known) {
    kept.set(key, own);
    own.device.then(({ lost }) => lost).then(drop, drop);
  }
  own.holders++;
  const device = await own.device;
  return {
    device,
    release(isSuspect: boolean): void {
      if (isSuspect) drop();
      if (--own.holders === 0 && kept.get(key) !== own) device.destroy();
    },
  };
}

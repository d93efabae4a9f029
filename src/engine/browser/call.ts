// The page's side of one call to a solver worker.

import type { Listeners } from '../../methods/clock.js';
import type { Iteration } from '../../methods/types.js';
import { type CallOutcome, settle } from '../outcome.js';
import { newStopFlag, raise } from '../stop-flag.js';
import { DeviceHost } from './device-host.js';
import { Link } from './link.js';
import type { Call, Control, Request, Tidings } from './protocol.js';
import { acquireWorker, releaseWorker, workerFailure } from './workers.js';

/** What stays on the page. If one of the functions throws, the call ends at once with that error. */
export interface Services extends Listeners {
  onIteration?(iteration: Iteration): void;
  nextChunk?(): Promise<unknown>;
  signal?: AbortSignal;
  device?: GPUDevice;
}

type WorkerLink = Link<unknown, Request | Tidings | CallOutcome>;

async function converse(
  link: WorkerLink,
  call: Call,
  { onIteration, onPhase, onNote, nextChunk, signal }: Services,
): Promise<CallOutcome> {
  await link.send(call);
  for (;;) {
    const message = await link.receive();
    if (message.kind === 'iteration') {
      onIteration?.(message.iteration);
      await link.send(signal?.aborted);
    } else if (message.kind === 'chunk') await link.send(await nextChunk?.());
    else if (message.kind === 'phase') onPhase?.(message.phase);
    else if (message.kind === 'note') onNote?.(message.note);
    else return message;
  }
}

function failureOf(worker: Worker): Promise<never> {
  return new Promise((_, reject) => {
    worker.onerror = (event) => {
      event.preventDefault();
      reject(workerFailure(event.message));
    };
  });
}

export async function callWorker(call: Call, services: Services): Promise<unknown> {
  const { signal, device } = services;
  const worker = acquireWorker();
  const post = (control: Control, ports: MessagePort[] = []): void => worker.postMessage(control, ports);
  // A message is seen only between computations, but only an isolated page can share memory.
  const stopFlag = globalThis.crossOriginIsolated ? newStopFlag() : undefined;
  const abort = (): void => (stopFlag ? raise(stopFlag) : post({ kind: 'abort' }));
  const host = device && new DeviceHost(device);
  const { port1, port2 } = new MessageChannel();
  post({ kind: 'call', port: port2, device: host?.lent, stopFlag }, host ? [port2, host.lent.port] : [port2]);
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  let outcome: CallOutcome | undefined;
  try {
    outcome = await Promise.race([converse(new Link(port1), call, services), failureOf(worker)]);
    return settle(outcome);
  } finally {
    signal?.removeEventListener('abort', abort);
    port1.close();
    host?.close();
    if (outcome && outcome.kind !== 'crash') releaseWorker(worker);
    else worker.terminate();
  }
}

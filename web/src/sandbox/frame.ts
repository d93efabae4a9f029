// The one script of sandbox.html. The code runs in a worker, where it can neither navigate nor hold up a page.
import type { Report } from './protocol.js';

/** The bundle of worker.ts, which the build puts here. */
declare const SANDBOX_PROGRAM: string;

self.onmessage = ({ source, data, ports: [workerPort, framePort] }: MessageEvent<string>): void => {
  // Outside a sandbox this frame would have the page's origin, and so its storage.
  if (origin !== 'null' || source !== parent) return;
  const worker = new Worker(URL.createObjectURL(new Blob([SANDBOX_PROGRAM], { type: 'text/javascript' })));
  const fault = { message: 'The worker that runs the code stopped' };
  worker.onerror = () => framePort.postMessage({ kind: 'end', fault } satisfies Report);
  worker.postMessage(data, [workerPort]);
};

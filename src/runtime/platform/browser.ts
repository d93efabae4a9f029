import { startWorker } from './browser-worker.js';
import type { GpuAccess, Platform, Thread } from './platform.js';

/** A browser fetches a nested worker's script through its parent, so the thread starts once the caller yields. */
function startThread(source: string, data: unknown): Thread {
  const worker = startWorker(`onmessage = ({ data }) => (${source})(data);`, 'longstep thread');
  // The other threads take over the share of one that never starts.
  worker.onerror = (event) => event.preventDefault();
  worker.postMessage(data);
  return { stop: () => worker.terminate() };
}

/** A message, unlike a timer, is neither delayed when nested nor throttled in a hidden tab. */
function yieldToEvents(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

function later(action: () => void, milliseconds: number): () => void {
  const timer = setTimeout(action, milliseconds);
  return () => clearTimeout(timer);
}

async function* entryPoints(): AsyncGenerator<GPU> {
  if (navigator.gpu) yield navigator.gpu;
  else throw new Error(isSecureContext ? 'this browser has no WebGPU' : 'WebGPU needs a page on https or localhost');
}

const gpu: GpuAccess = {
  builtIn: true,
  advice:
    'Use a recent Chrome or Edge with graphics acceleration on; chrome://gpu shows its state. ' +
    'On Linux, also turn on chrome://flags/#enable-unsafe-webgpu and chrome://flags/#enable-vulkan.',
  entryPoints,
};

export const platform: Platform = {
  availableThreads: () => (globalThis.crossOriginIsolated ? navigator.hardwareConcurrency || 1 : 1),
  startThread,
  yieldToEvents,
  later,
  // A page has no way to ask.
  collectGarbage: () => {},
  gpu,
};

import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { clearTimeout, setTimeout } from 'node:timers';
import { nodeGpu } from './gpu-node.js';
import type { Platform, Thread } from './platform.js';

function startThread(source: string, data: unknown): Thread {
  // Loaded on demand: small problems start no threads, and should not pay for the module.
  const { Worker }: typeof import('node:worker_threads') = createRequire(import.meta.url)('node:worker_threads');
  const program = `(${source})(require('node:worker_threads').workerData)`;
  const worker = new Worker(program, { eval: true, workerData: data, execArgv: [] });
  // The other threads take over the share of one that never starts.
  worker.on('error', () => {});
  worker.unref();
  return { stop: () => void worker.terminate() };
}

function later(action: () => void, milliseconds: number): () => void {
  const timer = setTimeout(action, milliseconds).unref();
  return () => clearTimeout(timer);
}

/** An idle Node never collects by itself. This session is within the thread: it opens no port, and sets no flag. */
function collectGarbage(): void {
  try {
    const { Session }: typeof import('node:inspector') = createRequire(import.meta.url)('node:inspector');
    const session = new Session();
    session.connect();
    session.post('HeapProfiler.collectGarbage', () => setImmediate(() => session.disconnect()));
  } catch {
    // With no inspector, the memory waits for the next collection or the next solve.
  }
}

export const platform: Platform = {
  availableThreads: availableParallelism,
  startThread,
  yieldToEvents: () => new Promise((resolve) => setImmediate(resolve)),
  later,
  collectGarbage,
  gpu: nodeGpu,
};

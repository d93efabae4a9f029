// The program of the solver thread. It does one solve, and ends.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { Clock } from '../../methods/clock.js';
import type { Iteration } from '../../methods/types.js';
import { solvePacked } from '../../solver/solve.js';
import { failedOutcome } from '../outcome.js';
import { sharedSignal } from '../stop-flag.js';
import { buffersOf, REPLY, sharedNow, type ThreadJob, type ThreadNews } from './messages.js';

/** A smaller array is sooner copied than handed over. */
const LEAST_TRANSFER_BYTES = 2 ** 16;

function post(news: ThreadNews): void {
  const large = [...buffersOf(news)].filter(({ byteLength }) => byteLength >= LEAST_TRANSFER_BYTES);
  (parentPort as MessagePort).postMessage(news, large);
}

function report(iteration: Iteration, reply: Int32Array): void {
  Atomics.store(reply, 0, REPLY.none);
  post({ kind: 'iteration', iteration });
  while (Atomics.load(reply, 0) === REPLY.none) Atomics.wait(reply, 0, REPLY.none);
  if (Atomics.load(reply, 0) === REPLY.failed) throw new Error('onIteration threw');
}

const { problem, settings, began, stopFlag, reply }: ThreadJob = workerData;
const signal = sharedSignal(stopFlag);
const onIteration = reply && ((iteration: Iteration): void => report(iteration, reply));
const clock = new Clock(settings.timeLimit, signal, (sharedNow() - began) / 1000);
clock.listeners = {
  onPhase: (phase) => post({ kind: 'phase', phase }),
  onNote: (note) => post({ kind: 'note', note }),
};
await solvePacked({ problem, settings: { ...settings, signal, onIteration }, clock }).then(
  (value) => post({ kind: 'value', value }),
  (error) => post(failedOutcome(error)),
);

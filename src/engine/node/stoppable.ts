// A signal can only abort while its thread's event loop runs, and a large problem has single computations that take
// many seconds. So such a solve gets a thread of its own, which looks at a shared flag all through them.
import { createRequire } from 'node:module';
import type { Worker } from 'node:worker_threads';
import type { Listeners } from '../../methods/clock.js';
import type { Run } from '../../methods/method.js';
import type { SolverOptions, Start } from '../../methods/types.js';
import { packSolution } from '../../problem/input/pack.js';
import { isMatrix, type PackedProblem } from '../../problem/packed.js';
import type { Block, Problem } from '../../problem/types.js';
import { solvePacked } from '../../solver/solve.js';
import type { Result } from '../../solver/types.js';
import { settle } from '../outcome.js';
import { runSolver } from '../run.js';
import { newStopFlag, raise } from '../stop-flag.js';
import { buffersOf, REPLY, sharedNow, type ThreadJob, type ThreadNews } from './messages.js';

/** With a smaller sum of the cubes of the blocks' orders, scaling them all takes a fraction of a second. */
const LONG_CUBES = 3e8;
/** From this many constraints, the search for dependent ones can take seconds. */
const LONG_CONSTRAINTS = 5000;
/** But with more blocks than this that search is sparse, and the blocks are slow to copy. */
const MOST_BLOCKS = 1000;
/** The thread needs a copy of the data. This much is always worth it, and more where computations are longer. */
const CHEAP_BYTES = 2 ** 28;
const BYTES_PER_CUBE = 0.25;

function cubeOf(block: Block): number {
  return isMatrix(block) ? (block.type === 'hermitian' ? 2 * block.size : block.size) ** 3 : 0;
}

function deservesThread(problem: PackedProblem): boolean {
  const { blocks, b } = problem;
  const cubes = blocks.reduce((sum, block) => sum + cubeOf(block), 0);
  if (cubes < LONG_CUBES && (b.length < LONG_CONSTRAINTS || blocks.length > MOST_BLOCKS)) return false;
  const bytes = [...buffersOf(problem)].reduce((sum, { byteLength }) => sum + byteLength, 0);
  return bytes <= Math.max(CHEAP_BYTES, BYTES_PER_CUBE * cubes);
}

/** As plain data. Its `status` marks a start as an earlier result. */
function plainStart({ blocks, b }: PackedProblem, start: Start): Start {
  return { ...packSolution(blocks, b.length, start, 'start'), ...('status' in start && { status: 'earlier' }) };
}

function jobOf({ problem, settings: { signal, onIteration, device, start, ...settings }, clock }: Run): ThreadJob {
  return {
    problem,
    settings: { ...settings, start: start && plainStart(problem, start) },
    began: sharedNow() - 1000 * clock.elapsed,
    stopFlag: newStopFlag(),
    reply: onIteration && new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT)),
  };
}

/** There is none where threads are forbidden, or where a bundler has left the thread's file behind. */
function startThread(job: ThreadJob): Worker | undefined {
  try {
    const require = createRequire(import.meta.url);
    const threads: typeof import('node:worker_threads') = require('node:worker_threads');
    // GPU drivers read the variables that are set for them from the process's own environment.
    return new threads.Worker(require.resolve('#solver-thread'), {
      workerData: job,
      env: threads.SHARE_ENV,
      execArgv: [],
    });
  } catch {
    return undefined;
  }
}

function attend(thread: Worker, { stopFlag, reply }: ThreadJob, { settings, clock }: Run): Promise<Result> {
  const { signal, onIteration } = settings;
  const abort = (): void => raise(stopFlag);
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  let failure: { error: unknown } | undefined;
  return new Promise<Result>((resolve, reject) => {
    const hear = (news: ThreadNews): void => {
      if (news.kind === 'phase') clock.listeners.onPhase?.(news.phase);
      else if (news.kind === 'note') clock.listeners.onNote?.(news.note);
      else if (news.kind === 'iteration') onIteration?.(news.iteration);
      else if (!failure) resolve(settle(news) as Result);
    };
    thread.on('message', (news: ThreadNews) => {
      try {
        hear(news);
      } catch (error) {
        failure ??= { error };
      }
      if (news.kind !== 'iteration' || !reply) return;
      Atomics.store(reply, 0, failure ? REPLY.failed : REPLY.goOn);
      Atomics.notify(reply, 0);
    });
    thread.on('error', (error) => (failure ??= { error }));
    thread.on('exit', () => reject(failure ? failure.error : new Error('The solver thread ended without a result')));
  }).finally(() => signal?.removeEventListener('abort', abort));
}

function perform(run: Run): Promise<Result> {
  const { signal, device } = run.settings;
  // A device belongs to the thread that requested it.
  const mayMove = typeof signal?.addEventListener === 'function' && !device && deservesThread(run.problem);
  const job = mayMove ? jobOf(run) : undefined;
  const thread = job && startThread(job);
  return job && thread ? attend(thread, job, run) : solvePacked(run);
}

export function solveStoppably(problem: Problem, options: SolverOptions, listeners: Listeners = {}): Promise<Result> {
  return runSolver(problem, options, { perform, ...listeners });
}

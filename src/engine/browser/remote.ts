// The calls of ../local.ts for a browser, where they run in a worker so that the page never waits.
import { openSource, type ReadOptions, type Source } from '../../formats/io/source.js';
import type { Listeners } from '../../methods/clock.js';
import type { Problem, Solution } from '../../problem/types.js';
import type { Result } from '../../solver/types.js';
import type { SolveOptions } from '../options.js';
import { printerOf, withProgress } from '../progress.js';
import { callWorker } from './call.js';
import type { Call, Content } from './protocol.js';

function isDevice(value: unknown): value is GPUDevice {
  return typeof (value as GPUDevice | undefined)?.createBuffer === 'function';
}

export function solve(problem: Problem, options: SolveOptions = {}): Promise<Result> {
  return withProgress(options, printerOf(options), (own, listeners) => solveRemotely(problem, own, listeners));
}

async function solveRemotely(problem: Problem, options: SolveOptions, listeners: Listeners): Promise<Result> {
  const signal = typeof options?.signal?.addEventListener === 'function' ? options.signal : undefined;
  const device = isDevice(options?.device) ? options.device : undefined;
  const kept = { ...(signal && { signal: undefined }), ...(device && { device: undefined }) };
  const sent = signal || device ? { ...options, ...kept } : options;
  const call: Call = { name: 'solve', problem, options: sent, isLogged: listeners.onNote !== undefined };
  return (await callWorker(call, { ...listeners, onIteration: options?.onIteration, signal, device })) as Result;
}

async function read(
  source: Source,
  options: ReadOptions | undefined,
  callFor: (content: Content) => Call,
): Promise<unknown> {
  if (typeof source === 'string' || source instanceof Blob) return callWorker(callFor(source), {});
  const { chunks } = await openSource(source, options);
  try {
    return await callWorker(callFor(null), { nextChunk: async () => (await chunks.next()).value });
  } finally {
    await chunks.return();
  }
}

export async function readProblem(source: Source, options?: ReadOptions): Promise<Problem> {
  return (await read(source, options, (content) => ({ name: 'readProblem', content, options }))) as Problem;
}

export async function readSolution(source: Source, problem: Problem, options?: ReadOptions): Promise<Solution> {
  return (await read(source, options, (content) => ({ name: 'readSolution', content, problem, options }))) as Solution;
}

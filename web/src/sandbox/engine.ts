// The library's engine in the sandbox, which has no threads. A solve is sent out as data, and the page runs it.
import type { Problem, Result, SolveOptions } from 'longstep';
import { type CallOutcome, settle } from '../../../src/engine/outcome.js';
import { isList, isRecord } from '../../../src/problem/input/fields.js';
import { LongstepError } from '../../../src/runtime/errors.js';
import { report } from './page.js';
import type { FromSolver, ToSolver } from './protocol.js';

export { readProblem } from '../../../src/formats/read.js';
export { readSolution } from '../../../src/formats/sdpa/solution.js';

/** A model may solve several problems for one answer. Its options carry the count of them under this key. */
export const MODEL_CALL: unique symbol = Symbol('model call');
type Options = SolveOptions & { [MODEL_CALL]?: { solves: number } };

const ids = new WeakMap<Result, number>();
let started = 0;
let pending = 0;

export const isSolving = (): boolean => pending > 0;

export function reportAnswer(result: Result, message?: string): void {
  report({ kind: 'answer', id: ids.get(result) ?? 0, message });
}

function checkLocalOptions(options: Options): void {
  const refuse = (field: string, cause: string): never => {
    throw new LongstepError('invalid-option', `${field} ${cause}`, { field });
  };
  if (!isRecord(options) || isList(options)) refuse('options', 'must be an object');
  const { onIteration, signal, device } = options;
  if (onIteration !== undefined && typeof onIteration !== 'function') refuse('onIteration', 'must be a function');
  if (signal !== undefined && !(signal instanceof AbortSignal)) refuse('signal', 'must be an AbortSignal');
  if (device !== undefined) refuse('device', "cannot be given in the editor; pass backend: 'webgpu'");
}

function converse(id: number, problem: Problem, given: Options): Promise<CallOutcome> {
  const { onIteration, signal, [MODEL_CALL]: call, ...options } = given;
  const { port1, port2 } = new MessageChannel();
  const send = (message: ToSolver): void => port1.postMessage(message);
  const abort = (): void => send('abort');
  send({ problem, options, isFurther: call !== undefined && call.solves++ > 0 });
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  report({ kind: 'solve', id }, [port2]);
  return new Promise<CallOutcome>((resolve, reject) => {
    port1.onmessage = ({ data }: MessageEvent<FromSolver>) => {
      if (data.kind !== 'iteration') return resolve(data);
      try {
        onIteration?.(data.iteration);
      } catch (error) {
        abort();
        reject(error);
      }
    };
  }).finally(() => {
    signal?.removeEventListener('abort', abort);
    port1.close();
  });
}

export async function solve(problem: Problem, options: Options = {}): Promise<Result> {
  checkLocalOptions(options);
  const id = ++started;
  pending++;
  try {
    const result = settle(await converse(id, problem, options)) as Result;
    ids.set(result, id);
    return result;
  } finally {
    pending--;
  }
}

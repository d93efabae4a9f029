// The program of the solver worker. The build embeds it, with all that it imports, in the browser library as text.
import type { ReadOptions, Source } from '../../formats/io/source.js';
import { readProblem } from '../../formats/read.js';
import { readSolution } from '../../formats/sdpa/solution.js';
import { Interruption, type Listeners } from '../../methods/clock.js';
import type { SolverOptions } from '../../methods/types.js';
import { isList, isRecord } from '../../problem/input/fields.js';
import type { Result } from '../../solver/types.js';
import { readStart } from '../options.js';
import { type CallOutcome, failedOutcome } from '../outcome.js';
import { runSolver } from '../run.js';
import { sharedSignal } from '../stop-flag.js';
import type { LentDevice } from './device-protocol.js';
import { borrowDevice } from './device-proxy.js';
import { Link } from './link.js';
import type { Call, Content, Control, Request, Tidings } from './protocol.js';

type PageLink = Link<Request | Tidings | CallOutcome, unknown>;

async function ask(link: PageLink, request: Request): Promise<unknown> {
  await link.send(request);
  return link.receive();
}

async function* pullChunks(link: PageLink): AsyncGenerator<Uint8Array> {
  for (;;) {
    const chunk = await ask(link, { kind: 'chunk' });
    if (!chunk) return;
    yield chunk as Uint8Array;
  }
}

/** Solves with this side's stand-ins for the options that cannot cross. Invalid ones stay, to be refused. */
async function solve(
  { problem, options: given, isLogged }: Extract<Call, { name: 'solve' }>,
  link: PageLink,
  signal: AbortSignal,
  lent?: LentDevice,
): Promise<Result> {
  if (!isRecord(given) || isList(given)) return runSolver(problem, given as SolverOptions);
  const options = { ...(await readStart(problem, given)) };
  if (options.signal === undefined) options.signal = signal;
  if (lent) options.device = borrowDevice(lent);
  let reported: Promise<unknown> | undefined;
  let isAnswered = true;
  if (typeof options.onIteration === 'function') {
    options.onIteration = (iteration) => {
      const report = (): Promise<unknown> => ask(link, { kind: 'iteration', iteration });
      reported = isAnswered ? report() : reported?.then(report);
      isAnswered = false;
    };
  }
  // The next step is computed while the page's callback runs, but taken only if the callback has not aborted.
  const holdStep = async (): Promise<void> => {
    const hasAborted = await reported;
    isAnswered = true;
    if (hasAborted) throw new Interruption('aborted');
  };
  const listeners: Listeners = {
    onPhase: (phase) => link.send({ kind: 'phase', phase }),
    onNote: (note) => link.send({ kind: 'note', note }),
  };
  return runSolver(problem, options, { observer: holdStep, hold: holdStep, ...(isLogged && listeners) }).finally(
    () => reported,
  );
}

async function perform(link: PageLink, signal: AbortSignal, device?: LentDevice): Promise<unknown> {
  const call = (await link.receive()) as Call;
  const sourceOf = (content: Content): Source => content ?? pullChunks(link);
  switch (call.name) {
    case 'solve':
      return solve(call, link, signal, device);
    case 'readProblem':
      return readProblem(sourceOf(call.content), call.options as ReadOptions);
    case 'readSolution':
      return readSolution(sourceOf(call.content), call.problem, call.options as ReadOptions);
  }
}

function describeFailure(error: unknown): CallOutcome {
  if (error instanceof WebAssembly.CompileError) {
    const need = "It needs Wasm SIMD, and script-src 'wasm-unsafe-eval' in any Content-Security-Policy";
    const message = `longstep could not compile its kernels (${error.message}). ${need}`;
    return { kind: 'refusal', code: 'unsupported', message, place: {} };
  }
  return failedOutcome(error);
}

let controller = new AbortController();

self.onmessage = async ({ data }: MessageEvent<Control>): Promise<void> => {
  if (data.kind === 'abort') return controller.abort();
  controller = new AbortController();
  const signal = data.stopFlag ? sharedSignal(data.stopFlag) : controller.signal;
  const link: PageLink = new Link(data.port);
  const outcome = await perform(link, signal, data.device).then(
    (value): CallOutcome => ({ kind: 'value', value }),
    describeFailure,
  );
  await link.send(outcome);
};

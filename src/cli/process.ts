// What both commands need of their process: an exit code, no stack traces, and interrupts.
import { fstatSync, writeSync } from 'node:fs';
import { LongstepError } from '../runtime/errors.js';
import { setEngineFlags } from '../runtime/platform/engine-flags.js';
import { needsRelaunch, relaunch } from './relaunch.js';

/** A refusal that only a command makes, such as a wrong flag or a path that cannot be written. */
export class CommandError extends Error {}

export function describeFailure(error: unknown): string {
  if (error instanceof CommandError) return error.message;
  // The library names data as code does, and a file counts from 1.
  if (error instanceof LongstepError) return error.message.replace(/^A\[(\d+)\] /, (_, i) => `constraint ${+i + 1} `);
  const message = error instanceof Error ? error.message : String(error);
  if (/allocation failed|out of memory|could not allocate/i.test(message)) return `out of memory (${message})`;
  // A stack is of use in a report of the fault, and to nobody else.
  if (process.env.LONGSTEP_DEBUG && error instanceof Error) return `internal error: ${error.stack}`;
  return `internal error: ${message} (set LONGSTEP_DEBUG=1 for details)`;
}

/** Node takes a write to a file for done when a full disk has cut it short. Writing the rest brings out the error. */
function writeAll(chunk: Buffer, _: string, done: (error?: Error) => void): void {
  try {
    for (let at = 0; at < chunk.length; ) at += writeSync(process.stdout.fd, chunk, at);
  } catch (error) {
    done(error as Error);
    return;
  }
  done();
}

/** Runs a command to its exit code. `fail` reports whatever it throws, and gives the code for that. */
export async function runCommand(command: () => Promise<number>, fail: (error: unknown) => number): Promise<void> {
  let outputFailure: number | undefined;
  // A reader that has seen enough, such as `head`, is no fault, and the files asked for are still written.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') return;
    outputFailure ??= fail(new CommandError(`cannot write to standard output: ${error.message}`));
    process.exitCode = outputFailure;
  });
  if (fstatSync(process.stdout.fd).isFile()) process.stdout._write = writeAll;
  process.stderr.on('error', () => {});
  process.on('uncaughtException', (error) => process.exit(fail(error)));
  setEngineFlags();
  const code = await (needsRelaunch() ? relaunch() : command()).catch(fail);
  process.exitCode = outputFailure ?? code;
}

/** npm and npx pass on a Ctrl-C that the terminal has already delivered, so one key press can arrive twice. */
const ECHO_MILLISECONDS = 200;
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** These always end the process. They are heard only while there is something to clean up. */
const FATAL_SIGNALS = ['SIGHUP', 'SIGQUIT'] as const;
const STOPPING = 'Stopping, with the best point so far. Interrupt again to end at once, without it.';

const cleanUps = new Set<() => void>();
let graceful: AbortController | undefined;
let abortedAt = Number.NEGATIVE_INFINITY;

/** A listener runs only between computations, whereas the system's own handling ends the process at once. */
function stopListening(): void {
  for (const signal of SIGNALS) process.off(signal, onSignal);
}

function listen(): void {
  for (const signal of SIGNALS) if (!process.listeners(signal).includes(onSignal)) process.on(signal, onSignal);
}

function endBy(signal: NodeJS.Signals): void {
  for (const cleanUp of cleanUps) cleanUp();
  process.removeAllListeners(signal);
  process.kill(process.pid, signal);
}

function onSignal(signal: NodeJS.Signals): void {
  if (performance.now() - abortedAt < ECHO_MILLISECONDS) return;
  if (graceful && !graceful.signal.aborted) {
    abortedAt = performance.now();
    graceful.abort();
    if (cleanUps.size > 0) return;
    // No timer would fire during the check of the best point, so the echo is waited out here.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ECHO_MILLISECONDS);
    stopListening();
    return;
  }
  endBy(signal);
}

/** From now on the first Ctrl-C or SIGTERM aborts the returned signal, and the second ends the process. */
export function abortOnInterrupt(print: (line: string) => void): AbortSignal {
  graceful = new AbortController();
  graceful.signal.addEventListener('abort', () => print(STOPPING));
  listen();
  return graceful.signal;
}

/** Runs `cleanUp` when `work` ends, or when an interrupt ends the process before that. */
export async function withCleanUp(work: () => Promise<void>, cleanUp: () => void): Promise<void> {
  listen();
  for (const signal of FATAL_SIGNALS) process.on(signal, endBy);
  cleanUps.add(cleanUp);
  try {
    await work();
  } finally {
    for (const signal of FATAL_SIGNALS) process.off(signal, endBy);
    cleanUps.delete(cleanUp);
    cleanUp();
  }
}

import { type FileHandle, open } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import { openSource } from '../formats/io/source.js';
import { readInput } from '../formats/read.js';
import { readSolution } from '../formats/sdpa/solution.js';
import type { Problem, Solution } from '../problem/types.js';
import { CommandError } from './process.js';

const READ_BYTES = 1 << 20;

/** The system's words for a failed call, without Node's code and repeated path. */
export function systemCause(error: unknown): string {
  const { code, errno, message } = error as NodeJS.ErrnoException;
  if (code === 'EISDIR') return 'it is a directory';
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
}

export function isStandardInput(path: string): boolean {
  return path === '-' || path === '/dev/stdin';
}

function nameOf(path: string): string {
  return isStandardInput(path) ? 'standard input' : path;
}

/** One buffer serves every read, so that a large file leaves no garbage. */
async function* fileChunks(file: FileHandle): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(READ_BYTES);
  try {
    for (
      let read = await file.read(buffer, 0, READ_BYTES);
      read.bytesRead > 0;
      read = await file.read(buffer, 0, READ_BYTES)
    ) {
      yield buffer.subarray(0, read.bytesRead);
    }
  } finally {
    await file.close();
  }
}

async function* chunksAt(path: string): AsyncGenerator<Uint8Array> {
  try {
    yield* isStandardInput(path) ? process.stdin : fileChunks(await open(path));
  } catch (error) {
    throw new CommandError(`cannot read ${nameOf(path)}: ${systemCause(error)}`);
  }
}

async function load<T>(
  path: string,
  read: (source: AsyncIterable<Uint8Array>, name: string) => Promise<T>,
): Promise<T> {
  try {
    return await read(chunksAt(path), nameOf(path));
  } finally {
    // After a refusal, a writer that keeps the pipe open must not keep this process alive.
    if (isStandardInput(path)) process.stdin.destroy();
  }
}

export function printWarning(warning: string): void {
  console.error(`warning: ${warning}`);
}

/** The reader's warnings are told at once, since they may be a reason not to wait for the rest. */
export async function loadProblem(path: string, { asCsdp = false, warn = printWarning } = {}): Promise<Problem> {
  const problem = await load(path, async (source, name) => readInput(await openSource(source, { name }), asCsdp));
  for (const warning of problem.warnings ?? []) warn(warning);
  return problem;
}

export function loadSolution(path: string, problem: Problem): Promise<Solution> {
  return load(path, (source, name) => readSolution(source, problem, { name }));
}

export function refuseTwoStandardInputs(first: string, second: string | undefined): void {
  if (second !== undefined && isStandardInput(first) && isStandardInput(second)) {
    throw new CommandError('only one file can come from standard input');
  }
}

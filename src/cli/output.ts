// Files that are written whole or not at all, to a path that is checked before any long work.
import {
  accessSync,
  chmodSync,
  constants,
  createWriteStream,
  fstatSync,
  lstatSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { isStandardInput, systemCause } from './input.js';
import { CommandError, withCleanUp } from './process.js';

type Pieces = AsyncIterable<string | Uint8Array> | Iterable<string>;

export type Output = (text: Iterable<string>) => Promise<void>;

function isSameFile(a: Stats, b: Stats | undefined): boolean {
  return a.ino !== 0 && a.ino === b?.ino && a.dev === b.dev;
}

function statInput(path: string): Stats | undefined {
  try {
    return isStandardInput(path) ? fstatSync(0) : statSync(path);
  } catch {
    // Reading it will say what is wrong.
    return undefined;
  }
}

/** The file that a write to the path would reach, even through a link to a file that does not exist yet. */
function followLinks(path: string): string {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  return followLinks(resolve(realpathSync(dirname(path)), readlinkSync(path)));
}

async function writeToStream(stream: NodeJS.WriteStream, pieces: Pieces): Promise<void> {
  for await (const piece of pieces) {
    // The stream's own error listener reports a failure.
    if (await new Promise((done) => stream.write(piece, done))) return;
  }
}

/** Writes beside the target and renames, so that a reader sees the old file or the whole new one. */
function replacing(target: string, existing: Stats | undefined): (pieces: Pieces) => Promise<void> {
  const temporary = join(dirname(target), `.longstep-${process.pid}-${Date.now().toString(36)}.tmp`);
  writeFileSync(temporary, '', { flag: 'wx' });
  rmSync(temporary);
  async function write(pieces: Pieces): Promise<void> {
    await pipeline(Readable.from(pieces), createWriteStream(temporary, { flags: 'wx', mode: existing?.mode }));
    if (existing) chmodSync(temporary, existing.mode);
    renameSync(temporary, target);
  }
  return (pieces) =>
    withCleanUp(
      () => write(pieces),
      () => rmSync(temporary, { force: true }),
    );
}

function chooseWriter(path: string, input: string): (pieces: Pieces) => Promise<void> {
  if (path === '-') return (pieces) => writeToStream(process.stdout, pieces);
  if (path === '') throw new Error('the path is empty');
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory() || /[\\/]$/.test(path)) throw new Error('it is a directory');
  if (!existing) return replacing(followLinks(path), undefined);
  if (existing.isFile() && isSameFile(existing, statInput(input))) throw new Error('it is the input file');
  const standard = [process.stdout, process.stderr].find(({ fd }) => isSameFile(existing, fstatSync(fd)));
  if (standard) return (pieces) => writeToStream(standard, pieces);
  accessSync(path, constants.W_OK);
  if (existing.isFile() && !/^\/(dev\/fd|proc)\//.test(path)) return replacing(followLinks(path), existing);
  // A device, a pipe or an open descriptor must not be replaced.
  return (pieces) => pipeline(Readable.from(pieces), createWriteStream(path));
}

async function gzipped(text: Iterable<string>): Promise<Pieces> {
  const { createGzip } = await import('node:zlib');
  return Readable.from(text).compose(createGzip());
}

/** Refuses a path that cannot be written, or that is the file `input`. A name that ends in .gz is gzipped. */
export function prepareOutput(path: string, input: string): Output {
  const refusal = (error: unknown): CommandError => new CommandError(`cannot write ${path}: ${systemCause(error)}`);
  let write: (pieces: Pieces) => Promise<void>;
  try {
    write = chooseWriter(path, input);
  } catch (error) {
    throw refusal(error);
  }
  return async (text) => {
    await write(/\.gz$/i.test(path) ? await gzipped(text) : text).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') throw refusal(error);
    });
  };
}

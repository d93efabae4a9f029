// Whatever the caller has, as a stream of uncompressed bytes.
import { LongstepError } from '../../runtime/errors.js';
import { fileError, quote } from './file-error.js';

/** The content of a file. A string is the text itself, never a path. */
export type Source =
  string | Uint8Array | ArrayBuffer | Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | string>;

export interface ReadOptions {
  /** The file's name, for messages only: the format is told from the content. */
  name?: string;
}

/** A chunk is good only until the next is asked for, since a source may reuse its buffer. */
export type Chunks = AsyncGenerator<Uint8Array, void, undefined>;

export interface Input {
  readonly file: string | undefined;
  /** A copy of the first bytes, which `chunks` still yields. */
  readonly head: Uint8Array;
  readonly chunks: Chunks;
}

const CHUNK_BYTES = 1 << 20;
const HEAD_BYTES = 128;
/** Deflate expands at most a thousandfold, so this bounds what one write can unpack. */
const PACKED_CHUNK_BYTES = 1 << 15;
/** A server may compress a compressed file; a file that unpacks to itself must end somewhere. */
const MAX_GZIP_LAYERS = 2;

const OTHER_CONTAINERS: readonly (readonly [string, RegExp])[] = [
  ['zip', /^504b0304/],
  ['bzip2', /^425a683/],
  ['xz', /^fd377a585a/],
  ['Zstandard', /^28b52ffd/],
  ['7-Zip', /^377abcaf/],
];

function notASource(): LongstepError {
  const message = 'source: expected the content of a file, as text, bytes, a Blob or a stream of bytes';
  return new LongstepError('invalid-option', message, { field: 'source' });
}

async function* streamItems(stream: ReadableStream<Uint8Array>): Chunks {
  const reader = stream.getReader();
  try {
    for (let item = await reader.read(); !item.done; item = await reader.read()) yield item.value;
  } finally {
    await reader.cancel().catch(() => {});
  }
}

function itemsOf(source: Source): AsyncIterable<unknown> | Iterable<unknown> {
  if (typeof source !== 'object' || source === null || 'byteLength' in source) return [source];
  if ('getReader' in source) return streamItems(source);
  if (Symbol.asyncIterator in source) return source;
  if (typeof source.stream === 'function') return streamItems(source.stream());
  throw notASource();
}

function bytesOf(item: unknown): Uint8Array {
  if (typeof item === 'string') return new TextEncoder().encode(item);
  if (ArrayBuffer.isView(item)) return new Uint8Array(item.buffer, item.byteOffset, item.byteLength);
  if (Object.prototype.toString.call(item).endsWith('ArrayBuffer]')) return new Uint8Array(item as ArrayBuffer);
  throw notASource();
}

async function* chunksOf(source: Source): Chunks {
  for await (const item of itemsOf(source)) {
    const bytes = bytesOf(item);
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
  }
}

function concatenate(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

async function peek(chunks: Chunks, file: string | undefined): Promise<Input> {
  let first: Uint8Array = new Uint8Array(0);
  while (first.length < HEAD_BYTES) {
    const item = await chunks.next();
    if (item.done) break;
    first = concatenate([first, item.value]);
  }
  async function* all(): Chunks {
    try {
      yield first;
      yield* chunks;
    } finally {
      await chunks.return();
    }
  }
  return { file, head: first.slice(0, HEAD_BYTES), chunks: all() };
}

export async function* inflate(chunks: Chunks, format: 'gzip' | 'deflate', file: string | undefined): Chunks {
  const { readable, writable } = new DecompressionStream(format);
  const writer = writable.getWriter();
  let sourceFailure: unknown;
  async function feed(): Promise<void> {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += PACKED_CHUNK_BYTES) {
        const written = writer.write(chunk.slice(at, at + PACKED_CHUNK_BYTES));
        // A failed write shows on the reading side.
        if (await written.then(() => false).catch(() => true)) return;
      }
    }
    await writer.close().catch(() => {});
  }
  feed().catch((error: unknown) => {
    sourceFailure = error;
    return writer.abort(error).catch(() => {});
  });
  try {
    yield* streamItems(readable);
  } catch {
    throw sourceFailure ?? fileError({ file }, 'the compressed data is damaged or cut short');
  }
}

/** No file is a single line of words, but a path or a URL is. */
function refusePath(source: Source): void {
  const path = source instanceof URL ? source.href : source;
  if (typeof path !== 'string' || path.length > 4096 || /[\r\n]/.test(path) || !/[a-cf-z]/i.test(path)) return;
  const cause = `${quote(path)} looks like a path, but a string is taken as the content of a file`;
  const fix = 'pass fs.createReadStream(path) in Node, or (await fetch(url)).body in a browser';
  throw new LongstepError('invalid-file', `${cause}: ${fix}`);
}

/** Opens a source, unpacking it if it is gzipped. Whoever stops reading early calls `chunks.return()`. */
export async function openSource(source: Source, options?: ReadOptions): Promise<Input> {
  refusePath(source);
  const file = options?.name ?? (source as File | null)?.name;
  let input = await peek(chunksOf(source), file);
  for (let layer = 0; layer < MAX_GZIP_LAYERS && input.head[0] === 0x1f && input.head[1] === 0x8b; layer++) {
    input = await peek(inflate(input.chunks, 'gzip', file), file);
  }
  return input;
}

/** The name of the archive or compression format that these first bytes belong to, if any. */
export function containerName(head: Uint8Array): string | undefined {
  const hex = Array.from(head.subarray(0, 8), (byte) => byte.toString(16).padStart(2, '0')).join('');
  return OTHER_CONTAINERS.find(([, magic]) => magic.test(hex))?.[0];
}

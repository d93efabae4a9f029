// Text in any common encoding, as bytes in which ASCII stands for itself. Legacy code pages already are that.
import { fileError } from './file-error.js';
import { type Chunks, containerName, type Input } from './source.js';

function wideEncoding([a, b, c, d]: Uint8Array): string | undefined {
  if ((a === 0 && b === 0 && d > 0) || (a > 0 && c === 0 && d === 0)) return 'utf-32';
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0)) return 'utf-16be';
  return undefined;
}

function refuseNonText({ file, head }: Input, encoding: string | undefined): void {
  const container = containerName(head);
  if (container) {
    throw fileError({ file }, `this is a ${container} file; unpack it first (only gzip is read)`, 'unsupported');
  }
  if (encoding === 'utf-32' || (!encoding && head.subarray(0, 16).includes(0))) {
    throw fileError({ file }, 'this is neither text in UTF-8, UTF-16 or a code page, nor a level 5 MAT file');
  }
}

export async function* textChunks(input: Input): Chunks {
  const { head, chunks } = input;
  const encoding = wideEncoding(head);
  const decoder = encoding?.startsWith('utf-16') ? new TextDecoder(encoding) : undefined;
  let byteOrderMark = head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf ? 3 : 0;
  for await (const chunk of chunks) {
    // Inside the loop, so that a refusal closes the source.
    refuseNonText(input, encoding);
    yield decoder ? new TextEncoder().encode(decoder.decode(chunk, { stream: true })) : chunk.subarray(byteOrderMark);
    byteOrderMark = 0;
  }
  if (decoder) yield new TextEncoder().encode(decoder.decode());
}

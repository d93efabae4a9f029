// Text in any common encoding, as bytes in which ASCII stands for itself. Legacy code pages already are that.
import { fileError } from './file-error.js';
import { type Chunks, containerName, type Input } from './source.js';

function wideEncoding([a, b, c, d]: Uint8Array): string | undefined {
  if ((a === 0 && b === 0 && d > 0) || (a > 0 && c === 0 && d === 0)) return 'utf-32';
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0)) return 'utf-16be';
  return undefined;
}

/** In an SDPA file a brace is a separator and a quote starts a comment, so JSON would be read without its keys. */
const JSON_OBJECT = /^[\s[]*\{\s*"[^"\n]*"\s*:/;

function refuseOtherContent({ file, head }: Input, encoding: string | undefined): void {
  const container = containerName(head);
  if (container) {
    throw fileError({ file }, `this is a ${container} file; unpack it first (only gzip is read)`, 'unsupported');
  }
  if (encoding === 'utf-32' || (!encoding && head.subarray(0, 16).includes(0))) {
    throw fileError({ file }, 'this is neither text in UTF-8, UTF-16 or a code page, nor a level 5 MAT file');
  }
  if (JSON_OBJECT.test(new TextDecoder(encoding).decode(head))) {
    throw fileError({ file, line: 1 }, 'this is JSON, which is not a format for problem or solution files');
  }
}

export async function* textChunks(input: Input): Chunks {
  const { head, chunks } = input;
  const encoding = wideEncoding(head);
  const decoder = encoding?.startsWith('utf-16') ? new TextDecoder(encoding) : undefined;
  let byteOrderMark = head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf ? 3 : 0;
  let isFirst = true;
  for await (const chunk of chunks) {
    // Inside the loop, so that a refusal closes the source.
    if (isFirst) refuseOtherContent(input, encoding);
    isFirst = false;
    yield decoder ? new TextEncoder().encode(decoder.decode(chunk, { stream: true })) : chunk.subarray(byteOrderMark);
    byteOrderMark = 0;
  }
  if (decoder) yield new TextEncoder().encode(decoder.decode());
}

const SPACE = 0x20;
const HYPHEN = 0x2d;
/** In UTF-8: the thin, narrow no-break and zero-width spaces, and a byte-order mark left by joining files. */
const WIDE_SPACES = new Set([0xe28089, 0xe280af, 0xe2808b, 0xefbbbf]);
const MINUS_SIGN = 0xe28892;
const NUMBER_BYTES = new TextEncoder().encode('0123456789.+-eEdD');
const LONGEST_NUMBER = 100;

function isAscii(bytes: Uint8Array, end: number): boolean {
  const words = new Int32Array(bytes.buffer, 0, end >> 2);
  let bits = 0;
  for (let w = 0; w < words.length; w++) bits |= words[w];
  for (let at = end & ~3; at < end; at++) bits |= bytes[at];
  return (bits & 0x80808080) === 0;
}

/** Turns the spaces and minus signs of text pasted from a page into ASCII, in place. `bytes` starts its buffer. */
export function foldTypography(bytes: Uint8Array, end: number): void {
  if (isAscii(bytes, end)) return;
  for (let at = 0; at < end; at++) {
    if (bytes[at] < 0xa0) continue;
    const three = (bytes[at] << 16) | (bytes[at + 1] << 8) | bytes[at + 2];
    if (three >> 8 === 0xc2a0) bytes.fill(SPACE, at, at + 2);
    else if (bytes[at] === 0xa0 && !(bytes[at - 1] >= 0x80)) bytes[at] = SPACE;
    else if (WIDE_SPACES.has(three)) bytes.fill(SPACE, at, at + 3);
    else if (three === MINUS_SIGN) {
      // The sign may be an exponent's, so the number before it moves up to close the gap.
      let start = at;
      while (start > 0 && NUMBER_BYTES.includes(bytes[start - 1]) && at - start < LONGEST_NUMBER) start--;
      bytes.copyWithin(start + 2, start, at).fill(SPACE, start, start + 2);
      bytes[at + 2] = HYPHEN;
    }
  }
}

import { type ErrorCode, type ErrorPlace, LongstepError } from '../../runtime/errors.js';

/** Names a place in a file, as in `control1.dat-s, line 7`. */
function describePlace({ file, line }: ErrorPlace): string {
  return [file, line === undefined ? '' : `line ${line}`].filter(Boolean).join(', ');
}

export function fileError(place: ErrorPlace, cause: string, code: ErrorCode = 'invalid-file'): LongstepError {
  const where = describePlace(place);
  return new LongstepError(code, where ? `${where}: ${cause}` : cause, place);
}

/** Runs a check that knows nothing of files, and puts the place into its refusal. */
export function checkAt(place: ErrorPlace, check: () => void): void {
  try {
    check();
  } catch (error) {
    throw error instanceof LongstepError ? fileError(place, error.message, error.code) : error;
  }
}

/** Text from a file, made short and safe to print. */
export function quote(text: string): string {
  const short = text.length > 40 ? `${text.slice(0, 40)}…` : text;
  return `"${short.replace(/[^\S ]|\p{C}/gu, (c) => `\\u{${c.codePointAt(0)?.toString(16)}}`)}"`;
}

/**
 * - `invalid-problem`, `invalid-option`: a value passed in code is wrong; `field` names it.
 * - `invalid-file`: a file is malformed or ambiguous; `file` and `line` say where.
 * - `unsupported`: the input is well formed but asks for something longstep does not solve.
 * - `limit`: the problem needs more than a documented limit allows.
 * - `no-adapter`: WebGPU was required and is not available.
 */
export type ErrorCode = 'invalid-problem' | 'invalid-option' | 'invalid-file' | 'unsupported' | 'limit' | 'no-adapter';

export interface ErrorPlace {
  field?: string;
  file?: string;
  line?: number;
}

/** Every refusal that longstep makes. The message names the place and the cause. */
export class LongstepError extends Error {
  override readonly name = 'LongstepError';
  readonly code: ErrorCode;
  readonly field?: string;
  readonly file?: string;
  readonly line?: number;

  constructor(code: ErrorCode, message: string, place: ErrorPlace = {}) {
    super(message);
    this.code = code;
    this.field = place.field;
    this.file = place.file;
    this.line = place.line;
  }
}

export function formatBytes(bytes: number): string {
  const units = ['bytes', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'];
  const power = Math.min(units.length - 1, Math.max(0, Math.floor(Math.log2(bytes) / 10)));
  return `${Number((bytes / 1024 ** power).toPrecision(3))} ${units[power]}`;
}

/** The refusal of something that needs more memory than is allowed. */
export function memoryLimitError(what: string, need: number, limit: number, place?: ErrorPlace): LongstepError {
  const message = `${what} needs about ${formatBytes(need)} of memory, and the limit is ${formatBytes(limit)}`;
  return new LongstepError('limit', message, place);
}

import { STANDARD_CONVENTION } from '../problem/convention.js';
import { describe } from '../problem/input/fields.js';
import { packProblem } from '../problem/input/pack.js';
import type { Problem } from '../problem/types.js';
import { LongstepError } from '../runtime/errors.js';
import { cbfFragments } from './cbf/write.js';
import { sdpaFragments } from './sdpa/write.js';

export type ProblemFormat = 'sdpa' | 'cbf';

const CHUNK_LENGTH = 1 << 16;
/** The longest string that V8 can make. */
const MAX_TEXT_LENGTH = 2 ** 29 - 24;

function* batched(fragments: Iterable<string>): Generator<string> {
  let chunk = '';
  for (const fragment of fragments) {
    chunk += fragment;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
  }
  if (chunk) yield chunk;
}

/**
 * The text of `writeProblem` in chunks, for files of any size. A bad problem is refused before the first chunk.
 * With `keepsComplex`, an SDPA file has complex values in place of a real embedding.
 */
export function writeProblemChunks(problem: Problem, format: ProblemFormat, keepsComplex = false): Iterable<string> {
  if (format !== 'sdpa' && format !== 'cbf') {
    const message = `format must be "sdpa" or "cbf", not ${describe(format)}`;
    throw new LongstepError('invalid-option', message, { field: 'format' });
  }
  const packed = packProblem(problem);
  return batched(format === 'sdpa' ? sdpaFragments(packed, keepsComplex) : cbfFragments(packed));
}

/**
 * The problem as the text of a file. CBF keeps the objective and the words primal and dual. An SDPA sparse file always
 * minimizes over (D), so its optimum is the negative of the problem's unless `convention.sign` is −1.
 */
export function writeProblem(problem: Problem, format: ProblemFormat): string {
  const chunks: string[] = [];
  let length = 0;
  for (const chunk of writeProblemChunks(problem, format)) {
    length += chunk.length;
    if (length > MAX_TEXT_LENGTH) {
      throw new LongstepError('limit', `the file is longer than the ${MAX_TEXT_LENGTH} characters a string can hold`);
    }
    chunks.push(chunk);
  }
  return chunks.join('');
}

/** How the written file's results differ from the problem's. */
export function conversionEffects(
  { convention = STANDARD_CONVENTION }: Problem,
  format: ProblemFormat,
): { negatesOptimum: boolean; swapsPrimalAndDual: boolean } {
  return {
    negatesOptimum: format === 'sdpa' && convention.sign === 1,
    swapsPrimalAndDual: format === 'sdpa' && convention.form === 'primal',
  };
}

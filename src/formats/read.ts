import { LongstepError } from '../platform/errors.js';
import type { Problem } from '../problem/types.js';
import { quote } from './file-error.js';
import { Scanner } from './scanner.js';
import { readSdpa } from './sdpa.js';
import { openSource, type ReadOptions, type Source } from './source.js';

export type { ReadOptions, Source } from './source.js';

/** No file of any format is a single line, but a path or a URL is. */
function refusePath(source: Source): void {
  const path = source instanceof URL ? source.href : source;
  if (typeof path !== 'string' || path.length > 4096 || /[\r\n]/.test(path) || !/[a-z]/i.test(path)) return;
  const cause = `${quote(path)} looks like a path, but readProblem takes a file's content`;
  const fix = 'pass fs.createReadStream(path) in Node, or (await fetch(url)).body in a browser';
  throw new LongstepError('invalid-file', `${cause}: ${fix}`);
}

/** Reads a problem, gzipped or not. The format is told from the content. */
export async function readProblem(source: Source, options?: ReadOptions): Promise<Problem> {
  refusePath(source);
  const scanner = new Scanner(await openSource(source, options));
  try {
    return await readSdpa(scanner);
  } finally {
    await scanner.close();
  }
}

import type { Problem } from '../problem/types.js';
import { readCbf, startsAsCbf } from './cbf.js';
import { isMatFile } from './mat.js';
import { Scanner } from './scanner.js';
import { readSdpa } from './sdpa.js';
import { readSedumi } from './sedumi.js';
import { openSource, type ReadOptions, type Source } from './source.js';

export type { ReadOptions, Source } from './source.js';

/** Reads an SDPA, CBF or SeDuMi MAT file, gzipped or not. The format is told from the content. */
export async function readProblem(source: Source, options?: ReadOptions): Promise<Problem> {
  const input = await openSource(source, options);
  if (isMatFile(input.head)) return readSedumi(input);
  const scanner = new Scanner(input);
  try {
    return await ((await startsAsCbf(scanner)) ? readCbf(scanner) : readSdpa(scanner));
  } finally {
    await scanner.close();
  }
}

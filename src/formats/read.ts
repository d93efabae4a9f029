import type { Problem } from '../problem/types.js';
import { readCbf, startsAsCbf } from './cbf/read.js';
import { Scanner } from './io/scanner.js';
import { type Input, openSource, type ReadOptions, type Source } from './io/source.js';
import { readSdpa } from './sdpa/read.js';
import { isMatFile } from './sedumi/mat.js';
import { readSedumi } from './sedumi/read.js';

export type { ReadOptions, Source } from './io/source.js';

/** Reads an SDPA, CBF or SeDuMi MAT file, gzipped or not. The format is told from the content. */
export async function readProblem(source: Source, options?: ReadOptions): Promise<Problem> {
  return readInput(await openSource(source, options));
}

/** `asCsdp` takes csdp's reading of a cost line that could have several. */
export async function readInput(input: Input, asCsdp = false): Promise<Problem> {
  if (isMatFile(input.head)) return readSedumi(input);
  const scanner = new Scanner(input);
  try {
    return (await startsAsCbf(scanner))
      ? { ...(await readCbf(scanner)).problem, warnings: [] }
      : await readSdpa(scanner, asCsdp);
  } finally {
    await scanner.close();
  }
}

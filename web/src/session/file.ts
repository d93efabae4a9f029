import { readProblem } from 'longstep';
import { readCbf, startsAsCbf } from '../../../src/formats/cbf/read.js';
import { Scanner } from '../../../src/formats/io/scanner.js';
import { openSource } from '../../../src/formats/io/source.js';
import { isMatFile } from '../../../src/formats/sedumi/mat.js';
import type { Loaded } from './loaded.js';

/** Reads as `readProblem` does, but keeps the way back to a CBF file's own variables. */
export async function loadFile(file: File): Promise<Loaded> {
  const input = await openSource(file);
  const isMat = isMatFile(input.head);
  const scanner = new Scanner(input);
  try {
    if (!isMat && (await startsAsCbf(scanner))) {
      const cbf = await readCbf(scanner);
      return { problem: cbf.problem, cbf };
    }
  } finally {
    await scanner.close();
  }
  return { problem: await readProblem(file), isSdpa: !isMat };
}

// SDPA files, sparse or dense: minimize cᵀx with Σ x[i] Fi − F0 ⪰ 0. That is (D), with C = −F0, A[i] = Fi and y = −x.
import type { Problem } from '../../problem/types.js';
import type { Scanner } from '../io/scanner.js';
import { DenseBody } from './dense.js';
import { readHeader } from './header.js';
import { isDense } from './layout.js';
import { hasComma, isComment, type NumberLine, nextDataLine, readDataLine, SEPARATORS } from './lines.js';
import { SparseBody } from './sparse.js';

/** How many numbers of the body decide between sparse and dense. */
const SAMPLE_NUMBERS = 1000;

async function readSample(scanner: Scanner): Promise<{ rows: NumberLine[]; whole: boolean }> {
  const rows: NumberLine[] = [];
  for (let total = 0; total < SAMPLE_NUMBERS; ) {
    if (!(await nextDataLine(scanner))) return { rows, whole: true };
    const count = readDataLine(scanner, 'a number');
    rows.push({ line: scanner.line, numbers: scanner.numbers.slice(0, count), hasComma: hasComma(scanner) });
    total += count;
  }
  return { rows, whole: false };
}

function readLinesAtHand(scanner: Scanner, body: SparseBody | DenseBody): void {
  const lineHasComma = (): boolean => hasComma(scanner);
  do {
    if (isComment(scanner)) continue;
    const count = readDataLine(scanner, 'a number');
    body.addLine(scanner.numbers, count, scanner.line, lineHasComma);
  } while (scanner.nextLine());
}

export async function readSdpa(scanner: Scanner): Promise<Problem> {
  scanner.setSeparators(SEPARATORS);
  const header = await readHeader(scanner);
  const { rows, whole } = await readSample(scanner);
  const body = new (isDense(header, rows, whole) ? DenseBody : SparseBody)(header, scanner.file);
  for (const row of rows) body.addLine(row.numbers, row.numbers.length, row.line, () => row.hasComma);
  while (scanner.nextLine() || (await scanner.refill())) readLinesAtHand(scanner, body);
  const [C, ...A] = body.finish();
  return { blocks: header.blocks, C, A, b: header.costs, convention: { form: 'dual', sign: -1, offset: 0 } };
}

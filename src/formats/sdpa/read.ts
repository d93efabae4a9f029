// SDPA files, sparse or dense: minimize cᵀx with Σ x[i] Fi − F0 ⪰ 0. That is (D), with C = −F0, A[i] = Fi and y = −x.
import type { Problem } from '../../problem/types.js';
import type { Scanner } from '../io/scanner.js';
import { DenseBody } from './dense.js';
import { readHeader } from './header.js';
import { isDense } from './layout.js';
import {
  COMPLEX_ENTRY,
  hasComma,
  isComment,
  type NumberLine,
  nextDataLine,
  readBodyLine,
  SEPARATORS,
} from './lines.js';
import { SparseBody } from './sparse.js';

/** How many numbers of the body decide between sparse and dense. */
const SAMPLE_NUMBERS = 1000;

/** A complex entry settles the matter, and is left unread. */
async function readSample(scanner: Scanner): Promise<{ rows: NumberLine[]; whole: boolean; isComplex?: true }> {
  const rows: NumberLine[] = [];
  for (let total = 0; total < SAMPLE_NUMBERS; ) {
    if (!(await nextDataLine(scanner))) return { rows, whole: true };
    const count = readBodyLine(scanner);
    if (count === COMPLEX_ENTRY) {
      scanner.unreadLine();
      return { rows, whole: false, isComplex: true };
    }
    rows.push({ line: scanner.line, numbers: scanner.numbers.slice(0, count), hasComma: hasComma(scanner) });
    total += count;
  }
  return { rows, whole: false };
}

function readLinesAtHand(scanner: Scanner, body: SparseBody | DenseBody): void {
  const lineHasComma = (): boolean => hasComma(scanner);
  do {
    if (isComment(scanner)) continue;
    const count = readBodyLine(scanner);
    body.addLine(scanner.numbers, count, scanner.line, lineHasComma);
  } while (scanner.nextLine());
}

export async function readSdpa(scanner: Scanner, asCsdp: boolean): Promise<Problem> {
  scanner.setSeparators(SEPARATORS);
  const header = await readHeader(scanner, asCsdp);
  const { rows, whole, isComplex } = await readSample(scanner);
  const body = new (!isComplex && isDense(header, rows, whole) ? DenseBody : SparseBody)(header, scanner.file);
  for (const row of rows) body.addLine(row.numbers, row.numbers.length, row.line, () => row.hasComma);
  while (scanner.nextLine() || (await scanner.refill())) readLinesAtHand(scanner, body);
  const [C, ...A] = body.finish();
  const { blocks } = body instanceof SparseBody ? body : header;
  const { costs, warnings } = header;
  return { blocks, C, A, b: costs, convention: { form: 'dual', sign: -1, offset: 0 }, warnings };
}

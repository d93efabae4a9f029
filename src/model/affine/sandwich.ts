// L·X·Rᵀ for a matrix X of variables has n² terms in each entry, so its entries are formed only as they are used.
import { dotProduct } from '../../linalg/dense/vector.js';
import { multiplyTerms } from './multiply.js';
import { entryOfPlace, firstTerm, rowRange, type TermsBuilder, transposedTerms } from './terms.js';
import type { Sandwich, Shape, Square, Terms } from './types.js';

type Factor = Required<Square['vector']>;

/** Two vectors this close to parallel differ only by how they were rounded. */
const PARALLEL = 1e-14;

/** `core` holds the terms of the core, or its values. */
export function multiplyOut({ left, core: middle, right }: Sandwich, { cols }: Shape, core: Terms): Terms {
  const byLeft = (terms: Terms, width: number): Terms => multiplyTerms(left, terms, middle.rows, width);
  const byRight = (terms: Terms): Terms =>
    multiplyTerms(terms, transposedTerms(right, cols, middle.cols), middle.cols, cols);
  return left.place.length * middle.cols <= right.place.length * middle.rows
    ? byRight(byLeft(core, middle.cols))
    : byLeft(byRight(core), cols);
}

function denseRow(terms: Terms, i: number, n: number, imaginarySign: 1 | -1): Factor {
  const [re, im] = [new Float64Array(n), new Float64Array(n)];
  for (let [t, to] = rowRange(terms, i, n); t < to; t++) {
    const k = entryOfPlace(terms.place[t]) - i * n;
    if (terms.place[t] & 1) im[k] = imaginarySign * terms.coefficient[t];
    else re[k] = terms.coefficient[t];
  }
  return { re, im };
}

const inner = (a: Factor, b: Factor): number => dotProduct(a.re, b.re) + dotProduct(a.im, b.im);
const isZero = (values: Float64Array): boolean => values.every((value) => value === 0);

/** aᴴXb as a real combination of squares vᴴXv, if it is one. */
function asSquares(a: Factor, b: Factor, isHermitian: boolean): [Square['vector'], number][] | undefined {
  const ratio = inner(a, b) / inner(a, a);
  const follows = (part: 're' | 'im'): boolean =>
    b[part].every((value, k) => Math.abs(value - ratio * a[part][k]) <= PARALLEL * Math.abs(value));
  if (follows('re') && follows('im')) {
    if (isHermitian) return [[a, ratio]];
    return [a.re, a.im].filter((part) => !isZero(part)).map((re) => [{ re }, ratio]);
  }
  if (isHermitian || !isZero(a.im) || !isZero(b.im)) return undefined;
  // Polarization. A power of two brings the vectors to like sizes exactly, so that neither drowns the other.
  const scale = 2 ** Math.round(Math.log2(inner(b, b) / inner(a, a)) / 2);
  if (!(scale > 0 && Number.isFinite(scale))) return undefined;
  return [1, -1].map((sign) => [{ re: a.re.map((value, k) => value + (sign * b.re[k]) / scale) }, (sign * scale) / 4]);
}

/** Adds `weight` times i^turns times entry (i, j) to the entry `to`. `core` holds the terms of the core. */
export function addSandwichEntry(
  out: TermsBuilder,
  { left, core: { rows, cols, matrix }, right }: Sandwich,
  core: Terms,
  [i, j]: readonly [number, number],
  to: number,
  weight: number,
  turns: number,
): void {
  const [leftFrom, leftTo] = rowRange(left, i, rows);
  const [rightFrom, rightTo] = rowRange(right, j, cols);
  // With sparser rows the plain terms take less room than a vector.
  if (matrix && (leftTo - leftFrom) * (rightTo - rightFrom) > 2 * rows) {
    const squares = asSquares(denseRow(left, i, rows, -1), denseRow(right, j, cols, 1), matrix.type === 'hermitian');
    for (const [vector, factor] of squares ?? []) {
      out.pushDerived(2 * to + (turns & 1), { matrix, vector }, (turns & 2 ? -weight : weight) * factor);
    }
    if (squares) return;
  }
  for (let s = leftFrom; s < leftTo; s++) {
    const k = entryOfPlace(left.place[s]) - i * rows;
    const [scale, turned] = [weight * left.coefficient[s], turns + (left.place[s] & 1)];
    const [coreFrom, coreTo] = rowRange(core, k, cols);
    if (rightTo - rightFrom <= coreTo - coreFrom) {
      for (let t = rightFrom; t < rightTo; t++) {
        const from = entryOfPlace(right.place[t]) + (k - j) * cols;
        out.addEntry(core, from, to, scale * right.coefficient[t], turned + (right.place[t] & 1));
      }
      continue;
    }
    for (let c = coreFrom; c < coreTo; c++) {
      const entry = entryOfPlace(core.place[c]) + (j - k) * cols;
      for (let t = firstTerm(right, entry); right.place[t] < 2 * entry + 2; t++) {
        out.addTerm(core, c, to, scale * right.coefficient[t], turned + (right.place[t] & 1));
      }
    }
  }
}

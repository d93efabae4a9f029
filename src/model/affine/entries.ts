// Single entries and diagonals, and the real and imaginary parts.
import { squareCoefficients } from '../../problem/conic/squares.js';
import { describe, invalid } from '../../problem/input/fields.js';
import { derive } from './derive.js';
import { entriesOf, termsOf } from './pending.js';
import { describeShape, requireSquare, SCALAR, vectorShape } from './shape.js';
import { hasImaginary, magnitudes, ONE, rearranged, TermsBuilder } from './terms.js';
import type { Affine, Terms } from './types.js';

/** An imaginary part this small beside the real one is owed to the rounding of Hermitian data. */
const IMAGINARY_ROUNDING = 1e-12;

/** The terms of an expression that has one entry. */
export function pickSingle(a: Affine): Terms {
  if (!a.deferred) return termsOf(a);
  const out = new TermsBuilder();
  entriesOf(a)(out, 0, 0, 1);
  return out.finish();
}

export function entryOf(a: Affine, i: number, j: number | undefined): Affine {
  const within = (index: number | undefined, count: number): boolean =>
    Number.isInteger(index) && (index as number) >= 0 && (index as number) < count;
  const col = j ?? (a.kind === 'matrix' ? undefined : 0);
  if (!within(i, a.rows) || !within(col, a.cols)) {
    const place = (j === undefined ? [i] : [i, j]).map(describe).join(', ');
    const hint = col === undefined ? ', and a matrix needs two; a whole row is row(i)' : '';
    throw invalid('at', `finds no entry (${place}) in ${describeShape(a)}; indices count from 0${hint}`);
  }
  const out = new TermsBuilder(1);
  entriesOf(a)(out, i * a.cols + (col as number), 0, 1);
  return derive('at', SCALAR, [a], out.finish());
}

export function diagonal(operation: string, a: Affine): Affine {
  const n = requireSquare(operation, a, a.kind === 'vector' ? '; the matrix with a given diagonal is diag(x)' : '');
  const [out, add] = [new TermsBuilder(n), entriesOf(a)];
  for (let i = 0; i < n; i++) {
    add(out, i * (n + 1), i, 1);
    out.settle();
  }
  return derive(operation, vectorShape(n), [a], out.finish());
}

/** The real part, or with `part` 1 the imaginary part. */
export function partOf(a: Affine, part: 0 | 1): Affine {
  if (!a.complex && part === 0) return a;
  const terms = termsOf(a);
  const kept = rearranged(terms, (out, t) => {
    if ((terms.place[t] & 1) === part) out.copy(terms, t, terms.place[t] - part, 1);
  });
  return derive(part ? 'imag' : 'real', a, [a], kept, { complex: false });
}

/** The same functions with each square vᴴXv multiplied out, so that equal functions have equal terms. */
export function withoutSquares(terms: Terms): Terms {
  if (terms.derived.every((derived) => 'atom' in derived)) return terms;
  return rearranged(terms, (out, t) => {
    if (t > 0 && terms.place[t] !== terms.place[t - 1]) out.settle();
    const square = terms.unknown[t] < 0 ? terms.derived[~terms.unknown[t]] : undefined;
    if (!square || 'atom' in square) return out.copy(terms, t, terms.place[t], 1);
    const { matrix, vector } = square;
    const sum = squareCoefficients({ matrix, factors: [vector], weights: [terms.coefficient[t]] });
    for (let p = 0; p < sum.length; p++) out.push(terms.place[t], matrix.first + 1 + p, sum[p]);
    return out.merge();
  });
}

/** Whether one part of the terms from ≤ t < to is mere rounding beside them all, or beside `floor`. */
export function isNegligible(terms: Terms, part: 0 | 1, from: number, to: number, floor = 0): boolean {
  const { constant, coefficient } = magnitudes(terms, from, to);
  for (let t = from; t < to; t++) {
    const scale = terms.unknown[t] === ONE ? Math.max(constant, coefficient, floor) : coefficient;
    if ((terms.place[t] & 1) === part && Math.abs(terms.coefficient[t]) > IMAGINARY_ROUNDING * scale) return false;
  }
  return true;
}

/** The expression as a real one if its imaginary part is mere rounding, and else as it is. */
export function realIfItIs(a: Affine, floor = 0): Affine {
  if (!a.complex) return a;
  const terms = termsOf(a);
  if (!hasImaginary(terms)) return derive('real', a, [a], terms, { complex: false });
  return isNegligible(terms, 1, 0, terms.place.length, floor) ? partOf(a, 0) : a;
}

export function requireReal(operation: string, a: Affine, matrixAdvice = ''): Affine {
  const real = realIfItIs(a);
  if (!real.complex) return real;
  const hint = matrixAdvice && a.kind === 'matrix' ? `; ${matrixAdvice}` : '';
  throw invalid(operation, `needs a real expression, but got a complex one: take its real(), imag() or abs()${hint}`);
}

// Sums and products of expressions. `operation` is the name by which the caller asked, for errors.
import { invalid } from '../../problem/input/fields.js';
import { identityOf, isZero } from './data.js';
import { derive, describeCurvature, weightedSum } from './derive.js';
import { pickSingle } from './entries.js';
import { addProduct, multiplyTerms } from './multiply.js';
import { summands, termsOf } from './pending.js';
import { describeShape, isSingle, matrixShape, mismatch, SCALAR, sameShape } from './shape.js';
import { conjugatedTerms, hasImaginary, identityTerms, TermsBuilder, transposedTerms } from './terms.js';
import type { Affine, Sandwich, Shape } from './types.js';

/** A product is taken through a sum of at most this many parts. A recurrence would double them at every step. */
const MOST_DISTRIBUTED = 8;

/** Repeats a number to fill a shape. */
export function spread(a: Affine, shape: Shape): Affine {
  if (!a.number || (isSingle(shape) && a.kind !== 'scalar')) return a;
  const terms = termsOf(a);
  const entries = terms.place.length === 0 ? 0 : shape.rows * shape.cols;
  const out = new TermsBuilder(entries * terms.place.length);
  for (let k = 0; k < entries; k++) out.addEntry(terms, 0, k, 1);
  return derive('spread', shape, [a], out.finish());
}

/** What to write where NumPy would broadcast. */
export function broadcastAdvice(a: Affine, b: Affine): string {
  if (a.number || b.number) return '; for t·I, write identity(n).times(t), and for t in every entry, t.times(ones)';
  const [line, matrix] = a.kind === 'vector' ? [a, b] : [b, a];
  if (line.kind !== 'vector' || matrix.rows === 1 || matrix.cols === 1) return '';
  return '; to repeat a vector v in every column, write v.times([[1, 1, …]]), and transpose that for rows';
}

/** A scalar other than 0 is never spread over a matrix, since some would mean t·I by it and others all ones. */
function sumShape(operation: string, parts: readonly Affine[]): Shape {
  const widest = parts.find((part) => !isSingle(part)) ?? parts[0];
  for (const part of parts) {
    if (sameShape(part, widest) || isZero(part) || (part.number && widest.kind === 'vector')) continue;
    const [a, b] = parts.indexOf(part) < parts.indexOf(widest) ? [part, widest] : [widest, part];
    throw mismatch(operation, a, b, broadcastAdvice(a, b));
  }
  return parts.find((part) => part.kind !== 'scalar' && sameShape(part, widest)) ?? SCALAR;
}

/** The first part, plus `sign` times each of the others. */
export function sumOf(operation: string, parts: readonly Affine[], sign: 1 | -1): Affine {
  const shape = sumShape(operation, parts);
  const filled = isSingle(shape) ? parts : parts.map((part) => spread(part, shape));
  const weights = parts.map((_, k) => (k === 0 ? 1 : sign));
  return weightedSum(operation, shape, filled, weights);
}

export function scaled(a: Affine, weight: number): Affine {
  return weightedSum('times', a, [a], [weight]);
}

/** Refuses a product in which both factors have variables. */
export function checkFactors(operation: string, a: Affine, b: Affine): void {
  if (a.constant || b.constant) return;
  const curvature = a.curvature ?? b.curvature;
  const advice = curvature
    ? `One has ${describeCurvature(curvature)}, and can only be scaled by data; its square is sumSquares() of it`
    : 'For xᵀx write sumSquares(x), for xᵀPx quadForm(x, P), and for data that changes model.parameter(data)';
  throw invalid(
    operation,
    `needs one constant factor: a product of two expressions with variables is not affine. ${advice}`,
  );
}

/** `factor` has one entry. */
function scale(factor: Affine, a: Affine): Affine {
  const weights = termsOf(factor);
  if (factor.constant && !hasImaginary(weights)) {
    return weightedSum('times', a, [a], [weights.coefficient[0] ?? 0], [factor]);
  }
  if (a.deferred) return product(scale(factor, identityOf(a.rows)), a);
  const terms = termsOf(a);
  const out = new TermsBuilder(terms.place.length * weights.place.length);
  for (let t = 0; t < terms.place.length; t++) {
    for (let s = 0; s < weights.place.length; s++)
      addProduct(out, weights, s, terms, t, Math.floor(terms.place[t] / 2));
  }
  return derive('times', a, [factor, a], out.finish(), { number: a.number });
}

function sandwichOf(a: Affine): Sandwich {
  if (a.body.form === 'sandwich') return a.body;
  // Formed now, so that forming a long chain of products later needs no deep recursion.
  termsOf(a);
  return { form: 'sandwich', left: identityTerms(a.rows), core: a, right: identityTerms(a.cols), picked: 0 };
}

function formedProduct(shape: Shape, a: Affine, b: Affine): Affine {
  return derive('times', shape, [a, b], multiplyTerms(termsOf(a), termsOf(b), a.cols, b.cols), { number: true });
}

function deferredProduct(shape: Shape, a: Affine, b: Affine, isDataLeft: boolean): Affine {
  const other = isDataLeft ? b : a;
  if (!other.deferred && (other.rows === 1 || other.cols === 1)) return formedProduct(shape, a, b);
  const { left, core, right } = sandwichOf(other);
  const sides = isDataLeft
    ? { left: multiplyTerms(termsOf(a), left, a.cols, core.rows), right }
    : { left, right: multiplyTerms(transposedTerms(termsOf(b), b.rows, b.cols), right, b.rows, core.cols) };
  return derive('times', shape, [a, b], { form: 'sandwich', ...sides, core, picked: 0 }, { number: true });
}

/** The parts through which to take a product, so that each matrix variable stays whole. */
function distributed(a: Affine): [Affine, number][] {
  const holdsVariable = a.body.form === 'sum' && a.body.parts.some((part) => part.matrix);
  const parts = summands(a, (sum) => sum.deferred || (sum === a && holdsVariable));
  return parts.length <= MOST_DISTRIBUTED ? parts : [[derive('times', a, [a], termsOf(a)), 1]];
}

function productAdvice(a: Shape, b: Shape): string {
  if (a.kind === 'vector') return '; a vector is a column, so use dot() or transpose(), or multiply() entry by entry';
  return sameShape(a, b) ? '; for the product entry by entry, use multiply()' : '';
}

export function product(a: Affine, b: Affine): Affine {
  const isScaling = a.kind === 'scalar' || b.kind === 'scalar' || a.cols !== b.rows;
  if (isScaling && !a.number && !b.number) {
    throw invalid('times', `cannot multiply ${describeShape(a)} by ${describeShape(b)}${productAdvice(a, b)}`);
  }
  checkFactors('times', a, b);
  if (isScaling) {
    const isLeftFactor = a.kind === b.kind ? a.number && (a.constant || !b.number) : a.number && b.kind !== 'scalar';
    return isLeftFactor ? scale(a, b) : scale(b, a);
  }
  const shape = { kind: b.kind, rows: a.rows, cols: b.cols };
  const other = a.constant ? b : a;
  if (other.constant || other.curvature) return formedProduct(shape, a, b);
  const parts = distributed(other);
  const products = parts.map(([part]) =>
    a.constant ? deferredProduct(shape, a, part, true) : deferredProduct(shape, part, b, false),
  );
  const weights = parts.map(([, weight]) => weight);
  const sum = weightedSum('times', shape, products, weights, [a, b]);
  return isSingle(shape) ? derive('times', shape, [sum], pickSingle(sum), { number: true }) : sum;
}

/** The transpose, and with `conjugate` the adjoint. */
export function flipped(a: Affine, conjugate: boolean): Affine {
  if (a.matrix && (conjugate || !a.complex)) return a;
  const shape = matrixShape(a.cols, a.rows);
  const mirror = conjugate ? conjugatedTerms : <T>(terms: T): T => terms;
  if (!a.deferred) return derive('transpose', shape, [a], mirror(transposedTerms(termsOf(a), a.rows, a.cols)));
  if (a.body.form === 'sandwich') {
    const { left, core, right } = a.body;
    const sides = { left: mirror(right), core: flipped(core, conjugate), right: mirror(left) };
    return derive('transpose', shape, [a], { form: 'sandwich', ...sides, picked: 0 });
  }
  const parts = summands(a, (sum) => sum.deferred);
  const flips = parts.map(([part]) => flipped(part, conjugate));
  const weights = parts.map(([, weight]) => weight);
  return weightedSum('transpose', shape, flips, weights, [a]);
}

export function conjugated(a: Affine): Affine {
  return a.complex ? derive('conj', a, [a], conjugatedTerms(termsOf(a))) : a;
}

// The convex and concave functions, as users call them.
// biome-ignore-all lint/complexity/noArguments: surplus arguments are refused, and must not show in the signatures

import { written } from './arguments.js';
import { checkExponent, entropyOf, increasing, powerOf, relativeEntropyOf } from './convex/entrywise.js';
import { extremeEntry, smoothMaximum } from './convex/extremes.js';
import { geometricMean, ofDeterminant } from './convex/means.js';
import { absolute, checkNormOrder, entrywiseNorm, squaredNorm } from './convex/norms.js';
import { quadraticForm } from './convex/quadratic.js';
import { extremeEigenvalue, singularValueNorm } from './convex/spectral.js';
import { built, type Expression, type Operand, type Scalar } from './expression.js';
import type { KindOf, SumKind } from './kinds.js';

const BY_LINES = 'it covers all the entries; for each row or column, apply it to X.row(i) or X.column(j)';

/** The absolute value or modulus of each entry. Convex. */
export function abs<T extends Operand>(a: T): Expression<KindOf<T>> {
  written('abs', arguments, 1);
  return built('abs', [a], ([argument]) => absolute('abs', argument));
}

/** The p-norm of all the entries, for p from 1 to `Infinity`. So a matrix gets its Frobenius norm. Convex. */
export function norm(a: Operand, p: number = 2): Scalar {
  const order = written('norm', arguments, 2, BY_LINES).length > 1 ? checkNormOrder(p) : 2;
  return built('norm', [a], ([argument]) => entrywiseNorm('norm', argument, order));
}

/** The sum of the squared moduli of all the entries. Convex. */
export function sumSquares(a: Operand): Scalar {
  written('sumSquares', arguments, 1, BY_LINES);
  return built('sumSquares', [a], ([argument]) => squaredNorm('sumSquares', argument));
}

/** xᴴPx. Convex if P is positive semidefinite data, concave if it is negative semidefinite, and affine if x is data. */
export function quadForm(x: Operand, P: Operand): Scalar {
  written('quadForm', arguments, 2);
  return built('quadForm', [x, P], ([vector, matrix]) => quadraticForm(vector, matrix));
}

/** The largest eigenvalue of a symmetric or Hermitian matrix. Convex. */
export function lambdaMax(X: Operand): Scalar {
  written('lambdaMax', arguments, 1);
  return built('lambdaMax', [X], ([argument]) => extremeEigenvalue('lambdaMax', argument));
}

/** The smallest eigenvalue of a symmetric or Hermitian matrix. Concave. */
export function lambdaMin(X: Operand): Scalar {
  written('lambdaMin', arguments, 1);
  return built('lambdaMin', [X], ([argument]) => extremeEigenvalue('lambdaMin', argument));
}

/** The largest singular value. Convex. */
export function spectralNorm(X: Operand): Scalar {
  written('spectralNorm', arguments, 1);
  return built('spectralNorm', [X], ([argument]) => singularValueNorm('spectralNorm', argument));
}

/** The sum of the singular values. Convex. */
export function nuclearNorm(X: Operand): Scalar {
  written('nuclearNorm', arguments, 1);
  return built('nuclearNorm', [X], ([argument]) => singularValueNorm('nuclearNorm', argument));
}

/** (det X)^(1/n), which has the maximizers of log det X. Concave, and it makes X positive semidefinite. */
export function detRoot(X: Operand): Scalar {
  written('detRoot', arguments, 1);
  return built('detRoot', [X], ([argument]) => ofDeterminant('detRoot', argument));
}

/** The geometric mean of a vector's entries. Concave, and it makes them nonnegative. */
export function geoMean(x: Operand): Scalar {
  written('geoMean', arguments, 1, 'write geoMean(stack([a, b])), and repeat an entry to give it more weight');
  return built('geoMean', [x], ([argument]) => geometricMean(argument));
}

/** eᵃ, entry by entry. Convex. */
export function exp<T extends Operand>(a: T): Expression<KindOf<T>> {
  written('exp', arguments, 1);
  return built('exp', [a], ([argument]) => increasing('exp', argument));
}

/** The natural logarithm of each entry. Concave, and it makes them positive. */
export function log<T extends Operand>(a: T): Expression<KindOf<T>> {
  written('log', arguments, 1, 'for another base, divide by its logarithm');
  return built('log', [a], ([argument]) => increasing('log', argument));
}

/** ln(1 + eᵃ), entry by entry. Convex. */
export function logistic<T extends Operand>(a: T): Expression<KindOf<T>> {
  written('logistic', arguments, 1);
  return built('logistic', [a], ([argument]) => increasing('logistic', argument));
}

/** −a ln a, entry by entry. Concave, and it makes them nonnegative. */
export function entropy<T extends Operand>(a: T): Expression<KindOf<T>> {
  written('entropy', arguments, 1, 'for another base, divide by its logarithm');
  return built('entropy', [a], ([argument]) => entropyOf(argument));
}

/** a ln(a/b), entry by entry. A scalar meets every entry of the other. Convex, and it makes both nonnegative. */
export function relativeEntropy<A extends Operand, B extends Operand>(
  a: A,
  b: B,
): Expression<SumKind<KindOf<A>, KindOf<B>>> {
  written('relativeEntropy', arguments, 2);
  return built('relativeEntropy', [a, b], ([first, second]) => relativeEntropyOf(first, second));
}

/**
 * aᵖ, entry by entry. Concave for 0 < p < 1, and otherwise convex. It makes the entries nonnegative, unless p is 0, 1
 * or a positive even number.
 */
export function power<T extends Operand>(a: T, p: number): Expression<KindOf<T>> {
  const exponent = checkExponent(written('power', arguments, 2).length > 1 ? p : undefined);
  return built('power', [a], ([argument]) => powerOf(argument, exponent));
}

/** ln Σ exp over all the entries. Convex. */
export function logSumExp(a: Operand): Scalar {
  written('logSumExp', arguments, 1, BY_LINES);
  return built('logSumExp', [a], ([argument]) => smoothMaximum(argument));
}

/** ln det X, of a symmetric or Hermitian matrix. Concave, and it makes X positive definite. */
export function logDet(X: Operand): Scalar {
  written('logDet', arguments, 1);
  return built('logDet', [X], ([argument]) => ofDeterminant('logDet', argument));
}

/** The largest entry. Convex. */
export function max(a: Operand): Scalar {
  written('max', arguments, 1, `write max(stack([a, b])); ${BY_LINES}`);
  return built('max', [a], ([argument]) => extremeEntry('max', argument));
}

/** The smallest entry. Concave. */
export function min(a: Operand): Scalar {
  written('min', arguments, 1, `write min(stack([a, b])); ${BY_LINES}`);
  return built('min', [a], ([argument]) => extremeEntry('min', argument));
}

// The convex and concave functions, as users call them.
// biome-ignore-all lint/complexity/noArguments: surplus arguments are refused, and must not show in the signatures
import { written } from './arguments.js';
import { determinantRoot, geometricMean } from './convex/means.js';
import { absolute, checkNormOrder, entrywiseNorm, squaredNorm } from './convex/norms.js';
import { quadraticForm } from './convex/quadratic.js';
import { extremeEigenvalue, singularValueNorm } from './convex/spectral.js';
import { built, type Expression, type Operand, type Scalar } from './expression.js';
import type { KindOf } from './kinds.js';

const BY_LINES = 'it covers all the entries; for each row or column, apply it to X.row(i) or X.column(j)';

/** The absolute value or modulus of each entry. Convex. */
export function abs<T extends Operand>(a: T): Expression<KindOf<T>> {
  written('abs', arguments, 1);
  return built('abs', [a], ([argument]) => absolute('abs', argument));
}

/** The p-norm of all the entries, for p of 1, 2 or `Infinity`. So a matrix gets its Frobenius norm. Convex. */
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
  return built('detRoot', [X], ([argument]) => determinantRoot(argument));
}

/** The geometric mean of a vector's entries. Concave, and it makes them nonnegative. */
export function geoMean(x: Operand): Scalar {
  written('geoMean', arguments, 1, 'write geoMean(stack([a, b])), and repeat an entry to give it more weight');
  return built('geoMean', [x], ([argument]) => geometricMean(argument));
}

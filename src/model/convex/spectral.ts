// Functions of a matrix's eigenvalues and singular values.
import { flipped, product, scaled, sumOf } from '../affine/algebra.js';
import { isMirrored, requireMirrored, semidefinite } from '../affine/coordinates.js';
import { fromValues, identityOf } from '../affine/data.js';
import { diagonal, partOf } from '../affine/entries.js';
import { blockMatrix } from '../affine/layouts.js';
import { total } from '../affine/reductions.js';
import { SCALAR } from '../affine/shape.js';
import type { Affine, AtomRule, Auxiliary, Conic } from '../affine/types.js';
import { mirroredVariable } from '../affine/variables.js';
import { applied, requireAffine } from './atom.js';
import { entrywiseNorm, epigraph } from './norms.js';
import { realForm, spectrum } from './numerics.js';

const ZERO = fromValues(SCALAR, [0]);

function multipleOfIdentity(t: Affine, order: number): Affine {
  return product(identityOf(order), t);
}

function ordered(smaller: Affine, larger: Affine): Conic {
  return semidefinite(sumOf('lmi', [larger, smaller], -1));
}

/** [[top, X], [Xᴴ, bottom]]. With zeros for corners, its eigenvalues are ± the singular values of X, and zeros. */
export function bordered(top: Affine, X: Affine, bottom: Affine): Affine {
  return blockMatrix([
    [top, X],
    [flipped(X, true), bottom],
  ]);
}

function realTrace(X: Affine): Affine {
  return partOf(total(diagonal('trace', X)), 0);
}

/** The sum of the `count` largest singular values of a constant. */
function largestSingularValues(X: Affine, count: number): number {
  const form = realForm(bordered(ZERO, X, ZERO));
  const eigenvalue = spectrum(form);
  let sum = 0;
  for (let k = 0; k < count; k++) sum += Math.abs(eigenvalue(form.order - 1 - (X.complex ? 2 * k : k)));
  return sum;
}

export function extremeEigenvalue(name: 'lambdaMax' | 'lambdaMin', X: Affine): Affine {
  requireAffine(name, X);
  requireMirrored(name, X);
  const isMax = name === 'lambdaMax';
  const rule: AtomRule = {
    name,
    bend: isMax ? 'convex' : 'concave',
    nonnegative: false,
    value(at) {
      const form = realForm(at);
      return [spectrum(form)(isMax ? form.order - 1 : 0)];
    },
    bound: epigraph((a, t) => {
      const level = multipleOfIdentity(t, a.rows);
      return [isMax ? ordered(a, level) : ordered(level, a)];
    }),
  };
  return applied(rule, X);
}

function withinSpectralBall(X: Affine, t: Affine): Conic[] {
  const top = multipleOfIdentity(t, X.rows);
  if (isMirrored(X)) return [ordered(X, top), ordered(scaled(X, -1), top)];
  return [semidefinite(bordered(top, X, multipleOfIdentity(t, X.cols)))];
}

function nuclearBound(X: Affine, { scope, impose }: Auxiliary): Affine {
  if (isMirrored(X)) {
    // X is its positive part P less its negative part P − X.
    const P = mirroredVariable(scope, X.rows, X.complex, true);
    impose(ordered(X, P));
    return sumOf('nuclearNorm', [scaled(realTrace(P), 2), realTrace(X)], -1);
  }
  const [U, V] = [X.rows, X.cols].map((order) => mirroredVariable(scope, order, X.complex, false));
  impose(semidefinite(bordered(U, X, V)));
  return scaled(sumOf('nuclearNorm', [realTrace(U), realTrace(V)], 1), 0.5);
}

export function singularValueNorm(name: 'spectralNorm' | 'nuclearNorm', X: Affine): Affine {
  requireAffine(name, X);
  if (X.rows === 1 || X.cols === 1) return entrywiseNorm(name, X, 2);
  const isSpectral = name === 'spectralNorm';
  const rule: AtomRule = {
    name,
    bend: 'convex',
    nonnegative: true,
    value: (at) => [largestSingularValues(at, isSpectral ? 1 : Math.min(at.rows, at.cols))],
    bound: isSpectral ? epigraph(withinSpectralBall) : nuclearBound,
  };
  return applied(rule, X);
}
